package sql

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/ranges/internal/boxes"
)

// solvers find deepest points in the whole space, and in its preferred part. The
// second is nil if the two are the same.
type solvers struct {
	whole, preferred oracles.Prover
}

func (f *family) newSolvers() solvers {
	all := solvers{whole: f.solverIn(f.space)}
	if !slices.EqualFunc(f.space, f.preferred, func(a, b core.Axis) bool { return a.Nullable == b.Nullable }) {
		all.preferred = f.solverIn(f.preferred)
	}
	return all
}

// solverIn uses the exact solver for boxes where the conditions make few enough,
// and otherwise search and branch and bound on the formulas.
func (f *family) solverIn(space core.Space) oracles.Prover {
	split := decomposer{space: space, budget: splitStepsEach*f.Len() + spareSplitSteps}
	unions := boxes.New(space)
	for i := range f.formulas {
		unions.Add(split.boxesOf(&f.formulas[i])...)
		if split.budget < 0 {
			ranges := &family{space: space, formulas: f.formulas, preferred: f.preferred}
			return func(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
				return oracles.Deepest(ctx, ranges, nil, q)
			}
		}
	}
	return unions.Deepest
}

// Deepest turns to NULLs that no condition asks about only when it must: for a
// proof, or when no point without them matches the hints. NULL escapes every
// comparison, so a fit that was offered it freely would fill the table with it.
func (f *family) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	solve := f.solvers()
	if solve.preferred == nil {
		return solve.whole(ctx, q)
	}
	plain, err := solve.preferred(ctx, f.withPreferredHints(q))
	if err != nil {
		return core.DepthAnswer{}, err
	}
	hinted, err := f.deepestOf(ctx, q.Hints, q.Weights)
	if err != nil {
		return core.DepthAnswer{}, err
	}
	tie := tieOf(q.Weights)
	proving := q.Oracle == core.OracleExact || q.Prove && q.Oracle != core.OracleSearch
	enough := hinted - tie
	if q.Oracle == core.OracleSearch { // no proof will follow, so a tie is the time to look further
		enough = hinted + tie
	}
	if !proving && plain.Depth > enough {
		plain.Bound = math.Inf(1) // its bound says nothing of the points with NULLs
		return plain, nil
	}

	q.Hints = core.Points{Dim: len(plain.Point), Coords: slices.Concat(plain.Point, q.Hints.Coords)}
	whole, err := solve.whole(ctx, q)
	if err != nil || whole.Depth > plain.Depth+tie {
		return whole, err
	}
	// NULLs gain nothing, so the plain point is the answer, with the bound for the whole space.
	plain.Bound = max(whole.Bound, plain.Depth)
	if whole.Bound == whole.Depth { // exact, and then so is an answer that ties with it
		plain.Bound = plain.Depth
	}
	return plain, nil
}

// withPreferredHints drops the hints that have a NULL which no condition asks about.
func (f *family) withPreferredHints(q core.DepthQuery) core.DepthQuery {
	var kept core.Points
	for h := range q.Hints.Len() {
		if hint := q.Hints.At(h); f.preferred.Holds(hint) {
			kept.Append(hint)
		}
	}
	q.Hints = kept
	return q
}

// tieOf returns how close two depths must be to count as equal. That is the rounding of a sum
// of the weights, which [core.DepthAnswer] allows: 0.1 + 0.2 is no deeper than 0.3.
func tieOf(weights []float64) float64 {
	var size float64
	for _, w := range weights {
		size += math.Abs(w)
	}
	return roundoff.Sum(len(weights), size)
}

// deepestOf returns the largest depth among some points.
func (f *family) deepestOf(ctx context.Context, points core.Points, weights []float64) (float64, error) {
	if points.Len() == 0 {
		return math.Inf(-1), nil
	}
	weighted := []int{} // not nil, which would mean all the ranges
	for i, w := range weights {
		if w != 0 {
			weighted = append(weighted, i)
		}
	}
	inside, err := f.Contains(ctx, weighted, points)
	if err != nil {
		return 0, err
	}
	depths := make([]float64, points.Len())
	for r, i := range weighted {
		for p := range depths {
			if inside.Get(r, p) {
				depths[p] += weights[i]
			}
		}
	}
	return slices.Max(depths), nil
}
