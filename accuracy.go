package selfit

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/root/problem"
	"github.com/selfit-dev/selfit/model"
)

// Accuracy is how well a model answers its own workload, query by query. The certificate is about
// a mean, which can hide a few queries that are far off.
type Accuracy struct {
	model.Metrics
	// LInfPlace and QMaxPlace say where the queries with the largest error and the largest q-error
	// stand, as "line 7".
	LInfPlace string `json:"-"`
	QMaxPlace string `json:"-"`
}

func measureAccuracy(ctx context.Context, m *model.Model, p *problem.Problem) (*Accuracy, error) {
	estimates, err := m.Uncalibrated().Estimate(ctx, p.Family)
	if err != nil {
		return nil, err
	}
	queries := p.File.Len() // any further ranges are the earlier sizes of a table that grew
	truth := p.Selectivities[:queries]
	a := &Accuracy{Metrics: model.Evaluate(estimates[:queries], truth, m.TotalRows)}
	for i := queries - 1; i >= 0; i-- { // backwards, so that the first of equals is named
		if math.Abs(estimates[i]-truth[i]) == a.LInf {
			a.LInfPlace = p.File.Place(i)
		}
		if a.QError(estimates[i], truth[i]) == a.QMax {
			a.QMaxPlace = p.File.Place(i)
		}
	}
	return a, nil
}
