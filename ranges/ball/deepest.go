package ball

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/ranges/internal/quadric"
)

func (f *family) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	var err error
	if query.Hints, err = quadric.Hints(ctx, f, slices.Repeat([]float64{1}, len(f.space)), query); err != nil {
		return core.DepthAnswer{}, err
	}
	answer, err := oracles.Deepest(ctx, f, f.prove, query)
	if err != nil || len(f.axes) < fewestSnappedAxes {
		return answer, err
	}
	return answer, f.appendSnapped(ctx, &answer, query)
}

// Expand implements [quadric.Ranges] for units of 1, with (radius² - distance²) / (2·radius).
func (f *family) Expand(i int, origin, _, gradient []float64) (value, curvature float64) {
	clear(gradient)
	value = f.squares[i]
	curvature = 1 / (2 * f.radii[i])
	for c, x := range f.centres.At(i) {
		j := f.axes[c]
		value -= square(x - origin[j])
		gradient[j] = 2 * curvature * (x - origin[j])
	}
	return value * curvature, curvature
}

// commonValues lists in order, for each of the balls' axes, the values that the
// centres take, if they are few. The column then most likely holds flags or grades,
// and the table's rows take those values too.
func (f *family) commonValues() [][]float64 {
	levels := make([][]float64, len(f.axes))
	for c := range levels {
		for i := 0; i < f.Len() && len(levels[c]) <= mostLevels; i++ {
			if at, seen := slices.BinarySearch(levels[c], f.centres.At(i)[c]); !seen {
				levels[c] = slices.Insert(levels[c], at, f.centres.At(i)[c])
			}
		}
		if len(levels[c]) > min(mostLevels, f.Len()/centresPerLevel) {
			levels[c] = nil
		}
	}
	return levels
}

// appendSnapped adds to an answer's other points the deepest that come from moving
// them, and the hints, to the common values. Such points are seldom the deepest of all.
// But they may be the table's own rows, and a fit that is offered those ends in a few
// rounds, where one that must blend points around them takes thousands.
func (f *family) appendSnapped(ctx context.Context, answer *core.DepthAnswer, query core.DepthQuery) error {
	levels := f.levels()
	if !slices.ContainsFunc(levels, func(values []float64) bool { return values != nil }) {
		return nil
	}
	snapped := f.snap(slices.Concat(answer.Point, answer.Others.Coords, query.Hints.Coords), levels)
	ranking := core.DepthQuery{Weights: query.Weights, Hints: snapped, Oracle: core.OracleExact, Slack: math.Inf(1)}
	deepest, err := oracles.Deepest(ctx, f, keepHints, ranking)
	if err != nil {
		return err
	}
	answer.Others.Append(deepest.Point)
	others := deepest.Others.Slice(0, min(mostSnapped, deepest.Others.Len()))
	answer.Others.Coords = append(answer.Others.Coords, others.Coords...)
	return nil
}

// snap moves each coordinate to the nearest of its axis's common values, where there are any.
func (f *family) snap(coords []float64, levels [][]float64) core.Points {
	points := core.Points{Dim: len(f.space), Coords: coords}
	for p := range points.Len() {
		for c, j := range f.axes {
			x := points.At(p)[j]
			if levels[c] == nil || x == core.Null {
				continue
			}
			byDistance := func(a, b float64) int { return cmp.Compare(math.Abs(a-x), math.Abs(b-x)) }
			points.At(p)[j] = f.space[j].Nearest(slices.MinFunc(levels[c], byDistance))
		}
	}
	return points
}

// keepHints is a prover that does nothing, so that the answer is the hints in order of depth.
func keepHints(_ context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	return core.DepthAnswer{Point: q.Hints.At(0), Bound: math.Inf(1)}, nil
}
