package selfit

import (
	"cmp"
	"context"

	"github.com/selfit-dev/selfit/model"
)

// Evaluation is a model's error on labelled queries.
type Evaluation struct {
	model.Metrics
	// Skipped counts the queries that were left out, and Guesses the estimates that rest on a guess.
	Skipped int `json:"skipped"`
	Guesses int `json:"guesses"`
	// Unlike counts those of the guesses whose queries are unlike a calibrated model's workload.
	Unlike int `json:"unlike,omitempty"`
	// Using is the part of the model that answered.
	Using model.Answerer `json:"using"`
	// Ranges is nil unless some estimate has an interval.
	Ranges *model.RangeMetrics `json:"ranges,omitempty"`
	Messages
}

// Evaluate compares the model's estimates with a workload's labels. Give it queries that the fit
// has not seen, to learn how well the model generalises.
func (m *Model) Evaluate(ctx context.Context, options Options, file File) (*Evaluation, error) {
	estimates, err := m.estimateFile(ctx, options, options.reader(), file)
	if err != nil {
		return nil, err
	}
	labels, err := estimates.set.Labels()
	if err != nil {
		return nil, err
	}
	totalRows := cmp.Or(labels.TotalRows, m.TotalRows)
	e := &Evaluation{
		Metrics: model.Evaluate(estimatesOf(estimates.Answers), labels.Selectivities, totalRows),
		Skipped: len(estimates.Skipped),
		Guesses: estimates.count(isGuess),
		Unlike:  estimates.count(model.Answer.Unlike),
		Using:   m.Answerer(),
	}
	if ranges := model.EvaluateRanges(estimates.Answers, labels.Selectivities, totalRows); ranges.Queries > 0 {
		e.Ranges = &ranges
	}
	if e.Ranges != nil && e.Ranges.Failed() {
		estimates.log.Warnf("the 90%% intervals held only %.0f%% of %d true values, so these queries are not like "+
			"the workload's, or the table has changed; fit again with some of them, or compare --using %s",
			100*e.Ranges.Held, e.Ranges.Queries, m.Uncalibrated().Answerer())
	}
	e.Messages = estimates.followedBy(messagesOf(estimates.log))
	return e, nil
}

func estimatesOf(answers []model.Answer) []float64 {
	estimates := make([]float64, len(answers))
	for i, a := range answers {
		estimates[i] = a.Estimate
	}
	return estimates
}
