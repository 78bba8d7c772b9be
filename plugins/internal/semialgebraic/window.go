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

// maxSurfaces is as many as it takes to find where unbounded ranges have their
// edges.
const maxSurfaces = 200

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

func widen(axis *core.Axis, x float64) {
	const underflow = 1e-150 // the edge of x^2 <= 0 is at 0, wherever squares vanish
	if math.Abs(x) < underflow {
		x = 0
	}
	if math.Abs(x) < math.MaxFloat64 {
		axis.Window = core.Interval{Min: min(axis.Window.Min, x), Max: max(axis.Window.Max, x)}
	}
}

// widenToLimits reports whether the limits show where a formula's edges are.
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

// widenToSurfaces finds a centre that is near all the surfaces, by moving again and
// again to the mean of its projections. The windows then take in the projections of
// points around that centre.
func widenToSurfaces(ctx context.Context, space core.Space, surfaces []formula.Surface, random *rand.Rand) error {
	const centringRounds, scatterRounds = 40, 4
	if len(surfaces) == 0 {
		return nil
	}
	centre := make([]float64, len(space))
	for j, axis := range space {
		centre[j] = random.Float64() // at the origin, many gradients vanish
		if !axis.Window.Empty() {
			centre[j] = axis.Quantile(0.4 + 0.2*centre[j])
		}
	}
	scales := axisScales(surfaces, centre)
	reach, point := 0.0, make([]float64, len(space))
	for round := range centringRounds + scatterRounds {
		centring := round < centringRounds
		shift, projected, distance := make([]float64, len(space)), 0.0, 0.0
		for _, surface := range surfaces {
			if err := ctx.Err(); err != nil {
				return err
			}
			copy(point, centre)
			for _, j := range surface.Axes {
				if !centring {
					point[j] += float64(reach * scales[j] * (2*random.Float64() - 1))
				}
			}
			if !surface.Project(point, scales) {
				continue
			}
			projected++
			for _, j := range surface.Axes {
				shift[j] += point[j] - centre[j]
				distance += math.Abs(point[j]-centre[j]) / scales[j]
				if !centring {
					widen(&space[j], point[j])
				}
			}
		}
		if centring && projected > 0 {
			reach = distance / projected
			for j := range centre {
				centre[j] += shift[j] / projected
			}
		}
	}
	return nil
}

// axisScales guesses the columns' relative units: surfaces are flatter along a
// column of larger numbers.
func axisScales(surfaces []formula.Surface, point []float64) []float64 {
	shares, counts := make([]float64, len(point)), make([]float64, len(point))
	for _, surface := range surfaces {
		gradient, length := surface.Gradient(point), 0.0
		for _, slope := range gradient {
			length = math.Hypot(length, slope)
		}
		for k, j := range surface.Axes {
			if share := math.Abs(gradient[k]) / length; share > 0 {
				shares[j], counts[j] = shares[j]+math.Log(share), counts[j]+1
			}
		}
	}
	scales := make([]float64, len(point))
	for j := range scales {
		scales[j] = math.Exp(-shares[j] / max(1, counts[j]))
	}
	return scales
}
