package selfit_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// clashing has a positive lower bound, since its second query lies inside its first.
var clashing = []string{
	"where,rows,total_rows",
	"x <= 50.5,400,1000",
	"x BETWEEN 20 AND 30,600,1000",
	"s = 'a',300,1000",
	"s = 'b',200,1000",
	"flag,500,1000",
	"id = 9007199254740993,100,1000",
	"lower(s) = 'c',100,1000",
}

// findings returns all that verifying has to say, or its error.
func findings(t *testing.T, m *selfit.Model, lines []string) (verified bool, sentences []string) {
	t.Helper()
	v, err := m.Verify(t.Context(), selfit.Options{}, text(lines...))
	if err != nil {
		return false, []string{err.Error()}
	}
	return v.Verified, slices.Concat(v.Faults, v.Unchecked, v.Assumptions)
}

// Each edit is made to a model without the newer hashes, which anyone could take out.
func TestVerifyChecksOrNamesEachFieldOfAColumn(t *testing.T) {
	saved := written(t, fit(t, selfit.Options{}, quick, text(clashing...)).Write)
	older := regexp.MustCompile(`,"ranges":"\w+","records":\d+,"header":"\w+"`).ReplaceAllString(saved, "")
	if older == saved {
		t.Fatal("the model has none of the newer hashes")
	}
	verified, unedited := findings(t, must(selfit.ReadModel(text(older))), clashing)
	if !verified || !mentions(unedited, `the derived "lower(s)"`) {
		t.Fatalf("the model itself gives %q", unedited)
	}
	for _, c := range []struct {
		column string
		edit   func(*core.Axis)
		want   string
	}{
		{"x", func(a *core.Axis) { a.Type, a.Window = core.Integer, core.Interval{Max: 60} }, `whole numbers or dates in "id", "x"`},
		{"x", func(a *core.Axis) { a.Subtype = core.Float4 }, `"x" is float4`},
		{"x", func(a *core.Axis) { a.Domain.Min = -1000 }, `"x" is at least -1000`},
		{"x", func(a *core.Axis) { a.Nullable = false }, `no missing values in "x"`},
		{"x", func(a *core.Axis) { a.Hidden = true }, `"x" is marked as hidden`},
		{"x", func(a *core.Axis) { a.Wraps = true }, `"x" wraps around`},
		{"s", func(a *core.Axis) { a.Subtype = core.Caseless }, `"s" is caseless`},
		{"s", func(a *core.Axis) { a.Domain.Max = 1 }, `"s" holds only "a", "b"`},
		{"s", func(a *core.Axis) { a.Domain.Min = 1 }, `"s" holds only some`},
		{"s", func(a *core.Axis) { a.Categories[1] = "z" }, `names "b" in column "s"`},
		{"flag", func(a *core.Axis) { a.Domain.Min = 1 }, `"flag" runs from true to true`},
		{"id", func(a *core.Axis) { a.BigIntegers = nil }, `names 9007199254740993`},
		{"lower(s)", func(a *core.Axis) { a.Hidden = false }, `stands for an expression`},
		{"lower(s)", func(a *core.Axis) { a.Nullable = false }, `no missing values in "lower(s)"`},
	} {
		m := must(selfit.ReadModel(text(older)))
		axis := &m.Space[m.Space.Index(c.column)]
		c.edit(axis)
		axis.Window = axis.Window.Intersect(axis.Domain)
		if _, got := findings(t, m, clashing); !mentions(got, c.want) || mentions(unedited, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}

	resized := strings.Replace(older, `"total_rows": 1000`, `"total_rows": 5000`, 1)
	if _, got := findings(t, must(selfit.ReadModel(text(resized))), clashing); !mentions(got, "5000 rows, where the workload has 1000") {
		t.Errorf("another size gives %q", got)
	}
}

func TestVerifyFailsOnAnEditedFile(t *testing.T) {
	saved := written(t, fit(t, selfit.Options{}, quick, text(clashing...)).Write)
	for from, to := range map[string]string{
		`"total_rows": 1000`: `"total_rows": 5000`,
		`"family": "sql"`:    `"family": "rect"`,
		`"loss":"l1"`:        `"loss":"linf"`,
		`"delta":0.001`:      `"delta":0.5`,
		`,"queries":7`:       ``,
		`"type":"real"`:      `"type":"real","subtype":"float8"`,
	} {
		edited := strings.Replace(saved, from, to, 1)
		if verified, got := findings(t, must(selfit.ReadModel(text(edited))), clashing); verified {
			t.Errorf("with %s in place of %s, the model verifies: %q", to, from, got)
		}
	}
}

// Under this loss only the worst query shows in the error, and the others could be anything.
func TestVerifyKnowsAWorkloadByItsMeaning(t *testing.T) {
	settings := model.Settings{Settings: core.Settings{SkipSmoothing: true, Loss: core.LInf}}
	m := fit(t, selfit.Options{}, settings, text(clashing...))
	with := func(line string) []string { return slices.Replace(slices.Clone(clashing), 5, 6, line) }
	if verified, got := findings(t, m, with("(FLAG = true),500,1000")); !verified {
		t.Errorf("another spelling gives %q", got)
	}
	if _, got := findings(t, m, with("NOT flag,500,1000")); !mentions(got, "the queries are not those") {
		t.Errorf("another query gives %q", got)
	}
}
