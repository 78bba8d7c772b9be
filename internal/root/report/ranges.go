package report

import (
	"cmp"
	"slices"

	"github.com/selfit-dev/selfit/model"
)

// rangeRow says how the 90% ranges did on some of the queries.
type rangeRow struct{ Which, Held, Width string }

// rangeRows covers all the queries, and then each quarter by the size of the estimate.
func rangeRows(w *Workload) []rangeRow {
	order := make([]int, 0, len(w.Answers))
	for i, a := range w.Answers {
		if a.HasRange {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(w.Estimates[a], w.Estimates[b]) })
	var table []rangeRow
	add := func(which string, members []int) {
		answers, truth := make([]model.Answer, len(members)), make([]float64, len(members))
		for k, i := range members {
			answers[k], truth[k] = w.Answers[i], w.Truth[i]
		}
		if m := model.EvaluateRanges(answers, truth, w.TotalRows); m.Queries > 0 {
			table = append(table, rangeRow{which, percent(m.Held), times(m.MedianWidth)})
		}
	}
	add("All", order)
	for k, which := range []string{"Smallest quarter", "Second quarter", "Third quarter", "Largest quarter"} {
		add(which, order[k*len(order)/4:(k+1)*len(order)/4])
	}
	return table
}

// describeAnswer words an estimate's range, and why it is a guess. Either may be empty.
func describeAnswer(a model.Answer, totalRows int64) (likely, guess string) {
	switch {
	case a.HasRange && totalRows > 0:
		likely = "likely " + rows(a.Low, totalRows) + " to " + rows(a.High, totalRows)
	case a.HasRange:
		likely = "likely " + percent(a.Low) + " to " + percent(a.High)
	}
	if len(a.Guesses) > 0 {
		guess = "A guess: " + clip(a.Guesses[0].String(), 300)
	}
	return likely, guess
}
