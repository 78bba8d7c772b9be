package calibrate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// Example is a query, as a fit that left it out estimated it.
type Example struct {
	Description
	Estimate, Truth float64
}

// Outcome is what a calibration made of examples that its trees had not seen either.
type Outcome struct{ Estimates, Lows, Highs []float64 }

// Fit returns a calibration for examples in random order, of which there are at least
// [FewestQueries]. Its Asked fields are left to the caller.
func Fit(ctx context.Context, describer Describer, examples []Example, seed uint64) (*Calibration, Outcome, error) {
	c := &Calibration{Describer: describer, Support: supportOf(examples)}
	var features [][]float32
	var ratios, truth []float64
	for _, e := range examples {
		features = append(features, e.Features)
		ratios = append(ratios, c.ratio(e.Truth, e.Estimate))
		truth = append(truth, e.Truth)
	}
	data := newBinned(features)

	// First learn the correction.
	correction, predicted, err := data.crossBoost(ctx, ratios, correctionTrees, seed)
	if err != nil {
		return nil, Outcome{}, err
	}
	var outcome Outcome
	outcome.Estimates, c.Fade = describer.chooseFade(examples, predicted, truth)
	if c.Fade > 0 {
		c.Correction = &correction
	}

	// Then learn the size of the error that it leaves.
	var sizes, misses []float64
	for i, estimate := range outcome.Estimates {
		sizes = append(sizes, math.Log(math.Abs(c.ratio(truth[i], estimate))+leastSpread))
		// Counts are whole, so a range need only come within half a row of one.
		nearEnough := min(max(estimate, truth[i]-c.Offset), truth[i]+c.Offset)
		misses = append(misses, c.ratio(nearEnough, estimate))
	}
	var spreads []float64
	if c.Spread, spreads, err = data.crossBoost(ctx, sizes, spreadTrees, seed); err != nil {
		return nil, Outcome{}, err
	}
	c.setKinds(spreads, misses)
	for i, estimate := range outcome.Estimates {
		kind := c.kindOf(spreads[i])
		outcome.Lows = append(outcome.Lows, c.times(estimate, kind.Low))
		outcome.Highs = append(outcome.Highs, c.times(estimate, kind.High))
	}
	return c, outcome, nil
}

// crossBoost fits trees to all the examples. It also returns a prediction for each example
// from trees that were fitted without it.
func (b *binned) crossBoost(ctx context.Context, targets []float64, trees int, seed uint64) (Trees, []float64, error) {
	var whole Trees
	predicted := make([]float64, len(targets))
	// The last job's fold has no example, so that job keeps them all.
	err := parallel.For(ctx, treeFolds+1, func(fold int) error {
		var kept []int
		for i := range targets {
			if i%treeFolds != fold {
				kept = append(kept, i)
			}
		}
		fitted := b.boost(targets, kept, trees, seed+uint64(fold))
		if fold == treeFolds {
			whole = fitted
			return nil
		}
		for i := fold; i < len(targets); i += treeFolds {
			predicted[i] = fitted.predict(b.features[i])
		}
		return nil
	})
	return whole, predicted, err
}

// chooseFade returns the fade that lowers the relative error most, at little cost in absolute
// error, and the estimates that it gives. A fade of 0 leaves them as they are.
func (d *Describer) chooseFade(examples []Example, predicted, truth []float64) (best []float64, bestFade float64) {
	score := func(fade float64) (estimates []float64, relative, absolute float64) {
		for i, e := range examples {
			estimates = append(estimates, d.corrected(e.Estimate, predicted[i], fade))
			ratio := d.ratio(truth[i], estimates[i])
			relative += ratio * ratio
		}
		return estimates, relative, math.Sqrt(core.L2.Of(estimates, truth))
	}
	best, least, plainAbsolute := score(0)
	if len(examples) < fewestForCorrection {
		return best, 0
	}
	least *= 1 - leastGain
	for fade := 1.0; fade > d.Offset; fade /= fadeStep {
		estimates, relative, absolute := score(fade)
		if relative < least && absolute <= absoluteAllowance*plainAbsolute {
			best, least, bestFade = estimates, relative, fade
		}
	}
	return best, bestFade
}

// setKinds cuts the examples into kinds of equal number by their predicted spread.
func (c *Calibration) setKinds(spreads, ratios []float64) {
	order := make([]int, len(spreads))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(spreads[a], spreads[b]) })
	kinds := min(max(int(math.Sqrt(float64(len(order)))/kindsDivisor), 1), mostKinds)
	for k := range kinds {
		members := order[k*len(order)/kinds : (k+1)*len(order)/kinds]
		own := make([]float64, len(members))
		for at, i := range members {
			own[at] = ratios[i]
		}
		kind := rangeOf(own)
		kind.UpTo = spreads[members[len(members)-1]]
		c.Kinds = append(c.Kinds, kind)
	}
}

// rangeOf returns two of the ratios that a new one mostly falls between, as in conformal
// prediction: of 99, the sixth smallest and the sixth largest. The range is widened to hold 0,
// which is the estimate itself. It sorts the ratios.
func rangeOf(ratios []float64) Kind {
	slices.Sort(ratios)
	outside := max(int(missedShare/2*float64(len(ratios)+1))-1, 0)
	return Kind{Low: min(ratios[outside], 0), High: max(ratios[len(ratios)-1-outside], 0)}
}

// Remember notes the workload's own queries, and how the whole fit estimates them.
func (c *Calibration) Remember(keys []Key, estimates, truth []float64) {
	ratios := make([]float64, len(keys))
	for i := range keys {
		ratios[i] = c.ratio(truth[i], estimates[i])
	}
	c.Asked = newKeys(keys[:min(len(keys), mostKeys)])
	c.AskedRange = rangeOf(ratios)
}
