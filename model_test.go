package selfit_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/big"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/prove"
)

func TestASavedModelOpensAndVerifies(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.json")
	fitted := fit(t, selfit.Options{}, quick, people)
	if err := fitted.Save(path); err != nil {
		t.Fatal(err)
	}
	m := must(selfit.Load(path))
	if read := must(selfit.ReadModel(text(written(t, fitted.Write)))); written(t, read.Write) != written(t, m.Write) {
		t.Error("a path and a reader give different models")
	}
	if v := must(m.Verify(t.Context(), selfit.Options{}, people)); !v.Verified || !v.Certified {
		t.Errorf("got %+v", v)
	}
	changed := text("where,rows", "age < 18,900", "age >= 65,150", "age >= 18 AND age < 65,600", "state = 'NY',400", "state = 'NY' AND age >= 65,100")
	if v := must(m.Verify(t.Context(), selfit.Options{}, changed)); v.Verified || v.Certified || len(v.Faults) == 0 {
		t.Errorf("a changed label gives %+v", v)
	}
	if _, err := m.Using(model.Density); err == nil || must(m.Using(model.Points)).Answerer() != model.Points {
		t.Error("a model of points alone must answer with those, and no density")
	}
}

func TestEstimatesTellOfSkipsAndGuesses(t *testing.T) {
	m := fit(t, selfit.Options{}, model.Settings{}, people)
	if answer := must(m.Estimate(t.Context(), "state = 'TX'")); len(answer.Guesses) != 1 {
		t.Errorf("an unseen state gives %+v", answer)
	}
	if _, err := m.EstimateWith(t.Context(), selfit.Options{Family: "ball"}, "age < 18"); !errors.Is(err, selfit.ErrWrongCall) {
		t.Errorf("a condition as a ball gives %v", err)
	}

	queries := text("where,estimate", "age < random(),1", "age < 18,1", "state = 'TX',1")
	e := must(m.EstimateFile(t.Context(), selfit.Options{SkipUnsupported: true}, queries))
	if !slices.Equal(e.Skipped, []int{0}) || math.Abs(e.Answers[0].Estimate-0.25) > 0.01 ||
		!mentions(e.Warnings, "skipped 1 of 3") || !mentions(e.Notes, "1 of 2 estimates are guesses") {
		t.Errorf("got %+v", e)
	}
	if got := written(t, e.WriteCSV); !strings.HasPrefix(got, "where,estimate\nage < random(),\nage < 18,0.2") {
		t.Errorf("wrote:\n%s", got)
	}
	if e := must(m.Evaluate(t.Context(), selfit.Options{}, text("where,rows", "age < 18,350"))); math.Abs(e.L1-0.1) > 0.01 {
		t.Errorf("the error is %v, want 0.1", e.L1)
	}
}

func TestSamplesHaveTheCommandsSeed(t *testing.T) {
	m := fit(t, selfit.Options{}, quick, people)
	sample := func(options selfit.SampleOptions) string {
		options.Rows = 40
		s := must(m.Sample(t.Context(), options))
		return written(t, func(w io.Writer) error { return s.Write(t.Context(), w) })
	}
	rows := sample(selfit.SampleOptions{})
	if !strings.HasPrefix(rows, "age,state\n") || strings.Count(rows, "\n") != 41 {
		t.Errorf("wrote:\n%s", rows)
	}
	if rows != sample(selfit.SampleOptions{Seed: 1}) || rows == sample(selfit.SampleOptions{ZeroSeed: true}) {
		t.Error("the default seed must be 1, and not 0")
	}
	if lines := sample(selfit.SampleOptions{Format: ".jsonl"}); !strings.HasPrefix(lines, `{"age":`) {
		t.Errorf("wrote:\n%s", lines)
	}
}

func TestReportsAndPlots(t *testing.T) {
	m := fit(t, selfit.Options{}, quick, people)
	test := text("where,rows", "age < 18 AND state = 'NY',120")
	page := must(m.Report(t.Context(), selfit.Options{}, []selfit.File{people}, test)).HTML
	if !bytes.Contains(page, []byte("people.csv")) || bytes.Contains(page, []byte("testdata")) || !bytes.Contains(page, []byte("age &lt; 18 AND")) {
		t.Error("the page must name the workload without its folder, and show the test's query")
	}
	if picture := written(t, func(w io.Writer) error { return m.Plot(w, selfit.SVG, "age") }); !strings.Contains(picture, "<svg") {
		t.Errorf("drew %.80q", picture)
	}
	if err := m.Plot(io.Discard, selfit.PNG, "height"); err == nil {
		t.Error("an unknown column was drawn")
	}
}

