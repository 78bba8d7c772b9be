package main

import (
	"context"
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/internal/root/report"
	"github.com/selfit-dev/selfit/model"
)

// fitAccuracy is how well a model answers its own workload, query by query. The certificate
// is about a mean, which can hide a few queries that are far off.
type fitAccuracy struct {
	model.Metrics
	// missPlace and ratioPlace are where the two worst queries stand.
	missPlace, ratioPlace string
	totalRows             int64
}

func measureAccuracy(ctx context.Context, m *model.Model, p *problem) (*fitAccuracy, error) {
	estimates, err := m.Uncalibrated().Estimate(ctx, p.Family)
	if err != nil {
		return nil, err
	}
	truth := p.Selectivities[:p.queries]
	metrics := model.Evaluate(estimates[:p.queries], truth, m.TotalRows)
	a := &fitAccuracy{Metrics: metrics, totalRows: m.TotalRows}
	for i := len(truth) - 1; i >= 0; i-- {
		if math.Abs(estimates[i]-truth[i]) == metrics.LInf {
			a.missPlace = p.file.Place(i)
		}
		if metrics.QError(estimates[i], truth[i]) == metrics.QMax {
			a.ratioPlace = p.file.Place(i)
		}
	}
	return a, nil
}

func (a *fitAccuracy) miss() string {
	if a.totalRows > 0 {
		return fmt.Sprintf("%s (%s rows)", brief(a.LInf), roughly(a.LInf*float64(a.totalRows)))
	}
	return brief(a.LInf)
}

// roughly gives a count or a ratio to about three digits.
func roughly(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", math.Round(100*x)/100)
}

func (a *fitAccuracy) table() [][]string {
	return [][]string{
		{"largest miss", a.miss() + ", on " + a.missPlace},
		{"q-error", fmt.Sprintf("%s at the median, %s at 95%% and %s at most, on these queries", roughly(a.Q50), roughly(a.Q95), roughly(a.QMax))},
	}
}

// complaint is empty unless a figure is bad.
func (a *fitAccuracy) complaint() string {
	switch {
	case report.MissIsLarge(a.Metrics):
		return fmt.Sprintf("the query on %s is missed by %s", a.missPlace, a.miss())
	case report.QErrorIsLarge(a.Metrics):
		return fmt.Sprintf("some of the workload's own queries are far off: the q-error is %s at 95%%, and %s on %s", roughly(a.Q95), roughly(a.QMax), a.ratioPlace)
	}
	return ""
}

func heldOutTable(h *model.HeldOut) [][]string {
	m := &h.Metrics
	correction := "none, since it did not help on the queries that were left out; estimates are the plain ones"
	if h.Corrected {
		correction = fmt.Sprintf("lowers the q-error at 95%% from %s; corrected estimates are not certified", roughly(h.Plain.Q95))
	}
	return [][]string{
		{"new queries", fmt.Sprintf("expect a q-error of %s at the median, %s at 95%% and %s at 99%%, if they are like these (cross-validated)",
			roughly(m.Q50), roughly(m.Q95), roughly(m.Q99))},
		{"ranges", fmt.Sprintf("held %.0f%% of the counts that were left out; the median one spans a factor of %s", 100*h.Ranges.Held, roughly(h.Ranges.MedianWidth))},
		{"correction", correction},
	}
}
