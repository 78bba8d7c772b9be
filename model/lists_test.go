package model_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/selfit-dev/selfit/model"
)

// valueKinds write the values from 0 to 1,000 of each kind of column, without SQL's quotes.
var valueKinds = map[string]func(k int) string{
	"whole": func(k int) string { return fmt.Sprint(k) },
	"real":  func(k int) string { return fmt.Sprintf("%.2f", float64(k)/4+0.01) },
	"date":  func(k int) string { return time.Date(2020, 1, 1+k, 0, 0, 0, 0, time.UTC).Format(time.DateOnly) },
	"text":  func(k int) string { return fmt.Sprintf("n%04d", k) },
}

// constantsOf writes the values of a kind as a condition has them.
func constantsOf(kind string) func(k int) string {
	form := map[string]string{"whole": "%s", "real": "%s", "date": "date '%s'", "text": "'%s'"}[kind]
	return func(k int) string { return fmt.Sprintf(form, valueKinds[kind](k)) }
}

// checkLists grows random lists, whose values are often adjacent, by one value at a time.
func checkLists(t *testing.T, m *model.Model, column, others string, constant func(k int) string) {
	t.Helper()
	const rounding = 1e-6 // of a row
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		spread := []int{12, 60, 1000}[rng.IntN(3)]
		first := rng.IntN(1001 - spread)
		var list []string
		var shorter float64
		for _, k := range rng.Perm(spread)[:12] {
			value := constant(first + k)
			list = append(list, value)
			in := fmt.Sprintf("%s IN (%s)", column, strings.Join(list, ", "))
			forms := []string{
				in, column + " = " + value, column + " = " + strings.Join(list, " OR "+column+" = "),
				"NOT " + in, column + " <> " + strings.Join(list, " AND "+column+" <> "), column + " IS NULL", "TRUE",
			}
			for f := range forms {
				forms[f] = "(" + forms[f] + ") AND " + others
			}
			got := rowsOf(t, m, forms...)
			listed, last, ored, rest, unequal, null, all := got[0], got[1], got[2], got[3], got[4], got[5], got[6]
			switch {
			case listed < max(shorter, last)-rounding:
				t.Fatalf("%s has %v rows, its last value %v, and the others %v", forms[0], listed, last, shorter)
			case math.Abs(listed+rest+null-all) > rounding:
				t.Fatalf("%s has %v rows, the rest %v and NULL %v, of %v", forms[0], listed, rest, null, all)
			case math.Abs(ored-listed) > rounding || math.Abs(unequal-rest) > rounding:
				t.Fatalf("%s has %v rows and leaves %v, or with OR and <> %v and %v", in, listed, rest, ored, unequal)
			}
			shorter = listed
		}
	}
}

func TestAListGetsNoLessThanItsPartsAndNotInGetsTheRest(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	for kind, value := range valueKinds {
		constant := constantsOf(kind)
		c := &counts{total: 1000}
		c.add(50, "v = %s", constant(10))
		c.add(50, "v = %s", constant(500))
		c.add(30, "v = %s AND paid", constant(500))
		c.add(100, "v IS NULL")
		if kind != "text" {
			c.add(800, "v BETWEEN %s AND %s", constant(0), constant(900))
		}
		for _, distinct := range []float64{0, 20, 400} {
			t.Run(fmt.Sprint(kind, distinct), func(t *testing.T) {
				settings := quick
				if distinct > 0 {
					settings.Statistics = []model.Statistics{{
						Column: "v", NullShare: 0.1, Distinct: distinct,
						Bounds: []string{value(0), value(300), value(1000)},
					}}
				}
				m := c.fit(t, settings)
				checkLists(t, m, "v", "TRUE", constant)
				checkLists(t, m, "v", "paid", constant)
			})
		}
	}
}

func TestListsHoldInASavedModelToo(t *testing.T) {
	m, err := model.Load(savedCalibrated)
	if err != nil {
		t.Fatal(err)
	}
	checkLists(t, m.Uncalibrated(), "price", "TRUE", func(k int) string { return fmt.Sprint(float64(k) / 20) })
	checkLists(t, m.Uncalibrated(), "town", "TRUE", func(k int) string { return fmt.Sprintf("'t%d'", k) })
}

func TestTheRuleForUnaskedValuesIsAGuessAndLeavesRangesAlone(t *testing.T) {
	c := &counts{total: 1000}
	c.add(50, "v = 10")
	c.add(50, "v = 500")
	c.add(1000, "v BETWEEN 0 AND 1000")
	m := c.fit(t, quick)
	gap := rowsOf(t, m, "v BETWEEN 11 AND 499")[0]
	for condition, want := range map[string]struct {
		rows    float64
		guessed string
	}{
		"v = 200":                        {50, "200"},
		"v IN (200, 201)":                {50, "200"},
		"v IN (100, 400)":                {100, "100"},
		"v <> 200":                       {950, "200"},
		"v > 10 AND v NOT IN (200, 202)": {rowsOf(t, m, "v > 10")[0] - 50, "200"},
		"v < 100 OR v = 102":             {rowsOf(t, m, "v < 100")[0] + 50, "102"},
		"v = 10":                         {50, ""},
		"v BETWEEN 100 AND 299":          {gap * 200 / 489, ""},
	} {
		wantRows(t, m, condition, want.rows-0.5, want.rows+0.5)
		var guesses []model.Guess
		if want.guessed != "" {
			guesses = []model.Guess{{Kind: model.UnaskedValue, Column: "v", Value: want.guessed}}
		}
		if got := answersTo(t, m, condition)[0].Guesses; !reflect.DeepEqual(got, guesses) {
			t.Errorf("%s: got %v, want %v", condition, got, guesses)
		}
	}
}

func TestCategoriesThatNoQueryTellsApartShareAListEvenly(t *testing.T) {
	for list, rows := range map[string]float64{"v IN ('b', 'c', 'd')": 600, "v NOT IN ('b', 'c', 'd')": 400} {
		c := &counts{total: 1000}
		c.add(100, "v = 'a'")
		c.add(rows, "%s", list)
		c.add(0, "v IS NULL")
		m := c.fit(t, quick)
		for _, category := range []string{"b", "c", "d"} {
			wantRows(t, m, "v = '"+category+"'", 199.5, 200.5)
		}
	}
}
