package sweep

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/oracles"
)

// Site is a stretch of a boundary. Its points need only be close to the domain.
type Site interface {
	// Inside returns a point well inside the deeper cell beside the stretch.
	Inside() []float64
	// Along returns the point of the boundary that is a share u of the way along.
	Along(u float64) []float64
	// Box covers the stretch and its rounding error. Nil means the whole domain.
	Box() []core.Interval
}

// Candidate is a site with the depth beside it.
type Candidate struct {
	Site
	Depth float64
	// Thin says that the stretch is so short that rounding may have made it.
	Thin bool
}

// Sweeper sweeps one boundary. One goroutine uses it at a time.
type Sweeper func(ctx context.Context, boundary int, pass Pass) ([]Candidate, error)

// Arrangement is a family's ranges under the weights of one query.
type Arrangement struct {
	Terms
	// NewSweeper is nil if these ranges cannot be swept.
	NewSweeper func() Sweeper
	Boundaries int
	// Steps is how many times a pass sets a range against a boundary.
	Steps float64
}

// Prove is the body of an [oracles.Prover]. It sweeps if the query's effort
// allows, and otherwise branches and bounds.
func Prove(ctx context.Context, a Arrangement, q core.DepthQuery) (core.DepthAnswer, error) {
	if a.NewSweeper == nil || EffortPerStep*a.Steps > float64(q.Effort) {
		return a.branch(ctx, a.Shapes, q)
	}
	p := &proof{Arrangement: a, query: q, space: a.family.Space(), depth: math.Inf(-1)}
	every := make([]int, a.Boundaries)
	for b := range every {
		every[b] = b
	}
	peaks, err := p.sweepAll(ctx, every, Pass{Floor: math.Inf(-1)})
	if err != nil {
		return core.DepthAnswer{}, err
	}
	candidates := ranked(peaks)
	// Some point is always measured, which is the answer in a domain that no boundary meets.
	middle := make([]float64, len(p.space))
	for j := range middle {
		middle[j] = coord.Random(&p.space[j], core.Everything(), OffCentre)
	}
	points := p.interiorPoints(candidates)
	points.Coords = slices.Concat(points.Coords, q.Hints.Coords, middle)
	if err := p.measureInterior(ctx, points); err != nil {
		return core.DepthAnswer{}, err
	}
	bound := p.depth
	if len(candidates) > 0 {
		bound = candidates[0].Depth
	}
	if bound > p.target() {
		if bound, err = p.tighten(ctx, every, peaks); err != nil {
			return core.DepthAnswer{}, err
		}
	}
	if bound <= p.depth+p.rounding {
		bound = p.depth
	}
	return core.DepthAnswer{Point: p.point, Depth: p.depth, Bound: bound, Others: p.others}, nil
}

// proof holds the deepest point so far, as Contains judges it.
type proof struct {
	Arrangement
	query  core.DepthQuery
	space  core.Space
	point  []float64
	depth  float64
	others core.Points
}

// target is the bound at which the proof may stop.
func (p *proof) target() float64 { return p.depth + max(p.query.Slack, p.rounding) }

// sweepAll returns the candidates of each listed boundary.
func (p *proof) sweepAll(ctx context.Context, boundaries []int, pass Pass) ([][]Candidate, error) {
	perJob := 1 + int(stepsPerJob*float64(p.Boundaries)/(p.Steps+1))
	candidates := make([][]Candidate, len(boundaries))
	return candidates, parallel.ForSpans(ctx, len(boundaries), perJob, func(start, end int) (err error) {
		sweeper := p.NewSweeper()
		for k := start; k < end; k++ {
			if candidates[k], err = sweeper(ctx, boundaries[k], pass); err != nil {
				return err
			}
		}
		return nil
	})
}

// ranked lists candidates from the deepest down.
func ranked(candidates [][]Candidate) []Candidate {
	all := slices.Concat(candidates...)
	slices.SortStableFunc(all, func(a, b Candidate) int { return cmp.Compare(b.Depth, a.Depth) })
	return all
}

// interiorPoints returns points in the deepest of the cells that have room for one.
func (p *proof) interiorPoints(candidates []Candidate) core.Points {
	points := core.Points{Dim: len(p.space)}
	plenty := len(candidates) > 4*mostInterior
	level, repeats := math.Inf(1), 0 // the current depth, and how many points have it
	for _, candidate := range candidates {
		if candidate.Depth < level-p.rounding {
			level, repeats = candidate.Depth, 0
		}
		// A cell is found from each of its sides, so equal depths are mostly repeats. Where
		// there are plenty of candidates, only a few are taken at each depth but the greatest.
		enough := plenty && repeats >= interiorPerDepth && level < candidates[0].Depth
		if candidate.Thin || enough {
			continue
		}
		repeats++
		p.appendProjected(&points, candidate.Inside())
		if points.Len() == mostInterior {
			break
		}
	}
	return points
}

// appendProjected appends the point of the domain that is nearest to the given one.
func (p *proof) appendProjected(points *core.Points, point []float64) {
	for j, x := range point {
		point[j] = p.space[j].Nearest(x)
	}
	if p.space.Holds(point) {
		points.Append(point)
	}
}

// measureInterior is measure for points well inside their cells. The answer offers all of
// those to the fit, and not only the deepest.
func (p *proof) measureInterior(ctx context.Context, points core.Points) error {
	for k := range points.Len() {
		p.others.Append(points.At(k))
	}
	return p.measure(ctx, points)
}

// measure keeps the deepest of the points, and among equals the first.
func (p *proof) measure(ctx context.Context, points core.Points) error {
	inside, err := p.family.Contains(ctx, p.active, points)
	if err != nil {
		return err
	}
	depths := make([]float64, points.Len())
	for r, i := range p.active {
		for k, word := range inside.Row(r) {
			for ; word != 0; word &= word - 1 {
				depths[64*k+bits.TrailingZeros64(word)] += p.query.Weights[i]
			}
		}
	}
	for k, depth := range depths {
		if depth > p.depth+p.rounding {
			p.point, p.depth = points.At(k), depth
		}
	}
	return nil
}

// branch runs branch and bound on the terms, over the domain of the given view of
// their shapes.
func (t Terms) branch(ctx context.Context, view core.Membership, q core.DepthQuery) (core.DepthAnswer, error) {
	q.Weights = make([]float64, view.Len())
	for _, term := range t.List {
		q.Weights[term.Range] = term.Weight
	}
	answer, err := oracles.BranchAndBound(ctx, view, q)
	answer.Bound += t.Base
	return answer, err
}
