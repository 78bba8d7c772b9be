package model_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// contacts is a table whose row r has the age r % 80, and the name and phone number r, which are of
// one kind of value. Its statistics show two rows with the value 0, and one with each of the others.
type contacts struct {
	kind string
	rows int
}

func (table contacts) statistics() []model.Statistics {
	var statistics []model.Statistics
	value := valueKinds[table.kind]
	columnType := map[string]core.Type{"text": core.Text, "whole": core.Integer, "date": core.Date}[table.kind]
	for _, column := range []string{"name", "phone"} {
		statistics = append(statistics, model.Statistics{
			Column: column, Type: columnType, Distinct: float64(table.rows - 1),
			Common: []string{value(0)}, Shares: []float64{2 / float64(table.rows)},
			Bounds: []string{value(2), value(table.rows / 2), value(table.rows - 1)},
		})
	}
	return statistics
}

// workload returns so many counts, none of which names the value 7.
func (table contacts) workload(queries int) *counts {
	rng, constant := rand.New(rand.NewPCG(1, 1)), constantsOf(table.kind)
	c := &counts{total: float64(table.rows)}
	for k := range queries {
		r, from := 10+rng.IntN(table.rows-10), rng.IntN(60)
		to := from + rng.IntN(20)
		switch k % 6 {
		case 0:
			c.add(1, "phone = %s AND age <= %d", constant(r), r%80+rng.IntN(20))
		case 1:
			c.add(1, "name = %s", constant(r))
		default:
			c.add(float64((to-from+1)*table.rows/80), "age BETWEEN %d AND %d", from, to)
		}
	}
	return c
}

func (table contacts) fit(t *testing.T, c *counts) *model.Model {
	t.Helper()
	settings := quick
	settings.Statistics = table.statistics()
	return c.fit(t, settings)
}

// drawnRows returns how many rows of a sample of the table's size meet a condition.
func drawnRows(t *testing.T, m *model.Model, condition string) float64 {
	t.Helper()
	rows := m.Draw(int(m.TotalRows), 1)
	inside, err := core.Selectivities(t.Context(), conditions(t, m.Space, condition), rows.Points, rows.Weights)
	if err != nil {
		t.Fatal(err)
	}
	return inside[0] * float64(m.TotalRows)
}

func TestARareValueKeepsItsShareUnlessALabelNeedsMore(t *testing.T) {
	for _, w := range []struct {
		contacts
		others int
	}{
		{contacts{"text", 960}, 0},
		{contacts{"text", 80000}, 300},
		{contacts{"whole", 80000}, 300},
		{contacts{"date", 960}, 300},
	} {
		if testing.Short() && w.others > 0 {
			continue
		}
		all := float64(w.rows)
		for _, label := range []struct {
			condition string
			rows      float64
			low, high float64 // the rows with the name 7
		}{
			{"name <> ? AND phone = ?", 0, 0.5, 2},
			{"name = ? AND phone = ?", 1, 0.9, 2},
			{"name = ? AND age > 39", 0, 0.5, 2},
			{"name <> ? AND age <= 39", all/2 - 1, 0.5, 2},
			{"name = ? AND age <= 39", 40, 39, 160}, // twice what independence would give
			{"name <> ?", all - 200, 190, 210},
		} {
			t.Run(fmt.Sprint(w, label.condition), func(t *testing.T) {
				seven := constantsOf(w.kind)(7)
				condition := strings.ReplaceAll(label.condition, "?", seven)
				c := w.workload(w.others)
				c.add(label.rows, "%s", condition)
				m := w.fit(t, c)
				wantRows(t, m, condition, 0.95*label.rows, 1.05*label.rows+0.1)
				wantRows(t, m, "name = "+seven, label.low, label.high)
				if drawn := drawnRows(t, m, "name = "+seven); drawn > 1.2*label.high+2 {
					t.Errorf("a sample has the name in %v rows", drawn)
				}
			})
		}
	}
}

func TestAnEmptyQueryMovesNoRowsOutOfItsWideConditions(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	table := contacts{"whole", 80000}
	for condition, outside := range map[string]float64{
		"name <> 0": 2, "name NOT IN (7, 8)": 2, "name IS NOT NULL": 0, "name < 79000": 1000,
	} {
		c := table.workload(120)
		c.add(0, "%s AND phone = 7", condition)
		wantRows(t, table.fit(t, c), "("+condition+") IS NOT TRUE", 0.8*outside, 1.2*outside+2)
	}
}

func TestHundredsOfLookupsLeaveTheirValuesRare(t *testing.T) {
	table := contacts{"whole", 80000}
	c := table.workload(0)
	var names []string
	for r := 100; r < table.rows; r += 400 {
		c.add(1, "name = %d AND phone = %d", r, r)
		names = append(names, fmt.Sprint("name = ", r))
	}
	m := table.fit(t, c)
	found, named := rowsOf(t, m, c.conditions...), rowsOf(t, m, names...)
	if slices.Min(found) < 0.9 || slices.Max(named) > 2 {
		t.Errorf("a lookup finds as few as %v rows, and a name has up to %v", slices.Min(found), slices.Max(named))
	}
}

func TestLabelsOverruleStaleStatistics(t *testing.T) {
	// The rows have since moved to the upper half of the names.
	table := contacts{"whole", 80000}
	rng, c := rand.New(rand.NewPCG(1, 1)), table.workload(0)
	c.add(80000, "age < 80")
	upTo := func(name int) float64 { return 0.2*float64(name) + 1.6*float64(max(name-40000, 0)) }
	for range 300 {
		middle, reach, ages := rng.IntN(80000), rng.IntN(10000), 20+20*rng.IntN(4)
		from, to := max(middle-reach, 0), min(middle+reach, 80000)
		c.add(math.Round((upTo(to)-upTo(from))*float64(ages)/80), "name >= %d AND name < %d AND age < %d", from, to, ages)
	}
	m := table.fit(t, c)
	if got := model.Evaluate(rowsOf(t, m, c.conditions...), c.rows, 1); got.Q95 > 1.02 {
		t.Errorf("got %+v", got)
	}
	wantRows(t, m, "name < 40000", 7000, 10000) // the table has 8,000, and the statistics say 40,000
}
