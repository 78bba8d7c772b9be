package sweep

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// tighten deals with peaks that no point has reached: the slivers where boundaries
// touch or three meet, and cells that may hold no whole numbers. It looks for
// points in them, then tries to show that they have none, and returns the bound.
func (p *proof) tighten(ctx context.Context, boundaries []int, peaks [][]Candidate) (float64, error) {
	pessimistic, err := p.sweepAll(ctx, boundaries, Pass{Pessimistic: true, Floor: p.depth})
	if err != nil {
		return 0, err
	}
	if err := p.measureInterior(ctx, p.interiorPoints(ranked(pessimistic))); err != nil {
		return 0, err
	}
	highest := ranked(peaks)[0].Depth
	floor := p.target()
	if highest <= floor {
		return highest, nil
	}
	var uncertain []int // the boundaries that have a peak over the floor
	for b, candidates := range peaks {
		if slices.ContainsFunc(candidates, func(candidate Candidate) bool { return candidate.Depth > floor }) {
			uncertain = append(uncertain, b)
		}
	}
	all, err := p.sweepAll(ctx, uncertain, Pass{All: true, Floor: floor})
	if err != nil {
		return 0, err
	}
	unreached := ranked(all)
	if err := p.measure(ctx, p.probes(unreached)); err != nil {
		return 0, err
	}
	bound := min(p.target(), highest)
	regions := slices.DeleteFunc(p.regions(unreached), func(r region) bool { return r.depth <= p.target() })
	for _, r := range regions {
		if r.depth > p.target() { // which rises as deeper points are found
			if r.depth, err = p.boundRegion(ctx, r, len(regions)); err != nil {
				return 0, err
			}
		}
		bound = max(bound, r.depth)
	}
	return min(bound, highest), nil
}

// probes scatters points along the deepest candidates, crowding towards their
// middles, where a tangent would be, and a few floats off to each side.
func (p *proof) probes(unreached []Candidate) core.Points {
	random := rand.New(rand.NewPCG(p.query.Seed, 0))
	points := core.Points{Dim: len(p.space)}
	unreached = unreached[:min(len(unreached), mostProbed)]
	for _, candidate := range unreached {
		p.appendProjected(&points, candidate.Inside())
	}
	for _, candidate := range unreached {
		for k := range probesEach {
			// The offset from the middle is up to ½, ¼, and so on to 1/256 of the stretch.
			point := candidate.Along(0.5 + math.Ldexp(random.Float64()-0.5, -(k%8)))
			for j := range point {
				ulps := float64(random.IntN(5) - 2)
				point[j] += ulps * (math.Nextafter(point[j], math.Inf(1)) - point[j])
			}
			p.appendProjected(&points, point)
		}
	}
	return points
}

// region is a box, and a bound on the depth of the cells in it.
type region struct {
	box   []core.Interval
	depth float64
}

// regions covers every cell that is deeper than the floor of the candidates. The
// edges of such a cell are all candidates and form a chain, so once boxes that meet
// are merged, one box holds them all and the cell between them. The last region is
// the whole domain, for the cells that have an edge without a box.
func (p *proof) regions(unreached []Candidate) []region {
	var regions []region
	rest := region{Domain(p.space), math.Inf(-1)}
	for _, candidate := range unreached {
		r := region{nil, candidate.Depth}
		if len(unreached) <= mostRegions {
			r.box = candidate.Box()
		}
		if r.box == nil || slices.ContainsFunc(r.box, unbounded) {
			rest.depth = max(rest.depth, r.depth)
			continue
		}
		for k := 0; k < len(regions); k++ {
			if r.absorb(regions[k]) {
				regions = slices.Delete(regions, k, k+1)
				k = -1 // start again, as the larger box may meet one that it missed before
			}
		}
		regions = append(regions, r)
	}
	return append(regions, rest)
}

func unbounded(side core.Interval) bool { return !(side.Max-side.Min < math.Inf(1)) }

// absorb grows the region to cover another, if they meet.
func (r *region) absorb(other region) bool {
	for j, side := range other.box {
		if side.Intersect(r.box[j]).Empty() {
			return false
		}
	}
	for j, side := range other.box {
		r.box[j] = core.Interval{Min: min(r.box[j].Min, side.Min), Max: max(r.box[j].Max, side.Max)}
	}
	r.depth = max(r.depth, other.depth)
	return true
}

// boundRegion lowers a region's bound by branch and bound, which is exact down to
// single floats. The region shares the effort with so many others.
func (p *proof) boundRegion(ctx context.Context, r region, among int) (float64, error) {
	view := confined{p.Shapes, slices.Clone(p.space)}
	q := p.query
	q.Hints = core.Points{}
	q.Effort = 1 + q.Effort/int64(among)
	if !slices.ContainsFunc(p.space, func(axis core.Axis) bool { return axis.Type != core.Real }) {
		q.Effort = 1 + q.Effort/sliverShare // a sliver is ruled out soon or never
	}
	for j := range view.space {
		axis := &view.space[j]
		values := coord.Values(axis, r.box[j])
		if values.Empty() {
			return math.Inf(-1), nil
		}
		axis.Window = coord.Near(axis, values)
		axis.Domain = values
	}
	if view.space.Holds(p.point) {
		q.Hints.Append(p.point)
	}
	answer, err := p.branch(ctx, view, q)
	if err != nil {
		return 0, err
	}
	err = p.measure(ctx, core.Points{Dim: len(p.space), Coords: answer.Point})
	return min(r.depth, answer.Bound), err
}

// confined is a family with a smaller domain.
type confined struct {
	Family
	space core.Space
}

func (c confined) Space() core.Space { return c.space }
