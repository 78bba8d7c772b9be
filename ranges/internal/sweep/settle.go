package sweep

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/coord"
)

// settle deals with peaks that no point has reached: the slivers where boundaries
// touch or three meet, and cells that may hold no whole numbers. It looks for
// points in them, then tries to show that they have none, and returns the bound.
func (p *proof) settle(ctx context.Context, boundaries []int, peaks [][]Find) (float64, error) {
	sure, err := p.trace(ctx, boundaries, Pass{Sure: true, Floor: p.depth})
	if err != nil {
		return 0, err
	}
	if err := p.measure(ctx, p.insides(ranked(sure)), true); err != nil {
		return 0, err
	}
	highest, floor := ranked(peaks)[0].Depth, p.enough()
	if highest <= floor {
		return highest, nil
	}
	var doubtful []int
	for b, finds := range peaks {
		if slices.ContainsFunc(finds, func(find Find) bool { return find.Depth > floor }) {
			doubtful = append(doubtful, b)
		}
	}
	all, err := p.trace(ctx, doubtful, Pass{All: true, Floor: floor})
	if err != nil {
		return 0, err
	}
	suspects := ranked(all)
	if err := p.measure(ctx, p.probes(suspects), false); err != nil {
		return 0, err
	}
	bound := min(p.enough(), highest)
	regions := slices.DeleteFunc(p.regions(suspects), func(r region) bool { return r.depth <= p.enough() })
	for _, r := range regions {
		if r.depth > p.enough() {
			if r.depth, err = p.refute(ctx, r, len(regions)); err != nil {
				return 0, err
			}
		}
		bound = max(bound, r.depth)
	}
	return min(bound, highest), nil
}

// probes scatters points along the deepest suspects, crowding towards their
// middles, where a tangent would be, and a few floats off to each side.
func (p *proof) probes(suspects []Find) core.Points {
	const mostSuspects, perSuspect = 48, 128
	random := rand.New(rand.NewPCG(p.query.Seed, 0))
	points := core.Points{Dim: len(p.space)}
	suspects = suspects[:min(len(suspects), mostSuspects)]
	for _, suspect := range suspects {
		p.admit(&points, suspect.Inside())
	}
	for _, suspect := range suspects {
		for k := range perSuspect {
			point := suspect.Along(0.5 + math.Ldexp(random.Float64()-0.5, -(k%8)))
			for j := range point {
				ulps := float64(random.IntN(5) - 2)
				point[j] += ulps * (math.Nextafter(point[j], math.Inf(1)) - point[j])
			}
			p.admit(&points, point)
		}
	}
	return points
}

// region is a box, and a bound on the depth of the cells in it.
type region struct {
	box   []core.Interval
	depth float64
}

// regions covers every cell that is deeper than the floor of the suspects. The
// edges of such a cell are all suspects and form a chain, so once boxes that meet
// are merged, one box holds them all and the cell between them. The last region is
// the whole domain, for the cells that have an edge without a box.
func (p *proof) regions(suspects []Find) []region {
	const tooMany = 2000
	var regions []region
	rest := region{Domain(p.space), math.Inf(-1)}
	for _, suspect := range suspects {
		r := region{nil, suspect.Depth}
		if len(suspects) <= tooMany {
			r.box = suspect.Box()
		}
		if r.box == nil || slices.ContainsFunc(r.box, unbounded) {
			rest.depth = max(rest.depth, r.depth)
			continue
		}
		for k := 0; k < len(regions); k++ {
			if r.absorb(regions[k]) {
				regions, k = slices.Delete(regions, k, k+1), -1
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

// refute lowers a region's bound by branch and bound, which is exact down to
// single floats. The region shares the effort with so many others.
func (p *proof) refute(ctx context.Context, r region, among int) (float64, error) {
	view := confined{p.Shapes, slices.Clone(p.space)}
	q := p.query
	q.Hints, q.Effort = core.Points{}, 1+q.Effort/int64(among)
	if !slices.ContainsFunc(p.space, func(axis core.Axis) bool { return axis.Type != core.Real }) {
		q.Effort = 1 + q.Effort/16 // a sliver gives way soon or never
	}
	for j := range view.space {
		axis := &view.space[j]
		values := coord.Values(axis, r.box[j])
		if values.Empty() {
			return math.Inf(-1), nil
		}
		axis.Domain, axis.Window = values, coord.Near(axis, values)
	}
	if view.space.Holds(p.point) {
		q.Hints.Append(p.point)
	}
	answer, err := p.branch(ctx, view, q)
	if err != nil {
		return 0, err
	}
	return min(r.depth, answer.Bound), p.measure(ctx, core.Points{Dim: len(p.space), Coords: answer.Point}, false)
}

// confined is a family with a smaller domain.
type confined struct {
	Family
	space core.Space
}

func (c confined) Space() core.Space { return c.space }