func TestRandomLabelsCanBeFitted(t *testing.T) {
	labels := must(selfit.Label(t.Context(), selfit.Options{Columns: []string{"latitude", "longitude"}},
		selfit.LabelOptions{Table: selfit.File{Name: "examples/airports.csv"}, Random: 10}))
	labels.WithCounts = true
	m := fit(t, selfit.Options{}, quick, text(written(t, labels.WriteCSV)))
	if m.Queries != 10 || m.TotalRows != 3376 || m.Error > m.Delta {
		t.Errorf("%d queries on %d rows have the error %v", m.Queries, m.TotalRows, m.Error)
	}
}

func TestBoundsAreRoundedSoThatTheyStayTrue(t *testing.T) {
	w := must(selfit.Read(t.Context(), selfit.Options{SkipUnsupported: true}, text("where,rows,total_rows", "x > 0.5,1,3")))
	bounds := must(w.BoundFile(t.Context(), selfit.ProofOptions{}, text("where", "x < random()", "x > 0.5")))
	want := "where,least,most,tight,least_rows,most_rows\nx < random(),,,,,\nx > 0.5,0.333333333333,0.333333333334,true,1,1\n"
	if got := written(t, bounds.WriteCSV); got != want {
		t.Errorf("wrote:\n%s", got)
	}
	// From 0.25 to 1.75 rows.
	if b := must(w.Bound(t.Context(), selfit.ProofOptions{Tolerance: new(0.25)}, "x > 0.5")).Queries[0]; b.LeastRows != 1 || b.MostRows != 1 {
		t.Errorf("got from %d to %d rows", b.LeastRows, b.MostRows)
	}
}

// A third is 0.33 to two decimals, and three thirds are no contradiction.
func TestRoundedLabelsDoNotConflict(t *testing.T) {
	w := must(selfit.Read(t.Context(), selfit.Options{},
		text("where,selectivity", "x < 0.5,0.33", "x >= 0.5,0.33", "x IS NULL,0.33")))
	if f := must(w.Conflicts(t.Context(), selfit.ProofOptions{})); len(f.Conflicts) > 0 {
		t.Errorf("got %+v", f.Conflicts)
	}
	if f := must(w.Conflicts(t.Context(), selfit.ProofOptions{Tolerance: new(0.0)})); len(f.Conflicts) != 1 {
		t.Errorf("exact labels give %+v", f.Conflicts)
	}
}

// A count such as 2.5, which noise may give, is good to half a row.
func TestFractionalCountsDoNotConflict(t *testing.T) {
	w := must(selfit.Read(t.Context(), selfit.Options{}, text("where,rows,total_rows", "x < 0.5,2.5,10", "x < 0.5,3,10")))
	if f := must(w.Conflicts(t.Context(), selfit.ProofOptions{})); len(f.Conflicts) > 0 {
		t.Errorf("got %+v", f.Conflicts)
	}
}

// A program that adds 0.1 and 0.2 writes 0.30000000000000004 for three rows of ten.
func TestTheLastDigitsOfALongLabelAreNotTrusted(t *testing.T) {
	w := must(selfit.Read(t.Context(), selfit.Options{}, text("where,selectivity", "x < 0.5,0.30000000000000004")))
	if b := must(w.Bound(t.Context(), selfit.ProofOptions{}, "x < 0.5")).Queries[0]; b.Least.Cmp(big.NewRat(3, 10)) > 0 {
		t.Errorf("at least %s rules out the truth", b.Least.FloatString(20))
	}
}

func TestCulpritsCanBeLeftOut(t *testing.T) {
	w := must(selfit.Read(t.Context(), selfit.Options{},
		text("where,rows,total_rows", "x > 1.5,40,100", "x > 2.5,30,100", "x > 3.5,90,100")))
	if _, err := w.Bound(t.Context(), selfit.ProofOptions{}, "x > 2"); !errors.Is(err, prove.ErrContradictory) {
		t.Errorf("a bound gives %v", err)
	}
	findings := must(w.Conflicts(t.Context(), selfit.ProofOptions{}))
	if got := written(t, findings.WriteWithoutCulprits); got != "where,rows,total_rows\nx > 1.5,40,100\nx > 2.5,30,100\n" {
		t.Errorf("wrote:\n%s", got)
	}
}

func TestFamiliesAreListedAndChecked(t *testing.T) {
	isDisc := func(f selfit.Family) bool { return f.Name == "disc" && f.Plugin != "" }
	if listed := selfit.Families(); listed[0].Name != "ball" || !slices.ContainsFunc(listed, isDisc) {
		t.Errorf("got %+v", listed)
	}
	described, _, err := selfit.DescribeFamilies(t.Context())
	if k := slices.IndexFunc(described, isDisc); err != nil || k < 0 || described[k].Columns != disc().Columns {
		t.Errorf("got %+v, %v", described, err)
	}
	c := must(selfit.Conform(t.Context(), selfit.Options{Family: "ball"}, conformance.Options{}, selfit.File{Name: "testdata/balls.csv"}))
	if !c.Passed || len(c.Checks) == 0 {
		t.Errorf("got %+v", c)
	}
}
