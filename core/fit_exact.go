package core

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

// Rounding decides membership near a boundary, and where boundaries meet it can make
// a cell that exists only in floats. Two discs that all but touch, say, may both hold
// one float between them. A point in such a cell is called spurious.
//
// Contradictory labels draw mass into such a cell, and the error would then be far
// lower than exact arithmetic finds it. So if the search's result has spurious points,
// the search runs again without them. The lower bound still covers every float, so the
// gap may then stay open.

// Rounding says what part rounding played in a fit.
type Rounding struct {
	// OnBoundaries is the mass of the points that lie within rounding of a boundary,
	// and that other arithmetic than the family's might put in other ranges.
	OnBoundaries float64
	// Avoided says that the best points lay in cells that only rounding makes, and
	// were given up. Such a cell can keep the lower bound from rising to the error.
	Avoided bool
}

// These constants are empirical, and no proof rests on them.
const (
	// To find the boundaries that a point is near, it is probed: moved a little, and tested
	// again. A coordinate moves by about probeStep of its size, which is 512 times the unit
	// roundoff. Its size counts as at least windowShare of the window's magnitude.
	probeStep   = 0x1p-44
	windowShare = 1.0 / 16
	// Probes go both ways along so many directions. One alone might follow the boundary.
	probeDirections = 2
	// Past farWindows times the window's magnitude, sums lose their smaller terms and
	// products may overflow, over regions far wider than a probe's step.
	farWindows = 1e6
	// In any window, the square of a number above extreme may overflow, and that of one
	// below 1/extreme may vanish.
	extreme = 1e100
	// The second search has the bound already, and spends only so much on unfinished proofs.
	secondProofBudget = 8 * firstProofEffort
	// The result is examined in full only if one of sampledPoints is not exact. Then
	// up to mostShortened of its points are rounded to fewer digits.
	sampledPoints, mostShortened = 1024, 4096
	// A spurious point is rounded to vertexDigits. A point near a boundary is tried at
	// mostDigits, and then at each smaller number.
	vertexDigits, mostDigits = 12, 15

	gradedPoints, gradedRanges = 1024, 4096 // in one call of Contains
)

// rounds reports whether rounding can make cells. It cannot for products of intervals,
// which only compare numbers, nor on axes of whole numbers, which are too far apart.
func (q queries) rounds() bool {
	_, products := As[Decomposer](q.family)
	return !products && slices.ContainsFunc(q.family.Space(), func(axis Axis) bool { return axis.Type == Real })
}

// avoidRounding searches again if the search's result has spurious points.
func (f *fitter) avoidRounding(ctx context.Context) error {
	if !f.all.rounds() {
		return nil
	}
	points := f.best.Points.clone()
	kept, changed, err := f.all.dropSpurious(ctx, points)
	if err != nil || !changed {
		return err
	}
	f.rounding.Avoided = true
	fresh, err := f.all.sample(ctx, poolSize(f.all.len()), f.rng)
	if err != nil {
		return err
	}
	freshKept, _, err := f.all.dropSpurious(ctx, fresh)
	if err != nil || len(freshKept) == 0 {
		return err // with nowhere else to go, the result stays, and its mass is reported
	}
	start := uniformOn(fresh.pick(freshKept))
	if len(kept) > 0 {
		start = Distribution{points, f.best.Weights}.pick(kept).mix(start, freshShare)
	}
	f.adopt(start, nil)
	again := newSearcher(f, f.all)
	again.prover.wasted = proofBudget - secondProofBudget
	if f.bracket.Error, err = f.bestError(ctx); err != nil {
		return err
	}
	if err := again.bisect(ctx, start); err != nil {
		return err
	}
	f.tentativeOptimum = again.floor()
	f.bracket.Error, err = f.bestError(ctx)
	return err
}

// withoutSpurious keeps an oracle's spurious points out of the second search. Its
// other points are random, and all but never land in such a cell.
func (s *searcher) withoutSpurious(ctx context.Context, answer DepthAnswer) (DepthAnswer, error) {
	if !s.rounding.Avoided {
		return answer, nil
	}
	points := answer.points()
	kept, changed, err := s.pool.dropSpurious(ctx, points)
	if err != nil || !changed {
		return answer, err
	}
	points = points.pick(kept)
	if len(kept) == 0 {
		points = s.pool.Points.pick([]int{0}) // an answer must have some point
	}
	return DepthAnswer{
		Point:  points.At(0),
		Depth:  math.Inf(-1), // unknown, until the pool measures it
		Bound:  answer.Bound,
		Others: points.Slice(1, points.Len()),
	}, nil
}

