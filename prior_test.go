package selfit_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

func bySex() selfit.File  { return text("sex,count", "f,700", "m,300", "Total,1000") }
func byWork() selfit.File { return text("work,count", "home,200", "office,800", "Total,1000") }

func rowsWhere(t *testing.T, m *selfit.Model, condition string) float64 {
	t.Helper()
	return must(m.Estimate(t.Context(), condition)).Estimate * float64(m.TotalRows)
}

func repeated(count int, line string) []string { return slices.Repeat([]string{line}, count) }

// Each form says that the odds ratio of sex and work is 16. With the margins, that makes the
// cell (f, home) the root of x·(100 + x) = 16·(700 − x)·(200 − x).
func TestEveryFormOfAPriorGivesProportionalFitting(t *testing.T) {
	long := func() selfit.File {
		return text("sex,work,count", "f,home,40", "f,office,10", "m,home,10", "m,office,40")
	}
	saved := func(settings model.Settings) selfit.File {
		return text(written(t, fit(t, selfit.Options{}, settings, long()).Write))
	}
	want := (14500 - math.Sqrt(14500*14500-4*15*2_240_000)) / 30
	for name, prior := range map[string]selfit.File{
		"rows": text(slices.Concat([]string{"Work,Sex"},
			repeated(4, "home,f"), repeated(1, "office,f"), repeated(1, "home,m"), repeated(4, "office,m"))...),
		"rows in JSON": text(slices.Concat(repeated(4, `{"sex":"f","work":"home"}`), repeated(1, `{"sex":"f","work":"office"}`),
			repeated(1, `{"sex":"m","work":"home"}`), repeated(4, `{"sex":"m","work":"office"}`))...),
		"weighted rows":           text("sex,work,count", "f,home,1.5", "f,home,2.5", "f,office,1", "m,home,1", "m,office,4"),
		"a long table":            long(),
		"a long table with total": text("sex,work,count", "f,home,40", "f,office,10", "m,home,10", "m,office,40", "Total,Total,100"),
		"a cross-tabulation":      text("sex,home,office,Total", "f,40,10,50", "m,10,40,50", "Total,50,50,100"),
		"a published table":       text("Table 3. Work by sex", "", "sex,home,office,Total", "f,40,10,50", "m,10,40,50", "Total,50,50,100", "", "Source: a survey, 2020"),
		"a model of points":       saved(model.Settings{SkipDensity: true}),
		"a model with a density":  saved(model.Settings{}),
	} {
		m := fit(t, selfit.Options{Prior: prior}, model.Settings{}, bySex(), byWork())
		got := rowsWhere(t, m, "sex = 'f' AND work = 'home'")
		if math.Abs(got-want) > 0.5 || !m.Certified || m.PriorKind != core.GivenPrior || len(m.Space) != 2 {
			t.Errorf("%s: %v rows for %v, under the %v prior, in the columns %q", name, got, want, m.PriorKind, m.Space.Names())
		}
	}
}

func TestAPriorBringsItsColumnsAndServesEachArea(t *testing.T) {
	survey := text("sex,income,pet", "f,10.5,cat", "f,30,", "m,20,dog", "m,20,dog", "m,50,cat")
	areas := text("area,sex,count", "1001,f,30", "1001,m,60", "56045,f,10", "56045,m,0")
	m := fit(t, selfit.Options{Prior: survey}, model.Settings{}, areas)
	for condition, want := range map[string]float64{
		"area = 1001 AND pet = 'dog'":   40,
		"area = 56045 AND pet IS NULL":  5,
		"income = 10.5":                 20,
		"sex = 'f' AND income = 20":     0,
		"area = 56045 AND income >= 50": 0,
	} {
		if got := rowsWhere(t, m, condition); math.Abs(got-want) > 0.01 {
			t.Errorf("%s: %v rows, for %v", condition, got, want)
		}
	}
	if !mentions(m.Notes, `lacks "area"`) || !mentions(m.Notes, `adds "income", "pet"`) {
		t.Errorf("the notes are %q", m.Notes)
	}
}

func TestAPriorShapesTheInsideOfABand(t *testing.T) {
	bands := func() selfit.File { return text("age,count", "0-19,100", "20-39,300") }
	for name, prior := range map[string]selfit.File{
		"rows":        text("age", "5", "21", "22", "23", "35"),
		"finer bands": text("age,count", "0-19,10", "20-29,30", "30-39,10"),
	} {
		m := fit(t, selfit.Options{Prior: prior}, model.Settings{}, bands())
		if got := rowsWhere(t, m, "age BETWEEN 20 AND 29"); math.Abs(got-225) > 0.1 || m.Space[0].Type != core.Integer {
			t.Errorf("%s: %v rows for 225, in a column of type %v", name, got, m.Space[0].Type)
		}
	}
}

