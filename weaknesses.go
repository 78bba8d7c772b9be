package selfit

import (
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/report"
	"github.com/selfit-dev/selfit/model"
)

// judge puts into words what is wrong with a model, given the options that it was fitted with.
// Each of its methods returns a sentence with the cure, or "" if there is nothing to say.
type judge struct {
	*Model
	options FitOptions
}

// weaknesses tells of what a certificate does not show, and of parts that were asked for and left out.
func (j judge) weaknesses() []string {
	found := []string{j.massOnBoundaries()}
	if j.Status == core.TimedOut {
		found = append(found, j.cutShort()) // which explains any missing part
	} else if j.Accuracy != nil {
		found = append(found, j.missingDensity(), j.missingCalibration(), j.missedQueries())
	}
	return slices.DeleteFunc(found, func(sentence string) bool { return sentence == "" })
}

func (j judge) massOnBoundaries() string {
	// Less mass than this moves no estimate by more than the default delta.
	share := j.Rounding.OnBoundaries
	if share <= core.L1.DefaultDelta() {
		return ""
	}
	return fmt.Sprintf("%.3g%% of the model's mass lies on the boundaries of queries, where rounding decides; "+
		"a program that rounds differently may count it in other queries", 100*share)
}

func (j judge) cutShort() string {
	if !j.Certified {
		return "" // whyUncertified tells of it
	}
	limit := "--timeout"
	if j.options.Timeout == 0 {
		limit = "the deadline"
	}
	return limit + " cut the fit short; the model is certified, but a whole fit may estimate unseen queries better"
}

func (j judge) hasDensity() bool {
	_, has := j.DensityError()
	return has
}

func (j judge) missingDensity() string {
	switch {
	case j.options.Settings.SkipDensity || j.hasDensity():
		return ""
	case !j.decomposes && j.options.KeepDensity:
		return fmt.Sprintf("the family %s has no density, so the model is points alone", j.Family)
	case j.decomposes && j.LowerBound == 0:
		return "the model is points alone, since a condition has too many ORs to take apart, " +
			"or no density came within --delta"
	}
	return ""
}

func (j judge) missingCalibration() string {
	if _, calibrated := j.HeldOut(); calibrated || !j.options.Settings.Calibrate {
		return ""
	}
	return fmt.Sprintf("there are too few different queries to calibrate, so estimates are the plain ones, "+
		"without intervals; it takes %d", model.FewestToCalibrate)
}

// missedQueries tells of queries of the workload that a certified model is far off on.
func (j judge) missedQueries() string {
	var complaint string
	switch a := j.Accuracy; {
	case !j.Certified:
		return "" // whyUncertified covers this
	case report.MissIsLarge(a.Metrics):
		complaint = fmt.Sprintf("the query on %s is missed by %s", a.LInfPlace, words.ShareAndRows(a.LInf, j.TotalRows))
	case report.QErrorIsLarge(a.Metrics):
		complaint = fmt.Sprintf(
			"some of the workload's own queries are far off: the q-error is %s at 95%%, and %s on %s",
			words.Roughly(a.Q95), words.Roughly(a.QMax), a.QMaxPlace)
	default:
		return ""
	}
	switch {
	case j.LowerBound > 0:
		return complaint + "; the queries contradict one another, and selfit conflicts shows where"
	case j.hasDensity():
		return complaint + "; a smaller --delta or --loss linf may fit it better"
	case j.decomposes:
		return complaint + "; --density resolves what points cannot"
	}
	return complaint + "; a larger --max-points resolves smaller queries"
}

// whyUncertified never claims that a better model exists, since either end of the gap between
// the error and the lower bound may be the loose one.
func (j judge) whyUncertified() string {
	const (
		unknown = "the model may or may not be the best possible"
		stalled = "more work stopped narrowing the gap, so " + unknown
	)
	var why string
	switch settings := j.options.Settings; {
	case j.Queries == 0:
		why = "statistics alone prove nothing; give a WORKLOAD"
	case j.Status == core.Interrupted:
		why = "the fit was interrupted before the gap closed; --warm-start carries on from this model"
	case j.Status == core.SizeLimited:
		why = fmt.Sprintf("--max-points %d cost the certificate, which a larger model had; raise it, or raise --delta",
			settings.MaxPoints)
	case j.Status == core.TimedOut && j.options.Timeout == 0:
		why = "the deadline passed before the gap closed; allow more time, or raise --delta"
	case j.Status == core.TimedOut:
		why = fmt.Sprintf("--timeout %v passed before the gap closed; allow more time, or raise --delta",
			j.options.Timeout)
	case settings.Oracle == core.OracleSearch:
		why = fmt.Sprintf("--oracle %s proves no lower bound, so %s; try --oracle auto", settings.Oracle, unknown)
	case j.Rounding.Avoided:
		why = "where boundaries meet, rounding makes cells that no real point lies in; the model keeps out of them, " +
			"but the lower bound must allow for them; move the queries' boundaries apart, or raise --delta"
	case j.LowerBound <= j.Delta:
		why = stalled + "; no contradiction is proven, and the search can miss small cells among many columns " +
			"or very different scales; say what you know of the columns with --integer and --domain, or raise --delta"
	default:
		why = stalled + "; raise --delta, or look for contradictory queries with selfit conflicts"
	}
	return "not certified: " + why
}
