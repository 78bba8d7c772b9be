package boxes

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/shortlist"
	"github.com/selfit-dev/selfit/oracles"
)

// Deepest implements [core.RangeFamily]. In one or two dimensions it is exact
// even when no proof is asked for, as that costs no more than a search.
func (s *Set) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	solve := s.prove
	if q.Oracle == core.OracleSearch || (q.Oracle == core.OracleAuto && !q.Prove && len(s.space) > 2) {
		solve = s.search
	}
	// Searching in rank space is much faster than through CutLine, so this
	// package's own code answers for the automatic and searching strategies too.
	if q.Oracle != core.OracleSampled {
		q.Oracle = core.OracleExact
	}
	return oracles.Deepest(ctx, s, solve, q)
}

func (s *Set) search(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	v := s.newSolver(q)
	if err := v.search(ctx, q.Hints, q.Effort); err != nil {
		return core.DepthAnswer{}, err
	}
	return v.answer(math.Inf(1)), nil
}

func (s *Set) prove(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	v := s.newSolver(q)
	if len(s.space) <= 2 {
		if err := v.sweep(ctx); err != nil {
			return core.DepthAnswer{}, err
		}
		return v.answer(v.toFloat(v.best[0].Depth)), nil
	}
	if err := v.search(ctx, q.Hints, min(q.Effort/searchShare, longestSearch)); err != nil {
		return core.DepthAnswer{}, err
	}
	bound, err := v.divide(ctx, v.toFixed(q.Slack), q.Effort)
	if err != nil {
		return core.DepthAnswer{}, err
	}
	return v.answer(v.toFloat(bound)), nil
}

// solver is one query under way. Its weights are in fixed point, so sums are
// exact in any order, and they are rounded up, so its bounds are true.
type solver struct {
	*grid
	weights []int64 // of each box
	shift   int     // a weight is scaled by 2^shift
	at      cursor
	best    shortlist.List[int32, int64]
	random  *rand.Rand
	spent   int64
}

// The sizes of all the weights add up to less than 2 to the power fixedBits. That leaves room
// to add a few such sums, and each weight is rounded far less than a float sum would be.
const fixedBits = 59

func (s *Set) newSolver(q core.DepthQuery) *solver {
	active, heaviest := 0, 0.0
	for _, w := range q.Weights {
		if w != 0 {
			active++
			heaviest = max(heaviest, math.Abs(w))
		}
	}
	v := &solver{random: rand.New(rand.NewPCG(q.Seed, 0))}
	if active*sparseShare >= s.Len() {
		v.grid = s.whole()
	} else {
		ranges := make([]int, 0, active)
		for i, w := range q.Weights {
			if w != 0 {
				ranges = append(ranges, i)
			}
		}
		v.grid = newGrid(s, ranges)
	}
	v.weights = make([]int64, len(v.owners))
	if active > 0 {
		v.scaleWeights(q.Weights, heaviest)
	}
	v.at = newCursor(v.grid, v.weights)
	return v
}

// scaleWeights puts the weights into fixed point, rounded up.
func (v *solver) scaleWeights(weights []float64, heaviest float64) {
	total := 1.0 // in units of the heaviest, so that it cannot overflow
	for _, i := range v.owners {
		total += math.Abs(weights[i]) / heaviest
	}
	_, totalBits := math.Frexp(total)
	_, heaviestBits := math.Frexp(heaviest)
	v.shift = fixedBits - totalBits - heaviestBits
	// The scale is applied as two factors, since it may itself be too large for a float.
	first, second := math.Ldexp(1, v.shift/2), math.Ldexp(1, v.shift-v.shift/2)
	for b, i := range v.owners {
		v.weights[b] = int64(math.Ceil(weights[i] * first * second))
	}
}

func (v *solver) toFloat(depth int64) float64 { return math.Ldexp(float64(depth), -v.shift) }

func (v *solver) toFixed(slack float64) int64 {
	return int64(min(math.Ldexp(slack, v.shift), 1<<(fixedBits+1)))
}

// record offers the cursor's place, whose depth is given, as an answer.
func (v *solver) record(depth int64) {
	if v.best.Wants(depth) {
		v.best.Offer(v.at.cells, depth, v.at.signature())
	}
}

func (v *solver) answer(bound float64) core.DepthAnswer {
	points := core.MakePoints(len(v.axes), len(v.best))
	for p, entry := range v.best {
		v.at.jump(entry.Point)
		v.at.centre(points.At(p))
	}
	return core.DepthAnswer{Point: points.At(0), Bound: bound, Others: points.Slice(1, points.Len())}
}
