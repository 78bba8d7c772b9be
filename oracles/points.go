package oracles

import (
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// uniformPoints returns points spread evenly over the window.
func uniformPoints(space core.Space, count int, random *rand.Rand) core.Points {
	points := core.MakePoints(len(space), count)
	for j := range space {
		axis := &space[j]
		for p := range count {
			if axis.Nullable {
				points.At(p)[j] = coord.Random(axis, core.Everything(), random.Float64())
			} else {
				points.At(p)[j] = axis.Quantile(random.Float64())
			}
		}
	}
	return points
}

// width is the scale of an axis.
func width(axis *core.Axis) float64 { return axis.Window.Max - axis.Window.Min }

// logUniformScale returns a share of a width, as likely in each of the given number of
// octaves below 1. With three, those are ½ to 1, ¼ to ½, and ⅛ to ¼.
func logUniformScale(octaves int, random *rand.Rand) float64 {
	return (1 + random.Float64()) / float64(int(2)<<random.IntN(octaves))
}

// perturb moves a coordinate at random by up to reach, and keeps it in the domain. On an axis
// of whole numbers the reach is at least 1, or the coordinate might never move.
func perturb(axis *core.Axis, x, reach float64, random *rand.Rand) float64 {
	if x == core.Null {
		return x
	}
	if axis.Type != core.Real {
		reach = max(reach, 1)
	}
	return project(axis, x+float64(reach*(2*random.Float64()-1)))
}

// project returns the value of the domain that is nearest to x, which may be infinite. On an
// axis that wraps, x first goes one turn round: a longitude of 190 becomes -170.
func project(axis *core.Axis, x float64) float64 {
	if domain := axis.Domain; axis.Wraps && !domain.Holds(x) {
		x -= math.Copysign(domain.Max-domain.Min, x-domain.Max)
	}
	return axis.Nearest(min(max(x, coord.Lowest), math.MaxFloat64))
}

// interpolate moves a point a share of the way to another. Null coordinates stay as they are.
func interpolate(space core.Space, point, other []float64, share float64) {
	for j, x := range other {
		mixed := float64(point[j]*(1-share)) + float64(x*share)
		if point[j] != core.Null && x != core.Null && x != point[j] && !math.IsNaN(mixed) {
			point[j] = project(&space[j], mixed)
		}
	}
}

// wholeDomain returns the smallest box around the domain.
func wholeDomain(space core.Space) []core.Interval {
	box := make([]core.Interval, len(space))
	for j := range box {
		box[j] = space[j].Domain
		if space[j].Nullable {
			box[j].Min = min(box[j].Min, core.Null)
		}
	}
	return box
}