func TestAPriorNamesCategoriesThatTheWorkloadDoesNot(t *testing.T) {
	conditions := text("where,rows,total_rows", "zip = '007',40,100")
	m := fit(t, selfit.Options{Prior: text("zip", "007", "010", "010", "7")}, model.Settings{}, conditions)
	if got := rowsWhere(t, m, "zip = '010'"); math.Abs(got-40) > 0.01 {
		t.Errorf("got %v rows, for 40", got)
	}
}

func TestPlacesAreAPriorForShapes(t *testing.T) {
	discs := text("x,y,radius,rows,total_rows", "0,0,1,90,100", "5,0,1,10,100")
	places := text("name,x,y,count", "a,0.5,0,2", "b,-0.5,0,1", "b,-0.5,0,1", "far,9,9,50", "lost,,1,1")
	m := fit(t, selfit.Options{Family: "ball", Prior: places}, model.Settings{}, discs)
	for condition, want := range map[string]float64{"x = 0.5": 45, "x > 4 AND x < 6": 10, "x = 9": 0} {
		if got := rowsWhere(t, m, condition); math.Abs(got-want) > 0.01 {
			t.Errorf("%s: %v rows, for %v", condition, got, want)
		}
	}
	if !mentions(m.Notes, `ignoring "name"`) || !mentions(m.Warnings, "leaving out 1.82% of the prior") {
		t.Errorf("the notes are %q, and the warnings %q", m.Notes, m.Warnings)
	}
}

func TestAPriorCanBeCalibrated(t *testing.T) {
	lines := []string{"x_min,x_max,selectivity"}
	for k := range 40 {
		lines = append(lines, fmt.Sprintf("%d,%d,%v", k, 2*k, float64(k+1)/100))
	}
	places := []string{"x"}
	for x := range 100 {
		places = append(places, fmt.Sprint(x))
	}
	m := fit(t, selfit.Options{Prior: text(places...)}, model.Settings{Calibrate: true}, text(lines...))
	if heldOut, ok := m.HeldOut(); !ok || heldOut.Plain.LInf > 1e-4 {
		t.Errorf("the prior is the table itself, but left-out queries gave %+v", heldOut.Plain)
	}
}

func TestBadPriorsAreRefused(t *testing.T) {
	balls := selfit.Options{Family: "ball"}
	disc := func() selfit.File { return text("x,y,radius,selectivity", "0,0,1,1") }
	for want, c := range map[string]struct {
		options         selfit.Options
		prior, workload selfit.File
	}{
		`lacks the workload's "sex"; it has "gender"`: {prior: text("gender", "f"), workload: bySex()},
		`lacks the workload's "y"`:                    {balls, text("x,z", "0,0"), disc()},
		"text:3, column y":                            {balls, text("x,y", "0,0", "1,north"), disc()},
		"text:3, column count":                        {balls, text("x,y,count", "0,0,1", "1,1,-2"), disc()},
		"weighs every row 0":                          {balls, text("x,y,count", "0,0,0"), disc()},
		"give one":                                    {selfit.Options{Statistics: text("attname,null_frac,n_distinct,most_common_vals,most_common_freqs,histogram_bounds", "age,0,5,,,")}, text("age", "1"), people},
		"no row of the prior lies in": {
			selfit.Options{Family: "ball", Domains: map[string]core.Interval{"x": {Min: -1, Max: 1}}}, text("x,y", "7,0"), disc()},
	} {
		c.options.Prior = c.prior
		w, err := selfit.Read(t.Context(), c.options, c.workload)
		if err == nil {
			_, err = w.Fit(t.Context(), model.Settings{})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, for %q", err, want)
		}
	}
}

func TestAPriorIsReadInTheNamedEncodingUnlessItIsUTF8(t *testing.T) {
	const omsk, tula = "\xce\xec\xf1\xea", "\xd2\xf3\xeb\xe0" // in Windows-1251
	for name, prior := range map[string]selfit.File{
		"rows":          text("sex,town", "f,"+omsk, "m,"+tula),
		"a table":       text("sex,town,count", "f,"+omsk+",17", "m,"+tula+",29"),
		"rows in UTF-8": text("sex,town", "f,Омск", "m,Тула"),
	} {
		options := selfit.Options{Prior: prior, Dialect: selfit.Dialect{Encoding: "windows-1251"}}
		m := fit(t, options, model.Settings{}, bySex())
		if got := rowsWhere(t, m, "town = 'Омск'"); math.Abs(got-700) > 0.5 {
			t.Errorf("%s: %v rows for 700", name, got)
		}
	}
}
