package sweep

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/coord"
	"github.com/selfit-dev/selfit/internal/parallel"
	"github.com/selfit-dev/selfit/oracles"
)

// OffCentre is how far along a stretch, or into a cell, a point is put. It is
// near a half, but misses the boundaries that symmetry puts in the very middle.
const OffCentre = 0.4812118250596034

// Site is a stretch of a boundary. Its points need only be close to the domain.
type Site interface {
	// Inside returns a point well inside the deeper cell beside the stretch.
	Inside() []float64
	// Along returns the point of the boundary that is a share u of the way along.
	Along(u float64) []float64
	// Box covers the stretch and the doubt about it. Nil means the whole domain.
	Box() []core.Interval
}

// Find is a site with the depth beside it.
type Find struct {
	Site
	Depth float64
	// Thin says that the stretch is so short that rounding may have made it.
	Thin bool
}

// Tracer sweeps one boundary. One goroutine uses it at a time.
type Tracer func(ctx context.Context, boundary int, pass Pass) ([]Find, error)

// Arrangement is a family's ranges under the weights of one query.
type Arrangement struct {
	Terms
	// NewTracer is nil if these ranges cannot be swept.
	NewTracer  func() Tracer
	Boundaries int
	// Steps is how many times a pass sets a range against a boundary.
	Steps float64
}

// EffortPerStep converts [Arrangement.Steps] to the units of a query's effort.
const EffortPerStep = 4

// Prove is the body of an [oracles.Prover]. It sweeps if the query's effort
// allows, and otherwise branches and bounds.
func Prove(ctx context.Context, a Arrangement, q core.DepthQuery) (core.DepthAnswer, error) {
	if a.NewTracer == nil || EffortPerStep*a.Steps > float64(q.Effort) {
		return a.branch(ctx, a.Shapes, q)
	}
	p := &proof{Arrangement: a, query: q, space: a.family.Space(), depth: math.Inf(-1)}
	every := make([]int, a.Boundaries)
	for b := range every {
		every[b] = b
	}
	peaks, err := p.trace(ctx, every, Pass{Floor: math.Inf(-1)})
	if err != nil {
		return core.DepthAnswer{}, err
	}
	finds := ranked(peaks)
	// Some point is always measured, which settles a domain that no boundary meets.
	middle := make([]float64, len(p.space))
	for j := range middle {
		middle[j] = coord.Random(&p.space[j], core.Everything(), OffCentre)
	}
	points := p.insides(finds)
	points.Coords = slices.Concat(points.Coords, q.Hints.Coords, middle)
	if err := p.measure(ctx, points, true); err != nil {
		return core.DepthAnswer{}, err
	}
	bound := p.depth
	if len(finds) > 0 {
		bound = finds[0].Depth
	}
	if bound > p.enough() {
		if bound, err = p.settle(ctx, every, peaks); err != nil {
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

// enough is the bound at which the proof may stop.
func (p *proof) enough() float64 { return p.depth + max(p.query.Slack, p.rounding) }

// trace returns the finds of each listed boundary.
func (p *proof) trace(ctx context.Context, boundaries []int, pass Pass) ([][]Find, error) {
	const stepsPerJob = 20_000
	perJob := 1 + int(stepsPerJob*float64(p.Boundaries)/(p.Steps+1))
	finds := make([][]Find, len(boundaries))
	return finds, parallel.For(ctx, (len(boundaries)+perJob-1)/perJob, func(job int) (err error) {
		tracer := p.NewTracer()
		for k := job * perJob; k < min((job+1)*perJob, len(boundaries)) && err == nil; k++ {
			finds[k], err = tracer(ctx, boundaries[k], pass)
		}
		return err
	})
}

// ranked lists finds from the deepest down.
func ranked(finds [][]Find) []Find {
	all := slices.Concat(finds...)
	slices.SortStableFunc(all, func(a, b Find) int { return cmp.Compare(b.Depth, a.Depth) })
	return all
}

// insides returns points in the deepest of the cells that have room for one.
func (p *proof) insides(finds []Find) core.Points {
	const wanted, perDepth = 64, 2
	points := core.Points{Dim: len(p.space)}
	level, repeats := math.Inf(1), 0
	for _, find := range finds {
		if find.Depth < level-p.rounding {
			level, repeats = find.Depth, 0
		}
		// A cell is found from each of its sides, so equal depths are mostly repeats.
		// Further down the list they may as well fill up the room that is left.
		if find.Thin || repeats >= perDepth && len(finds) > 4*wanted && level < finds[0].Depth {
			continue
		}
		repeats++
		if p.admit(&points, find.Inside()); points.Len() == wanted {
			break
		}
	}
	return points
}

// admit appends the point of the domain that is nearest to the given one.
func (p *proof) admit(points *core.Points, point []float64) {
	for j, x := range point {
		point[j] = p.space[j].Nearest(x)
	}
	if p.space.Holds(point) {
		points.Append(point)
	}
}

// measure keeps the deepest of the points, and among equals the first. Roomy ones
// are offered to the fit even when they are not the deepest.
func (p *proof) measure(ctx context.Context, points core.Points, roomy bool) error {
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
		if roomy {
			p.others.Append(points.At(k))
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
