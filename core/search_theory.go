package core

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// searchByTheory is the binary search of the paper's section 2, with its grid of
// guesses, step and number of rounds.
func (f *fitter) searchByTheory(ctx context.Context) error {
	if err := f.bisectGrid(ctx, f.Delta); err != nil {
		return err
	}
	if f.Loss == L2 && !f.certifies(f.bracket.Error) {
		// Under l2 a probe's overshoot is squared with the error, and may pass delta. A
		// search at half of delta stays within it.
		return f.bisectGrid(ctx, f.Delta/2)
	}
	return nil
}

// Section 2.3 takes a step of δ/stepDivisor, for roundsFactor·ln(2n + 1)/δ² rounds.
const stepDivisor, roundsFactor = 32, 512

// bisectGrid searches the guesses δ/2·(1+δ/2)^j.
func (f *fitter) bisectGrid(ctx context.Context, delta float64) error {
	rounds := math.Ceil(roundsFactor * math.Log(float64(2*f.all.len()+1)) / (delta * delta))
	if rounds > 1<<53 {
		return fmt.Errorf("the theory schedule needs %.2g rounds a probe; raise delta or use the adaptive schedule", rounds)
	}
	// These are values of j. At the highest, the guess has reached 1.
	low, high := 0.0, math.Ceil(math.Log(2/delta)/math.Log1p(delta/2))
	probes := math.Floor(math.Log2(high+1)) + 1
	for done := 0.0; low <= high; done++ {
		middle := math.Floor((low + high) / 2)
		guess := min(1, delta/2*math.Pow(1+delta/2, middle))
		feasible, err := f.isFeasible(ctx, guess, delta/stepDivisor, int64(rounds), func(share float64) {
			f.report(Searching, (done+share)/probes)
		})
		if err != nil {
			return err
		}
		if feasible {
			high = middle - 1
		} else {
			low = middle + 1
		}
	}
	return nil
}

// isFeasible is the paper's IsFeasible (section 2.1), on the implicit program of
// section 3. It fails a guess as soon as no point and no slacks meet the expected
// constraint, which is the weighted average of them all.
func (f *fitter) isFeasible(
	ctx context.Context, guess, step float64, rounds int64, report func(share float64),
) (bool, error) {
	const roundsPerOffer = 4096
	weights := newConstraints(f.Loss, f.all.truth, guess)
	visits := visitCounts{index: make(map[uint64]int), hits: make([]float64, f.all.len())}
	var hint Points
	for round := int64(1); round <= rounds; round++ {
		y := weights.rangeWeights()
		answer, err := f.raiseByOracle(ctx, DepthQuery{Weights: y, Hints: hint, Seed: f.rng.Uint64()})
		if err != nil {
			return false, err
		}
		f.bracket.Round++
		needed := weights.neededDepth(y)
		if answer.Bound < needed && f.bracket.LowerBound < guess {
			// The guess is proven to fail, but y does not show it as a lower bound.
			if _, err := f.raiseByOracle(ctx, DepthQuery{Weights: weights.clipped()}); err != nil {
				return false, err
			}
		}
		if answer.Depth < needed {
			f.offerAverage(&visits)
			return false, nil
		}
		hint = Points{Dim: len(answer.Point), Coords: answer.Point}
		inside, err := checked.Contains(ctx, f.all.family, f.all.ranges, hint)
		if err != nil {
			return false, err
		}
		visits.add(answer.Point, inside)
		weights.update(inside, step)
		if round == 1 || round%roundsPerOffer == 0 || round == rounds {
			f.offerAverage(&visits)
			report(float64(round) / float64(rounds))
		}
	}
	return true, nil
}

// raiseByOracle asks the oracle for a proof, and raises the bracket by what it proves.
func (f *fitter) raiseByOracle(ctx context.Context, query DepthQuery) (DepthAnswer, error) {
	query.Oracle = f.Oracle
	query.Prove = true
	answer, err := f.all.deepest(ctx, query)
	if err != nil {
		return answer, err
	}
	dual := newDualCertificate(f.Loss, query.Weights, f.all.truth)
	f.raise(dual.bound(answer.Bound), query.Weights, nil)
	return answer, nil
}

// offerAverage keeps the average of a probe's points if it is the best so far.
func (f *fitter) offerAverage(t *visitCounts) {
	if rounds := weighted.Total(t.counts); rounds > 0 {
		estimates := slices.Clone(t.hits)
		kernel.Scale(estimates, 1/rounds, 0)
		if measured := f.Loss.Of(estimates, f.all.truth); measured < f.bracket.Error {
			f.adopt(Distribution{t.points, t.counts}.compact(0), nil)
			f.bracket.Error = measured
		}
	}
	f.trace.add(f.bracket)
}

// visitCounts counts the rounds that chose each cell, and that hit each range.
type visitCounts struct {
	index  map[uint64]int // from a cell's hash to its position in points and counts
	points Points         // one of each cell
	counts []float64
	hits   []float64
}

func (t *visitCounts) add(point []float64, inside *BitMatrix) {
	var cell uint64
	for r := range t.hits {
		if inside.Get(r, 0) {
			t.hits[r]++
			cell = mixHash(cell, uint64(r)+1)
		}
	}
	at, seen := t.index[cell]
	if !seen {
		at = len(t.counts)
		t.index[cell] = at
		t.points.Append(point)
		t.counts = append(t.counts, 0)
	}
	t.counts[at]++
}
