package report

import (
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// verdict says in plain words how good a fit is.
type verdict struct {
	// Tone is good, mixed or poor.
	Tone            string
	Badge, Headline string
	Story           []string
	Facts           []fact
	Advice          []advice
	// HeldOut comes before all of that. It is empty if no query was held out.
	HeldOut      string
	HeldOutFacts []fact
}

// fact is a figure with its name, and a few words on what it means.
type fact struct{ Label, Value, Note string }

// advice is something to try, and the flag of selfit fit that does it, if any.
type advice struct{ Flag, Text string }

var lossMeanings = map[core.Loss]string{
	core.L1:   "mean absolute error",
	core.L2:   "mean squared error",
	core.LInf: "largest error",
}

func verdictOn(m *model.Model, w, test *Workload) verdict {
	v := certificateVerdict(m, w)
	v.addMisses(m, w)
	v.leadWithHeldOut(m, test)
	return v
}

// certificateVerdict says what the fit has proven, and what to try if that is not enough.
func certificateVerdict(m *model.Model, w *Workload) verdict {
	if densityError, ok := m.DensityError(); ok {
		m = m.Uncalibrated() // a copy
		m.Error = densityError
	}
	measured := m.Loss.Of(w.Estimates, w.Truth)
	// The certificate is about the fitted workload, and says nothing of another.
	rounding := 1e-12 + 1e-6*m.Error
	otherSize := m.Queries != 0 && m.Queries != len(w.Truth)
	if otherSize || math.Abs(measured-m.Error) > rounding {
		return foreignVerdict(m, w, measured)
	}
	gap := max(0, m.Error-m.LowerBound)
	v := verdict{
		Story: []string{errorInWords(m.Loss, m.Error, w)},
		Facts: []fact{
			{"Error", brief(m.Error), fmt.Sprintf("%s (%v)", lossMeanings[m.Loss], m.Loss)},
			{"Lower bound", brief(m.LowerBound), "proven: no table does better"},
			{"Gap", brief(gap), "error minus lower bound"},
			{"Tolerance δ", brief(m.Delta), "the gap that was allowed"},
		},
	}
	if m.LowerBound > 0 {
		v.Story = append(v.Story, fmt.Sprintf(
			"No table, within the columns' domains and types, can give all these selectivities: "+
				"the error of every one is at least %s.", brief(m.LowerBound)))
	}
	switch {
	case !m.Certified:
		v.Tone, v.Badge = "poor", "Not certified"
		v.Headline = "A better fit may exist."
		v.Story = append(v.Story, fmt.Sprintf(
			"The best possible error is somewhere from %s to %s, a gap of more than the %s that was allowed. %s",
			brief(m.LowerBound), brief(m.Error), brief(m.Delta), stopReasons[m.Status]))
		v.Advice = remedies(m, gap)
	case m.Error > m.Delta:
		v.Tone, v.Badge = "mixed", "Certified"
		v.Headline = "The fit is about as good as any can be, but the queries contradict each other."
		v.Story = append(v.Story, fmt.Sprintf("This model is proven to be within %s of the best possible.", brief(gap)))
		v.Advice = []advice{
			checkWorst,
			{"--domain", "If the fit was given a domain or whole-number columns, check that they leave room for every query."},
		}
	default:
		v.Tone, v.Badge = "good", "Certified"
		v.Headline = "The model fits the workload."
		v.Story = append(v.Story, fmt.Sprintf("No model of any size can lower the error by more than %s.", brief(gap)))
	}
	return v
}

// foreignVerdict is for a workload other than the one that the model was fitted to.
func foreignVerdict(m *model.Model, w *Workload, measured float64) verdict {
	own := "was not certified"
	if m.Certified {
		own = "was certified"
	}
	return verdict{
		Tone: "mixed", Badge: "No certificate here", Headline: "This is not the workload that the model was fitted to.",
		Story: []string{
			errorInWords(m.Loss, measured, w),
			fmt.Sprintf("On its own workload the model %s, with an error of %s. That proves nothing about these queries.",
				own, brief(m.Error)),
		},
		Facts: []fact{
			{"Error here", brief(measured), fmt.Sprintf("%s (%v)", lossMeanings[m.Loss], m.Loss)},
			{"Error of the fit", brief(m.Error), "on its own workload"},
			{"Lower bound of the fit", brief(m.LowerBound), "on its own workload"},
			{"Tolerance δ", brief(m.Delta), "the gap that was allowed"},
		},
		Advice: []advice{
			{"--test", "If these queries were held out, report on the fitted workload and name this file with that flag."},
			{"--warm-start", "If the table or the workload has changed, fit again from this model."},
		},
	}
}

func errorInWords(loss core.Loss, size float64, w *Workload) string {
	sentence := "Over the %s of %s, an estimate is off by %s on average."
	switch loss {
	case core.L2:
		sentence = "Over the %s of %s, an estimate is off by %s in root mean square."
		size = math.Sqrt(size)
	case core.LInf:
		sentence = "Over the %s of %s, no estimate is off by more than %s."
	}
	amount := percent(size) + " of the table"
	if w.TotalRows > 0 {
		amount += fmt.Sprintf(" (%s of its %s rows)", rows(size, w.TotalRows), grouped(float64(w.TotalRows)))
	}
	return fmt.Sprintf(sentence, count(len(w.Truth), "query", "queries"), clip(w.Name, longestFileName), amount)
}

var stopReasons = map[core.Status]string{
	core.EffortSpent: "The fit stopped when more work no longer narrowed it.",
	core.SizeLimited: "The gap did close, but not with as few points as were allowed.",
	core.TimedOut:    "The fit ran out of time.",
	core.Interrupted: "The fit was interrupted.",
}

var checkWorst = advice{"selfit conflicts", "Run it on the workload to list the queries that cannot all be true. " +
	"Stale or mistyped counts also tend to stand out among those that fit worst, below."}

// remedies says how a fit that is not certified might close its gap.
func remedies(m *model.Model, gap float64) []advice {
	// Rounded up to two digits, so that this very fit would pass.
	unit := math.Pow10(int(math.Floor(math.Log10(max(gap, nearZero)))) - 1)
	accept := advice{"--delta " + brief(math.Ceil(gap/unit)*unit), "Accept the gap that was reached."}
	goOn := advice{"--warm-start", "Go on from this model."}
	switch m.Status {
	case core.SizeLimited:
		points := count(m.Points.Len(), "point", "points")
		return []advice{{"--max-points", fmt.Sprintf("Allow more than %s, or leave the flag out.", points)}, accept}
	case core.TimedOut:
		return []advice{{"--timeout", "Allow more time, or leave the flag out."}, goOn, accept}
	case core.Interrupted:
		return []advice{goOn}
	default:
		return []advice{
			checkWorst,
			{"--oracle exact", "Pay for a proof in every round. A family that only searches cannot prove a bound above 0."},
			{"--domain", "Say where each column's values lie, which leaves less to search."},
			accept,
		}
	}
}
