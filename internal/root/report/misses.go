package report

import (
	"fmt"

	"github.com/selfit-dev/selfit/model"
)

// A fit earns a warning past these. They are matters of judgement.
const (
	largeMiss             = 0.02 // of the table, which is twenty times the default delta
	largeQ95, largeQError = 2, 10
)

// MissIsLarge reports whether a model is far off on one of its own queries.
func MissIsLarge(m model.Metrics) bool { return m.LInf > largeMiss }

// QErrorIsLarge reports whether a model's own queries are off by large factors.
func QErrorIsLarge(m model.Metrics) bool { return m.Q95 > largeQ95 || m.QMax > largeQError }

// addMisses adds what a mean error hides.
func (v *verdict) addMisses(m *model.Model, w *Workload) {
	metrics := model.Evaluate(w.Estimates, w.Truth, w.TotalRows)
	size := "of the table"
	if w.TotalRows > 0 {
		size = rows(metrics.LInf, w.TotalRows) + " rows"
	}
	v.Facts = append(v.Facts,
		fact{"Largest miss", percent(metrics.LInf), size},
		fact{"q-error, 95%", times(metrics.Q95), "on the workload; at most " + times(metrics.QMax)})
	if v.Tone != "good" || !MissIsLarge(metrics) && !QErrorIsLarge(metrics) {
		return
	}
	v.Tone = "mixed"
	v.Headline = "The mean error is small, but some of the workload's own queries are far off."
	v.Story = append(v.Story, fmt.Sprintf(
		"That is about the mean: one query is missed by %s of the table, and one by a factor of %s.",
		percent(metrics.LInf), brief(metrics.QMax)))
	v.Advice = []advice{checkWorst, {"--loss linf", "Make the largest miss the thing to lower."}}
	if m.Answerer() == model.Points {
		v.Advice = append(v.Advice, advice{"--density", "Resolve queries that are too small for the points. " +
			"For other families than boxes and SQL, raise --max-points."})
	}
}

// leadWithHeldOut puts first what queries that the fit did not see have shown: those of a
// test, or else of the model's cross-validation.
func (v *verdict) leadWithHeldOut(m *model.Model, test *Workload) {
	held, ok := m.HeldOut()
	source := "that cross-validation left out"
	if test != nil {
		held.Metrics = model.Evaluate(test.Estimates, test.Truth, test.TotalRows)
		held.Ranges = model.EvaluateRanges(test.Answers, test.Truth, test.TotalRows)
		source = "of " + clip(test.Name, longestFileName) + ", which the fit did not see"
	} else if !ok {
		return
	}
	h := &held.Metrics
	v.HeldOut = fmt.Sprintf("On the %s %s, half of the estimates are within %s of the truth, and 19 in 20 within %s.",
		count(h.Queries, "query", "queries"), source, times(h.Q50), times(h.Q95))
	v.HeldOutFacts = []fact{
		{"Held-out q-error, median", times(h.Q50), "estimate and truth, larger over smaller"},
		{"Held-out q-error, 95%", times(h.Q95), "at most " + times(h.QMax)},
		{"Held-out largest miss", percent(h.LInf), "of the table"},
	}
	if held.Ranges.Queries > 0 {
		width := "median width " + times(held.Ranges.MedianWidth)
		v.HeldOutFacts = append(v.HeldOutFacts, fact{"90% intervals held", percent(held.Ranges.Held), width})
	}
}
