package sql

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// examples returns conditions on one to five columns of different types. Their
// constants come from few rows, so that many ranges touch.
func examples(ctx context.Context, seed uint64) (*core.Table, error) {
	space := core.Space{
		{Name: "price", Type: core.Real},
		{Name: "state", Type: core.Text, Categories: []string{"CA", "NJ", "NY", "O'Hare", "TX"}},
		{Name: "age", Type: core.Integer},
		{Name: "joined", Type: core.Date},
		{Name: "active", Type: core.Boolean},
	}[:1+seed%5]
	random := rand.New(rand.NewPCG(seed, 1))
	var rows core.Points
	for range 12 {
		row := []float64{
			float64(random.IntN(40)) / 4, float64(random.IntN(5)), float64(18 + random.IntN(60)),
			float64(19_700 + random.IntN(365)), float64(random.IntN(2)),
		}
		if j := random.IntN(20); j < len(row) {
			row[j] = core.Null
		}
		rows.Append(row[:len(space)])
	}
	table, err := randomConditions(ctx, space, rows, 32, seed)
	if err != nil {
		return nil, err
	}
	// The edge cases: a repeat, the whole space, a single value and a negation.
	table.Rows = append(table.Rows, table.Rows[0])
	for _, condition := range []string{"TRUE OR price < 1", "price = 2.5", "NOT (price < 1 OR price > 7.5)"} {
		table.Rows = append(table.Rows, []string{condition})
	}
	return table, nil
}

// randomConditions builds each condition around one row, on up to four columns.
func randomConditions(
	ctx context.Context, space core.Space, rows core.Points, count int, seed uint64,
) (*core.Table, error) {
	if rows.Len() == 0 {
		return nil, errors.New("the table has no rows to build conditions on; give it some")
	}
	w := writer{space: space, rows: rows, random: rand.New(rand.NewPCG(seed, 0))}
	table := &core.Table{Header: []string{whereColumn}}
	for range count {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		table.Rows = append(table.Rows, []string{w.condition()})
	}
	return table, nil
}

// writer makes up conditions whose constants are values of the table.
type writer struct {
	space  core.Space
	rows   core.Points
	random *rand.Rand
}

func (w *writer) condition() string {
	row := w.rows.At(w.random.IntN(w.rows.Len()))
	var terms []string
	shuffled := w.random.Perm(len(w.space))
	count := 1 + w.random.IntN(min(4, len(w.space)))
	for _, j := range shuffled[:count] {
		terms = append(terms, w.term(j, row[j]))
	}
	if len(terms) > 1 && w.random.IntN(6) == 0 {
		terms[1] = "(" + terms[0] + " OR " + terms[1] + ")"
		terms = terms[1:]
	}
	return strings.Join(terms, " AND ")
}

// term returns a test of axis j, which most often holds for x.
func (w *writer) term(j int, x float64) string {
	axis := &w.space[j]
	name := columnName(axis.Name)
	pick := w.random.IntN(10) // the form of the test, in tenths
	if x == core.Null {
		return name + " IS NULL"
	}
	if !w.writable(j, x) {
		return name + " IS NOT NULL"
	}
	own := formatConstant(axis, x)
	a, b := w.other(j, x), w.other(j, x)
	low, high := formatConstant(axis, min(x, a, b)), formatConstant(axis, max(x, a, b))
	switch {
	case axis.Type == core.Boolean && x == 0:
		return "NOT " + name
	case axis.Type == core.Boolean:
		return name
	case axis.Type == core.Text && pick < 5, axis.Type != core.Real && axis.Type != core.Timestamp && pick == 0:
		return name + " = " + own
	case axis.Type == core.Text && pick < 9:
		return fmt.Sprintf("%s IN (%s, %s, %s)", name, own, formatConstant(axis, a), formatConstant(axis, b))
	case axis.Type == core.Text:
		return name + " <> " + formatConstant(axis, a)
	case pick < 6:
		return fmt.Sprintf("%s BETWEEN %s AND %s", name, formatConstant(axis, min(x, a)), formatConstant(axis, max(x, a)))
	}
	return name + [...]string{" >= " + low, " > " + low, " <= " + high, " < " + high}[pick-6]
}

// other returns another row's value, or failing that x.
func (w *writer) other(j int, x float64) float64 {
	if y := w.rows.At(w.random.IntN(w.rows.Len()))[j]; w.writable(j, y) {
		return y
	}
	return x
}

// writable reports whether x has a constant that reads back as itself.
func (w *writer) writable(j int, x float64) bool {
	switch axis := &w.space[j]; axis.Type {
	case core.Integer:
		return math.Abs(x) < 1<<53 // beyond that, a coordinate is not the integer itself
	case core.Text:
		return x >= 0 && x < float64(len(axis.Categories)) && !strings.ContainsRune(axis.Categories[int(x)], 0)
	}
	return ordinary(x)
}

// formatConstant writes a value as a constant from which its type can be inferred.
func formatConstant(axis *core.Axis, x float64) string {
	text := literal.Format(axis, x)
	switch axis.Type {
	case core.Real:
		if digitsOnly(text) {
			return text + ".0"
		}
		return text
	case core.Integer, core.Boolean:
		return text
	}
	quoted := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if axis.Type == core.Text && looksLikeDate(text) {
		return quoted + "::text"
	}
	return quoted
}

// columnName quotes a column's name unless it reads back as itself without.
func columnName(name string) string {
	if strings.Trim(name, "abcdefghijklmnopqrstuvwxyz_0123456789") == "" {
		if q, err := parse(name+" IS NULL", nil); err == nil && q.where.column == (column{name: name}) {
			return name
		}
	}
	return pgsql.QuoteName(name)
}
