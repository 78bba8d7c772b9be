package calibrate

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
)

// Calibration corrects estimates of queries like a workload's, and gives them ranges. All
// its ratios are natural logarithms, of selectivities plus the offset.
type Calibration struct {
	Describer
	// Correction predicts the ratio of truth to estimate. It is nil if that did not help.
	Correction *Trees `json:"correction,omitempty"`
	// Fade is the estimate at which the correction is halved.
	Fade float64 `json:"fade"`
	// Spread predicts the size of what is left, and so picks one of the Kinds.
	Spread Trees  `json:"spread"`
	Kinds  []Kind `json:"kinds"`
	// Asked holds the keys of the workload's own queries, which are not corrected, and
	// AskedRange is how closely those were fitted.
	Asked      Keys `json:"asked"`
	AskedRange Kind `json:"asked_range"`
	// Support is nil in an older file, whose calibration then applies to every query.
	Support *Support `json:"support,omitempty"`
}

// Kind is the queries whose spread is at most UpTo, and above that of the kind before.
// Nine in ten of their ratios of truth to estimate were from Low to High.
type Kind struct {
	UpTo float64 `json:"up_to,omitempty"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// Check reports a calibration that cannot be used on so many axes.
func (c *Calibration) Check(axes int) error {
	missesEstimate := func(k Kind) bool { return k.Low > 0 || k.High < 0 }
	switch {
	case !(c.Offset > 0 && c.Offset <= 1) || c.Fade < 0:
		return errors.New("its offset must be a selectivity above 0, and its fade cannot be negative")
	case slices.ContainsFunc(c.Columns, func(j int) bool { return j < 0 || j >= axes }):
		return errors.New("it names a column that the model lacks")
	case len(c.Kinds) == 0 || slices.ContainsFunc(c.Kinds, missesEstimate) || missesEstimate(c.AskedRange):
		return errors.New("it must have ranges, and they must hold the estimate")
	case c.Correction != nil:
		if err := c.Correction.check(c.count()); err != nil {
			return err
		}
	}
	return cmp.Or(c.Spread.check(c.count()), c.Support.check(axes))
}

// times applies a ratio to a selectivity. It undoes [Describer.ratio].
func (d *Describer) times(selectivity, ratio float64) float64 {
	if ratio == 0 || math.IsNaN(ratio) {
		return selectivity
	}
	return min(max((selectivity+d.Offset)*math.Exp(ratio)-d.Offset, 0), 1)
}

// ratio is the logarithm of truth over estimate, with the offset added to both.
func (d *Describer) ratio(truth, estimate float64) float64 {
	return math.Log((truth + d.Offset) / (estimate + d.Offset))
}

// corrected applies a predicted ratio. Large estimates are near the truth already, and the
// same ratio would cost them most in absolute error, so it fades: an estimate as large as
// fade gets half of the ratio, and one three times as large gets a tenth.
func (d *Describer) corrected(estimate, predicted, fade float64) float64 {
	if fade == 0 {
		return estimate
	}
	size := max(estimate, d.times(estimate, predicted)) / fade
	return d.times(estimate, predicted/(1+size*size))
}

func (c *Calibration) kindOf(spread float64) Kind {
	return c.Kinds[sort.Search(len(c.Kinds)-1, func(k int) bool { return spread <= c.Kinds[k].UpTo })]
}

// Result is what a calibration makes of one query.
type Result struct {
	// Estimate is corrected, and Low and High are the ends of its 90% interval.
	Estimate, Low, High float64
	// Novelty is nil unless the query is unlike the examples. Its estimate is then left as it
	// was, and its range is from 0 to 1.
	Novelty *Novelty
	// Faint is as [Support] explains.
	Faint bool
}

// Apply calibrates an estimate. It asks for a description only if the workload did not ask that
// very query.
func (c *Calibration) Apply(space core.Space, key Key, estimate float64, describe func() Description) Result {
	if c.Asked.has(key) {
		return c.within(c.AskedRange, estimate)
	}
	q := describe()
	corrected := estimate
	if c.Correction != nil {
		corrected = c.corrected(estimate, c.Correction.predict(q.Features), c.Fade)
	}
	result := c.within(c.kindOf(c.Spread.predict(q.Features)), corrected)
	if c.Support != nil {
		measured := c.Support.measure(q, -1)
		if novelty := c.Support.noveltyOf(space, q.Traits, measured); novelty != nil {
			result = Result{Estimate: estimate, Low: 0, High: 1, Novelty: novelty}
		}
		result.Faint = measured[smallness] >= c.Support.FaintFrom
	}
	return result
}

func (c *Calibration) within(kind Kind, estimate float64) Result {
	return Result{Estimate: estimate, Low: c.times(estimate, kind.Low), High: c.times(estimate, kind.High)}
}
