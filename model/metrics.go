package model

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// Metrics says how far estimates are from the true selectivities.
type Metrics struct {
	Queries int `json:"queries"`
	// L1 is the mean absolute error, L2 the mean squared error, RMS its root, and
	// LInf the largest error.
	L1   float64 `json:"l1"`
	L2   float64 `json:"l2"`
	RMS  float64 `json:"rms"`
	LInf float64 `json:"linf"`
	// A query's q-error is the larger of its estimate and its truth over the
	// smaller, once both are raised to at least Floor. Percentiles interpolate
	// linearly between queries.
	Q50   float64 `json:"q50"`
	Q95   float64 `json:"q95"`
	Q99   float64 `json:"q99"`
	QMax  float64 `json:"qmax"`
	Floor float64 `json:"q_floor"`
}

// Evaluate compares one estimate with each true selectivity. The q-error's floor
// is one row, or 1e-5 if totalRows is 0.
func Evaluate(estimates, truth []float64, totalRows int64) Metrics {
	floor := qFloor(totalRows)
	ratios := make([]float64, len(truth))
	for i := range truth {
		ratios[i] = Metrics{Floor: floor}.QError(estimates[i], truth[i])
	}
	slices.Sort(ratios)
	l2 := core.L2.Of(estimates, truth)
	return Metrics{
		Queries: len(truth),
		L1:      core.L1.Of(estimates, truth),
		L2:      l2,
		RMS:     math.Sqrt(l2),
		LInf:    core.LInf.Of(estimates, truth),
		Q50:     percentile(ratios, 50),
		Q95:     percentile(ratios, 95),
		Q99:     percentile(ratios, 99),
		QMax:    percentile(ratios, 100),
		Floor:   floor,
	}
}

// QError returns one query's q-error, at the same floor.
func (m Metrics) QError(estimate, truth float64) float64 {
	a, b := max(estimate, m.Floor), max(truth, m.Floor)
	return max(a/b, b/a)
}

// qFloor is the selectivity of one row, in a table of 100,000 if the size is unknown.
func qFloor(totalRows int64) float64 {
	if totalRows > 0 {
		return 1 / float64(totalRows)
	}
	return 1e-5
}

// RangeMetrics says how well the answers' ranges did.
type RangeMetrics struct {
	// Queries is how many answers had a range.
	Queries int `json:"queries"`
	// Held is the share of those that held the truth, to within half the q-error's floor.
	Held float64 `json:"held"`
	// MedianWidth is the median of High/Low, once both are raised to at least that floor.
	MedianWidth float64 `json:"median_width"`
}

// EvaluateRanges compares one answer with each true selectivity.
func EvaluateRanges(answers []Answer, truth []float64, totalRows int64) RangeMetrics {
	floor := qFloor(totalRows)
	held := 0
	var widths []float64
	for i, a := range answers {
		if !a.HasRange {
			continue
		}
		widths = append(widths, max(a.High, floor)/max(a.Low, floor))
		if a.Low-floor/2 <= truth[i] && truth[i] <= a.High+floor/2 {
			held++
		}
	}
	slices.Sort(widths)
	return RangeMetrics{
		Queries:     len(widths),
		Held:        float64(held) / float64(max(len(widths), 1)),
		MedianWidth: percentile(widths, 50),
	}
}

// percentile follows NumPy's default and SQL's percentile_cont, which gonum's
// quantiles do not.
func percentile(sorted []float64, percent float64) float64 {
	if len(sorted) == 0 {
		return 1
	}
	whole, fraction := math.Modf(percent / 100 * float64(len(sorted)-1))
	below := sorted[int(whole)]
	above := sorted[min(int(whole)+1, len(sorted)-1)]
	return below + fraction*(above-below)
}
