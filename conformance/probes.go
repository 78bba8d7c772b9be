package conformance

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// evenPoints returns points spread evenly over the window, with some NULLs.
func evenPoints(space core.Space, rng *rand.Rand, count int) core.Points {
	points := core.MakePoints(len(space), count)
	for i := range points.Coords {
		axis := &space[i%len(space)]
		points.Coords[i] = axis.Quantile(rng.Float64())
		if axis.Nullable && rng.IntN(8) == 0 {
			points.Coords[i] = core.Null
		}
	}
	return points
}

// farPoints returns points with coordinates at the ends of the window and far
// beyond them, whether or not the domain reaches there.
func farPoints(space core.Space, rng *rand.Rand, count int) core.Points {
	points := evenPoints(space, rng, count)
	for i := range points.Coords {
		window := space[i%len(space)].Window
		beyond := oneOf(rng, 0, 1, 1e3, 1e6) * max(1, window.Max-window.Min)
		far := oneOf(rng, window.Min-beyond, window.Max+beyond)
		if rng.IntN(3) > 0 && !math.IsInf(far, 0) {
			points.Coords[i] = far
		}
	}
	return points
}

// probes returns points of the domain where families tend to go wrong: inside
// each range, on both sides of its boundary, far away, and in the corners that
// those make. A call that fails here is left for its own check to report.
func probes(ctx context.Context, family *guarded, rng *rand.Rand) core.Points {
	space := family.space
	points := evenPoints(space, rng, 96)
	far := farPoints(space, rng, 32)
	for p := range far.Len() {
		points.Append(project(space, far.At(p)))
	}
	samples, _ := family.Sample(ctx, drawsOf(family.count, 2), rng.Uint64())
	for _, sample := range samples {
		for p := range sample.Len() {
			if space.Holds(sample.At(p)) {
				points.Append(sample.At(p))
			}
		}
	}
	edges := boundaryPoints(ctx, family, rng, points)
	points.Coords = append(points.Coords, edges.Coords...)
	for range min(64, edges.Len()) {
		corner := make([]float64, len(space))
		for j := range corner {
			corner[j] = edges.At(rng.IntN(edges.Len()))[j]
		}
		points.Append(corner)
	}
	return points
}

// boundaryPoints bisects, for each range, between a point inside it and one
// outside, until the two are neighbours among the floats.
func boundaryPoints(ctx context.Context, family *guarded, rng *rand.Rand, from core.Points) core.Points {
	const steps = 56 // a few more than a float has bits of precision
	inside, err := family.Contains(ctx, nil, from)
	if err != nil {
		return core.Points{}
	}
	var (
		ranges  []int
		in, out core.Points
	)
	for r := range family.count {
		order := rng.Perm(from.Len())
		a := slices.IndexFunc(order, func(p int) bool { return inside.Get(r, p) })
		b := slices.IndexFunc(order, func(p int) bool { return !inside.Get(r, p) })
		if a >= 0 && b >= 0 {
			ranges = append(ranges, r)
			in.Append(from.At(order[a]))
			out.Append(from.At(order[b]))
		}
	}
	if len(ranges) == 0 {
		return core.Points{}
	}
	// Point k of in, out and middle belongs to ranges[k].
	middle := clonePoints(in)
	for range steps {
		for i, x := range in.Coords {
			middle.Coords[i] = x
			if y := out.Coords[i]; x != core.Null && y != core.Null {
				middle.Coords[i] = family.space[i%in.Dim].Nearest(x/2 + y/2)
			}
		}
		if inside, err = family.Contains(ctx, ranges, middle); err != nil {
			break
		}
		for k := range ranges {
			if inside.Get(k, k) {
				copy(in.At(k), middle.At(k))
			} else {
				copy(out.At(k), middle.At(k))
			}
		}
	}
	in.Coords = append(in.Coords, out.Coords...)
	return in
}

// project moves a point into the domain, and returns it.
func project(space core.Space, point []float64) []float64 {
	for j, x := range point {
		if !space[j].Holds(x) {
			point[j] = space[j].Nearest(x)
		}
	}
	return point
}

// drawsOf asks for count points of each of n ranges.
func drawsOf(n, count int) []core.Draw {
	draws := make([]core.Draw, n)
	for r := range draws {
		draws[r] = core.Draw{Range: r, Count: count}
	}
	return draws
}

func inWindow(space core.Space, point []float64) bool {
	for j, x := range point {
		if x != core.Null && !space[j].Window.Holds(x) {
			return false
		}
	}
	return true
}