// dropSpurious returns the positions of the points to keep, and whether any was
// spurious. Such a cell often hides a real one, the very point where the boundaries
// meet, so each spurious point is first rounded, in place, and graded again.
func (q queries) dropSpurious(ctx context.Context, points Points) (kept []int, changed bool, err error) {
	grades, _, err := q.grade(ctx, points)
	changed = slices.Contains(grades, spurious)
	if err == nil && changed {
		for p := range grades {
			if grades[p] == spurious {
				shorten(q.family.Space(), points.At(p), vertexDigits)
			}
		}
		grades, _, err = q.grade(ctx, points)
	}
	kept = slices.DeleteFunc(sequence(0, len(grades)), func(p int) bool { return grades[p] == spurious })
	return kept, changed, err
}

// snapToBoundaries moves the result's points that are only near a boundary onto it, as
// from 0.30000000000000004 to 0.3, so that other programs put them in the same ranges.
// It records the mass of the points whose ranges still depend on rounding.
func (f *fitter) snapToBoundaries(ctx context.Context) error {
	if !f.all.rounds() {
		return nil
	}
	rng := rand.New(rand.NewPCG(f.Seed, 1))
	sample := slices.Compact(systematic(nil, f.best.Weights, sampledPoints, rng))
	grades, _, err := f.all.grade(ctx, f.best.Points.pick(sample))
	if err != nil || slices.Min(grades) == exactAlways {
		return err
	}
	d := Distribution{f.best.Points.clone(), f.best.Weights}
	if f.prior == GivenPrior { // the user's own rows stay as they are
		grades, _, err = f.all.grade(ctx, d.Points)
	} else {
		grades, err = f.all.snap(ctx, d)
	}
	if err != nil {
		return err
	}
	for p, weight := range d.Weights {
		if grades[p] != exactAlways {
			f.rounding.OnBoundaries = min(f.rounding.OnBoundaries+weight, 1)
		}
	}
	f.adopt(d.compact(0), nil)
	return nil
}

// snap rounds the heaviest of the inexact points, in place, wherever fewer digits give a
// better grade in the same cell. It returns the new grades of all the points.
func (q queries) snap(ctx context.Context, d Distribution) ([]grade, error) {
	grades, cells, err := q.grade(ctx, d.Points)
	if err != nil {
		return nil, err
	}
	space := q.family.Space()
	exact := func(p int) bool { return grades[p] >= exactDecimal }
	inexact := slices.DeleteFunc(largest(d.Weights, len(d.Weights)), exact)
	inexact = inexact[:min(len(inexact), mostShortened)]
	for digits := mostDigits; digits > 0 && len(inexact) > 0; digits-- {
		trials := d.Points.pick(inexact)
		for k := range inexact {
			shorten(space, trials.At(k), digits)
		}
		trialGrades, trialCells, err := q.grade(ctx, trials)
		if err != nil {
			return nil, err
		}
		for k, p := range inexact {
			if trialCells[k] == cells[p] && trialGrades[k] > grades[p] {
				grades[p] = trialGrades[k]
				copy(d.Points.At(p), trials.At(k))
			}
		}
		inexact = slices.DeleteFunc(inexact, exact)
	}
	return grades, nil
}

// magnitude is the size of the largest coordinate in the window.
func magnitude(axis *Axis) float64 { return max(-axis.Window.Min, axis.Window.Max) }

// shorten rounds each real coordinate to the given number of digits, counted from the
// first digit of the window's magnitude. In a window up to 500, four digits make 123.456
// into 123.5, 1.23456 into 1.2, and 0.01 into 0.
func shorten(space Space, point []float64, digits int) {
	exponent := func(size float64) int { return int(math.Floor(math.Log10(size))) }
	for j, x := range point {
		axis := &space[j]
		if axis.Type != Real || x == Null || x == 0 {
			continue
		}
		size := math.Abs(x)
		leadingZeros := exponent(max(magnitude(axis), size)) - exponent(size)
		significant := digits - leadingZeros
		short, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', max(significant-1, 0), 64), 64)
		if significant <= 0 {
			short = 0
		}
		short = axis.Nearest(short)
		if err == nil && axis.Holds(short) {
			point[j] = short
		}
	}
}
