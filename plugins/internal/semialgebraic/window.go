package semialgebraic

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/plugins/internal/formula"
)

// These limit the search for the edges of ranges that have no bounding box.
const (
	maxSurfaces    = 200 // a sample of this many shows where the rest lie
	centringRounds = 40
	scatterRounds  = 4
)

// suggestWindows makes each axis's window span the edges of the formulas. A window
// only guides sampling, so an estimate will do for shapes that have no bounds.
func suggestWindows(ctx context.Context, space core.Space, formulas []*formula.Formula) error {
	for j := range space {
		space[j].Window = core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	}
	var surfaces []formula.Surface
	for _, f := range formulas {
		if err := ctx.Err(); err != nil {
			return err
		}
		// The edges lie in any box that bounds the formula, or that bounds its outside.
		if !widenToLimits(space, f.Bounds(), f.Axes()) && !widenToLimits(space, f.BoundsOfRest(), f.Axes()) {
			surfaces = append(surfaces, f.Surfaces()...)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	// A limit on one column needs no search, and there may be any number of them.
	surfaces = slices.DeleteFunc(surfaces, func(s formula.Surface) bool {
		axis, level, ok := s.AsLimit()
		if ok {
			widen(&space[axis], level)
		}
		return ok
	})
	random.Shuffle(len(surfaces), func(a, b int) { surfaces[a], surfaces[b] = surfaces[b], surfaces[a] })
	return widenToSurfaces(ctx, space, surfaces[:min(len(surfaces), maxSurfaces)], random)
}

// widen makes the axis's window take in x, if that is finite.
func widen(axis *core.Axis, x float64) {
	// Squares of tiny numbers round to 0, so x^2 <= 0 seems to reach to about 1e-162.
	// Its edge is really at 0.
	const underflow = 1e-150
	if math.Abs(x) < underflow {
		x = 0
	}
	if math.Abs(x) < math.MaxFloat64 {
		axis.Window = core.Interval{Min: min(axis.Window.Min, x), Max: max(axis.Window.Max, x)}
	}
}

// widenToLimits makes the windows take in the limits. It reports whether that settles the
// formula, which is so if they bound all its axes on both sides, or hold no point at all.
func widenToLimits(space core.Space, limits []member.Limit, axes []int) bool {
	if slices.ContainsFunc(limits, member.Limit.Empty) {
		return true
	}
	closed := len(limits) == len(axes)
	for _, limit := range limits {
		widen(&space[limit.Axis], limit.Min)
		widen(&space[limit.Axis], limit.Max)
		closed = closed && !math.IsInf(limit.Max-limit.Min, 0)
	}
	return closed
}

// widenToSurfaces finds a centre that is near all the surfaces. It then scatters points
// around that centre, projects them on the surfaces, and makes the windows take them in.
func widenToSurfaces(ctx context.Context, space core.Space, surfaces []formula.Surface, random *rand.Rand) error {
	if len(surfaces) == 0 {
		return nil
	}
	centre := make([]float64, len(space))
	for j, axis := range space {
		centre[j] = random.Float64() // not the origin, where many gradients vanish
		if !axis.Window.Empty() {
			centre[j] = axis.Quantile(0.4 + 0.2*centre[j]) // near the window's middle
		}
	}
	scales := axisScales(surfaces, centre)
	reach, err := moveToSurfaces(ctx, centre, surfaces, scales)
	if err != nil {
		return err
	}
	point := make([]float64, len(space))
	for range scatterRounds {
		for _, surface := range surfaces {
			if err := ctx.Err(); err != nil {
				return err
			}
			copy(point, centre)
			for _, j := range surface.Axes {
				point[j] += float64(reach * scales[j] * (2*random.Float64() - 1))
			}
			if !surface.Project(point, scales) {
				continue
			}
			for _, j := range surface.Axes {
				widen(&space[j], point[j])
			}
		}
	}
	return nil
}

// moveToSurfaces moves the centre, again and again, to the mean of its projections on the
// surfaces. It returns their mean distance in the last round, in units of the scales.
func moveToSurfaces(
	ctx context.Context, centre []float64, surfaces []formula.Surface, scales []float64,
) (float64, error) {
	reach := 0.0
	point := make([]float64, len(centre))
	for range centringRounds {
		shift := make([]float64, len(centre))
		var projected, distance float64
		for _, surface := range surfaces {
			if err := ctx.Err(); err != nil {
				return 0, err
			}
			copy(point, centre)
			if !surface.Project(point, scales) {
				continue
			}
			projected++
			for _, j := range surface.Axes {
				shift[j] += point[j] - centre[j]
				distance += math.Abs(point[j]-centre[j]) / scales[j]
			}
		}
		if projected == 0 {
			break
		}
		reach = distance / projected
		for j := range centre {
			centre[j] += shift[j] / projected
		}
	}
	return reach, nil
}

// axisScales guesses the columns' relative units. In x/1000 + y <= 1, the slope along x is
// small because x has large values. So an axis's scale is one over its share of the
// gradient, in the geometric mean over the surfaces.
func axisScales(surfaces []formula.Surface, point []float64) []float64 {
	logShares := make([]float64, len(point))
	counts := make([]float64, len(point))
	for _, surface := range surfaces {
		gradient := surface.Gradient(point)
		length := 0.0
		for _, slope := range gradient {
			length = math.Hypot(length, slope)
		}
		for k, j := range surface.Axes {
			if share := math.Abs(gradient[k]) / length; share > 0 {
				logShares[j] += math.Log(share)
				counts[j]++
			}
		}
	}
	scales := make([]float64, len(point))
	for j := range scales {
		scales[j] = math.Exp(-logShares[j] / max(1, counts[j]))
	}
	return scales
}
