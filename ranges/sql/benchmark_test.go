package sql_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/rect"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// conjunctions is one workload written for both families, and the correlated
// rows that label it.
type conjunctions struct {
	columns    []string
	boxes      []rect.Box
	conditions []string
	rows       core.Points
}

func newConjunctions(count int, seed uint64) conjunctions {
	c := conjunctions{columns: []string{"a", "b", "c", "d"}}
	random := rand.New(rand.NewPCG(0, 0))
	for range 10_000 {
		a, c2 := random.NormFloat64(), random.ExpFloat64()
		c.rows.Append([]float64{a, a + random.NormFloat64()/3, c2, a * c2})
	}
	random = rand.New(rand.NewPCG(seed, 1))
	for range count {
		var box rect.Box
		var terms []string
		for j, x := range c.rows.At(random.IntN(c.rows.Len())) {
			side := core.Interval{Min: x - 2*random.Float64(), Max: x + 2*random.Float64()}
			box, terms = append(box, side), append(terms, fmt.Sprintf("%s BETWEEN %v AND %v", c.columns[j], side.Min, side.Max))
		}
		c.boxes, c.conditions = append(c.boxes, box), append(c.conditions, strings.Join(terms, " AND "))
	}
	return c
}

func (c conjunctions) read(b *testing.B, family string) core.RangeFamily {
	if family == "sql" {
		return compile(b, core.ReadOptions{}, c.conditions...)
	}
	ranges, err := rect.New(c.columns, c.boxes, core.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	return ranges
}

func selectivities(b *testing.B, ranges core.Membership, points core.Points, weights []float64) []float64 {
	found, err := core.Selectivities(b.Context(), ranges, points, weights)
	if err != nil {
		b.Fatal(err)
	}
	return found
}

// BenchmarkAgainstRect reads and fits the same conjunctions with both families,
// and reports the mean error on others.
func BenchmarkAgainstRect(b *testing.B) {
	train, test := newConjunctions(1000, 1), newConjunctions(1000, 2)
	even := make([]float64, train.rows.Len())
	for p := range even {
		even[p] = 1 / float64(len(even))
	}
	for _, family := range []string{"rect", "sql"} {
		b.Run(family, func(b *testing.B) {
			truth := selectivities(b, train.read(b, family), train.rows, even)
			var fit core.Result
			for b.Loop() {
				var err error
				if fit, err = core.Fit(b.Context(), core.Problem{Family: train.read(b, family), Selectivities: truth}, core.Settings{}); err != nil {
					b.Fatal(err)
				}
			}
			unseen := test.read(b, family)
			b.ReportMetric(core.L1.Of(selectivities(b, unseen, fit.Points, fit.Weights), selectivities(b, unseen, test.rows, even)), "held-out-l1")
		})
	}
}

func BenchmarkRead(b *testing.B) {
	conditions := newConjunctions(1000, 1).conditions
	for b.Loop() {
		compile(b, core.ReadOptions{}, conditions...)
	}
}

// BenchmarkContains tests 1,000 conditions on 4,096 points.
func BenchmarkContains(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 0))
	list := func(length int) string {
		items := make([]string, length)
		for k := range items {
			items[k] = fmt.Sprintf("'%d'", random.IntN(1000))
		}
		return strings.Join(items, ", ")
	}
	for _, shape := range []struct {
		name, form string
		length     int
	}{
		{"conjunction", "a < 500 AND s = %s", 1},
		{"or", "(a < 500 OR s = %s) AND b > 500", 1},
		{"in-5", "a < 500 AND s IN (%s)", 5},
		{"in-200", "a < 500 AND s IN (%s)", 200},
	} {
		b.Run(shape.name, func(b *testing.B) {
			conditions := make([]string, 1000)
			for i := range conditions {
				conditions[i] = fmt.Sprintf(shape.form, list(shape.length))
			}
			ranges, err := sql.New(b.Context(), conditions, core.ReadOptions{})
			if err != nil {
				b.Fatal(err)
			}
			points, err := ranges.Sample(b.Context(), []core.Draw{{Range: core.Anywhere, Count: 4096}}, 1)
			for err == nil && b.Loop() {
				_, err = ranges.Contains(b.Context(), nil, points[0])
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
