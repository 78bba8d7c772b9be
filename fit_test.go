package selfit_test

import (
	"context"
	"errors"
	"math"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// The constants of prices.csv are whole, but its labels need prices between 5 and 6.
func TestAGuessedTypeCarriesNoProof(t *testing.T) {
	w := must(selfit.Open(t.Context(), selfit.Options{}, "testdata/prices.csv"))
	m := must(w.Fit(t.Context(), model.Settings{}))
	if m.LowerBound != 0 || m.Error > m.Delta || m.Assumptions != nil || !mentions(m.Warnings, `the type guessed for column "price"`) {
		t.Errorf("error %v, lower bound %v, assuming %q, warnings %q", m.Error, m.LowerBound, m.Assumptions, m.Warnings)
	}
	findings := must(w.Conflicts(t.Context(), selfit.ProofOptions{}))
	if len(findings.Conflicts) > 0 || !findings.Complete || !mentions(findings.Allowed, "values between the constants") {
		t.Errorf("got %+v", findings)
	}
	if b := must(w.Bound(t.Context(), selfit.ProofOptions{}, "price > 5 AND price < 6")).Queries[0]; b.LeastRows != 3 || b.MostRows != 3 {
		t.Errorf("got from %d to %d rows, want 3", b.LeastRows, b.MostRows)
	}
}

func TestADeclaredTypeDoesCarryAProof(t *testing.T) {
	options := selfit.Options{Types: map[string]core.Type{"price": core.Integer}}
	w := must(selfit.Open(t.Context(), options, "testdata/prices.csv"))
	if m := must(w.Fit(t.Context(), quick)); math.Abs(m.LowerBound-0.375) > m.Delta {
		t.Errorf("the lower bound is %v, want 0.375", m.LowerBound)
	}
	if findings := must(w.Conflicts(t.Context(), selfit.ProofOptions{})); len(findings.Conflicts) != 1 {
		t.Errorf("got %+v", findings)
	}
}

func TestALowerBoundNamesItsAssumptions(t *testing.T) {
	m := fit(t, selfit.Options{}, quick, text("where,rows,total_rows", "x < 1.5,10,100", "x < 1.5,180,200"))
	if m.LowerBound == 0 || !mentions(m.Assumptions, "kept its distribution") || !mentions(m.Weaknesses, "contradict one another") {
		t.Errorf("lower bound %v, assuming %q, weaknesses %q", m.LowerBound, m.Assumptions, m.Weaknesses)
	}
}

const statisticsHeader = "attname,null_frac,n_distinct,most_common_vals,most_common_freqs,histogram_bounds"

func TestCallsLeaveAWorkloadAsItWas(t *testing.T) {
	options := selfit.Options{Statistics: text(statisticsHeader, `x,0.1,2,"{0.5,3}","{0.4,0.5}",`)}
	w := must(selfit.Read(t.Context(), options, text("id,x_min,x_max,rows,total_rows", "a,,1,40,100", "b,2,,50,100")))
	first := must(w.Fit(t.Context(), quick))
	findings := must(w.Conflicts(t.Context(), selfit.ProofOptions{}))
	must(w.Bound(t.Context(), selfit.ProofOptions{}, "x > 3"))
	second := must(w.Fit(t.Context(), quick))
	if written(t, first.Write) != written(t, second.Write) || !reflect.DeepEqual(first.Messages, second.Messages) {
		t.Errorf("the second fit differs, with the warnings %q and %q", first.Warnings, second.Warnings)
	}
	if !first.Space[0].Nullable || !mentions(findings.Allowed, "missing values") {
		t.Errorf("the statistics' NULLs are for the fit alone, but got %+v and %q", first.Space[0], findings.Allowed)
	}
}

func TestMessagesAreValuesAndAreHeardBeforeAFailure(t *testing.T) {
	var heard []string
	options := selfit.Options{Warn: func(text string) { heard = append(heard, text) }}
	m := fit(t, options, quick, text("id,x_min,x_max,selectivity", "a,0,1,0.5"))
	if !mentions(m.Warnings, `ignoring 1 column`) || !slices.Equal(heard, m.Warnings) {
		t.Errorf("heard %q, and got %q", heard, m.Warnings)
	}

	heard = nil
	options.Nullable = []string{"y"}
	_, err := selfit.Read(t.Context(), options, text("id,x_min,x_max,selectivity", "a,0,1,0.5"))
	if err == nil || !mentions(heard, "ignoring 1 column") {
		t.Errorf("heard %q before %v", heard, err)
	}
}

func TestDomainsOfDatesSuitTheirColumn(t *testing.T) {
	var options selfit.Options
	if err := options.AddDomain("day=1970-01-02:1970-01-31"); err != nil {
		t.Fatal(err)
	}
	m := fit(t, options, quick, text("where,selectivity", "day < DATE '1970-01-10',0.5"))
	if got := m.Space[0].Domain; got != (core.Interval{Min: 1, Max: 30}) {
		t.Errorf("the domain is %v", got)
	}
}

func TestSeveralFilesFitTogether(t *testing.T) {
	w := must(selfit.Open(t.Context(), selfit.Options{}, "examples/titanic/class-sex.csv", "examples/titanic/class-survived.csv"))
	if m := must(w.Fit(t.Context(), quick)); !m.Certified || len(m.Space) != 3 {
		t.Errorf("certified %v, with the columns %q", m.Certified, m.Space.Names())
	}
}

func TestStatisticsAloneMakeAnUncertifiedModel(t *testing.T) {
	options := selfit.Options{Statistics: text(statisticsHeader, `state,0,2,"{CA,NY}","{0.7,0.3}",`)}
	m := fit(t, options, model.Settings{})
	answer := must(m.Estimate(t.Context(), "state = 'NY'"))
	if math.Abs(answer.Estimate-0.3) > 0.01 || m.Certified || !strings.Contains(m.WhyUncertified, "statistics alone") {
		t.Errorf("got %v, and %q", answer.Estimate, m.WhyUncertified)
	}
}

func TestACatalogGivesTypesAndConstraints(t *testing.T) {
	options := selfit.Options{Catalog: selfit.File{Name: "testdata/catalog.json"}}
	m := fit(t, options, quick, selfit.File{Name: "testdata/prices.csv"})
	if price := m.Space[0]; price.Subtype != core.Numeric || price.Domain.Min != 0 || price.Nullable || m.Warnings != nil {
		t.Errorf("got %+v, with the warnings %q", price, m.Warnings)
	}
}

func TestAFamilyIsRememberedByItsModel(t *testing.T) {
	own := disc()
	own.Name = "mine"
	for name, options := range map[string]selfit.Options{
		"mine": {Kind: &own},
		"disc": {Plugin: must(exec.LookPath("selfit-family-disc"))},
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv("PATH", "") // so that no name can be looked up
			balls := selfit.File{Name: "testdata/balls.csv"}
			m := fit(t, options, quick, balls)
			if e := must(m.Evaluate(t.Context(), selfit.Options{}, balls)); m.Family != name || e.L1 > m.Delta {
				t.Errorf("the family %s has the error %v", m.Family, e.L1)
			}
			if again := fit(t, selfit.Options{WarmStart: m}, quick, balls); again.Family != name || !again.Certified {
				t.Errorf("a warm start has the family %s, and certified is %v", again.Family, again.Certified)
			}
		})
	}
}

func TestAnEndedContextLeavesTheBestModelSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	endless := model.Settings{Settings: core.Settings{Schedule: core.Theory, Delta: 1e-6}}
	endless.Progress = func(p core.Progress) {
		if p.Round > 0 {
			cancel()
		}
	}
	w := must(selfit.Read(ctx, selfit.Options{}, text("x_min,x_max,selectivity", "0,1,0.2", "0,1,0.6")))
	if m := must(w.Fit(ctx, endless)); m.Status != core.Interrupted || !strings.Contains(m.WhyUncertified, "interrupted") {
		t.Errorf("got %v, and %q", m.Status, m.WhyUncertified)
	}
}

func TestWrongCallsAreToldFromBadFiles(t *testing.T) {
	ctx := t.Context()
	failure := func(_ any, err error) error { return err }
	w := must(selfit.Read(ctx, selfit.Options{}, people))
	statistics := must(selfit.Read(ctx, selfit.Options{Statistics: text(statisticsHeader, "x,0,1,{1},{1},")}))
	twoTypes := selfit.Options{Types: map[string]core.Type{"age": core.Integer}, Subtypes: map[string]core.Subtype{"age": core.UUID}}
	for name, err := range map[string]error{
		"no file":             failure(selfit.Open(ctx, selfit.Options{})),
		"two types":           failure(selfit.Read(ctx, twoTypes, people)),
		"several of balls":    failure(selfit.Read(ctx, selfit.Options{Family: "ball"}, people, people)),
		"another size":        failure(w.Fit(ctx, model.Settings{TotalRows: 7})),
		"tolerance":           failure(w.Conflicts(ctx, selfit.ProofOptions{Tolerance: new(math.NaN())})),
		"proof of statistics": failure(statistics.Bound(ctx, selfit.ProofOptions{}, "x = 1")),
		"no density":          failure(statistics.Fit(ctx, model.Settings{SkipDensity: true})),
		"nothing to label":    failure(selfit.Label(ctx, selfit.Options{}, selfit.LabelOptions{Table: people})),
		"domain":              new(selfit.Options).AddDomain("9:1"),
	} {
		if !errors.Is(err, selfit.ErrWrongCall) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := selfit.Open(ctx, selfit.Options{}, "absent.csv"); err == nil || errors.Is(err, selfit.ErrWrongCall) {
		t.Errorf("a missing file gives %v", err)
	}
}
