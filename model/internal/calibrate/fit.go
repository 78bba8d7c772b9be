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
	Features        []float32
	Estimate, Truth float64
}

// Outcome is what a calibration made of examples that its trees had not seen either.
type Outcome struct{ Estimates, Lows, Highs []float64 }

// Fit returns a calibration for examples in random order, of which there are at least
// [FewestQueries]. Its Asked fields are left to the caller.
func Fit(ctx context.Context, describer Describer, examples []Example, seed uint64) (*Calibration, Outcome, error) {
	c := &Calibration{Describer: describer}
	features, ratios, truth := make([][]float32, len(examples)), make([]float64, len(examples)), make([]float64, len(examples))
	for i, e := range examples {
		features[i], ratios[i], truth[i] = e.Features, c.ratio(e.Truth, e.Estimate), e.Truth
	}
	data := newBinned(features)
	correction, predicted, err := crossBoost(ctx, data, features, ratios, correctionTrees, seed)
	if err != nil {
		return nil, Outcome{}, err
	}
	var outcome Outcome
	if outcome.Estimates, c.Fade = describer.chooseFade(examples, predicted, truth); c.Fade > 0 {
		c.Correction = &correction
	}

	sizes := make([]float64, len(examples))
	for i := range examples {
		ratios[i] = c.ratio(truth[i], outcome.Estimates[i])
		sizes[i] = math.Log(math.Abs(ratios[i]) + leastSpread)
		// Counts are whole, so a range need only come within half a row of one.
		ratios[i] = c.ratio(min(max(outcome.Estimates[i], truth[i]-c.Offset), truth[i]+c.Offset), outcome.Estimates[i])
	}
	var spreads []float64
	if c.Spread, spreads, err = crossBoost(ctx, data, features, sizes, spreadTrees, seed); err != nil {
		return nil, Outcome{}, err
	}
	c.setKinds(spreads, ratios)
	for i, estimate := range outcome.Estimates {
		kind := c.kindOf(spreads[i])
		outcome.Lows, outcome.Highs = append(outcome.Lows, c.times(estimate, kind.Low)), append(outcome.Highs, c.times(estimate, kind.High))
	}
	return c, outcome, nil
}

// crossBoost fits trees to all the examples. It also returns a prediction for each example
// from trees that were fitted without it.
func crossBoost(ctx context.Context, data *binned, features [][]float32, targets []float64, trees int, seed uint64) (Trees, []float64, error) {
	var whole Trees
	predicted := make([]float64, len(targets))
	err := parallel.For(ctx, treeFolds+1, func(fold int) error {
		var kept []int
		for i := range targets {
			if i%treeFolds != fold {
				kept = append(kept, i)
			}
		}
		fitted := data.boost(targets, kept, trees, seed+uint64(fold))
		if fold == treeFolds {
			whole = fitted
		}
		for i := fold; i < len(targets) && fold < treeFolds; i += treeFolds {
			predicted[i] = fitted.predict(features[i])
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
	least *= 1 - leastGain
	for fade := 1.0; fade > d.Offset && len(examples) >= fewestForCorrection; fade /= fadeStep {
		if estimates, relative, absolute := score(fade); relative < least && absolute <= absoluteAllowance*plainAbsolute {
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

// rangeOf returns the order statistics that a new ratio mostly falls between, as
// in conformal prediction, widened to hold 0. It sorts the ratios.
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
	c.Asked, c.AskedRange = newKeys(keys[:min(len(keys), mostKeys)]), rangeOf(ratios)
}
