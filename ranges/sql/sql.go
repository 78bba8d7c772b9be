// Package sql is the family of SQL conditions on one table, in PostgreSQL's
// grammar: comparisons of columns with constants, joined by AND, OR and NOT.
// Other expressions of one row can become derived columns.
//
// A point is inside a range when the condition is true of it, by SQL's
// three-valued logic. Coordinates are the columns' real values, as [core.Type]
// describes them, and [core.Null] is NULL.
//
// A condition is read in four steps. It is parsed (parser.go), and its tree is reduced to
// comparisons of a column with constants (translate.go, expr.go). The constants of the whole
// workload then give each column a type and an extent (usage.go, space.go). Last, each
// comparison becomes a set of intervals, and the condition a formula on those (compile.go).
//
// A formula never grows beyond its text. A plain conjunction becomes one box, and runs through the
// same code as rect. For deepest points, conditions are cut into disjoint boxes for rect's exact
// solver. If long lists or many ORs make more than a few dozen boxes a condition on average, the
// workload goes to branch and bound, whose bounds are as valid but close more slowly.
//
// A text column has at least 4 unnamed categories, and otherwise at most as many as are named. A
// function that only shares a name with one of PostgreSQL's, as app.lower(s) does, is refused.
package sql

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/reading/guess"
)

// whereColumn holds a workload's conditions.
const whereColumn = "where"

// Kind returns the family, which reads conditions from the column "where".
//
// A column's type is guessed from the constants that it is compared with, unless the
// [core.ReadOptions] give it. A lower bound or a conflict from lower-level calls such as
// [core.Fit] then rests on that guess, and is false if the guess is. The root package
// [github.com/selfit-dev/selfit] tests such guesses before it reports either.
func Kind() core.Kind {
	return core.Kind{
		Name:     "sql",
		Columns:  whereColumn,
		Summary:  "the SQL condition is true, as age >= 30 AND state IN ('NY', 'NJ')",
		Read:     read,
		Examples: examples,
		Random:   randomConditions,
	}
}

func read(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	conditions, err := records.Text(whereColumn)
	if err != nil {
		return nil, err
	}
	for i, condition := range conditions {
		conditions[i] = restoreQuote(condition)
	}
	r := reader{options: options, order: statedOrder(records)}
	return r.read(ctx, conditions)
}

// statedOrder returns how to take 01/03/2020, if the user has told the file's reader.
func statedOrder(records core.Records) dates.Order {
	file, ok := records.(interface{ DayFirst() (dayFirst, known bool) })
	if !ok {
		return dates.Unknown
	}
	switch dayFirst, known := file.DayFirst(); {
	case !known:
		return dates.Unknown
	case dayFirst:
		return dates.DayFirst
	}
	return dates.MonthFirst
}

// New returns one range for each condition, or whole single-table SELECT. The axes are the
// columns in order of name. To put new conditions to a fitted model, pass its space in the
// options.
//
// A column's type is guessed from its constants, unless the options give it in Types, Known
// or Space. For example, price <= 10 and price >= 11 make price an integer, so that no row
// can lie between them. A lower bound or a conflict from lower-level calls such as [core.Fit]
// rests on such guesses. The root package [github.com/selfit-dev/selfit] tests them.
//
// A bad condition gives a [*core.RangeError], which wraps [core.ErrUnsupported]
// if it is valid SQL that cannot be modelled.
func New(ctx context.Context, conditions []string, options core.ReadOptions) (core.RangeFamily, error) {
	r := reader{options: options}
	return r.read(ctx, conditions)
}

// reader holds, for each record, its query or what is wrong with it.
type reader struct {
	options core.ReadOptions
	order   dates.Order
	queries []query
	faults  []error
}

func (r *reader) read(ctx context.Context, conditions []string) (core.RangeFamily, error) {
	r.queries = make([]query, len(conditions))
	r.faults = make([]error, len(conditions))
	shared, err := parseSharedTerms(ctx, conditions, r.isBytewise)
	if err != nil {
		return nil, err
	}
	err = r.each(ctx, func(i int) (err error) {
		if where, ok := shared.assemble(conditions[i]); ok {
			r.queries[i].where = where
			return nil
		}
		r.queries[i], err = parse(conditions[i], r.isBytewise)
		return err
	})
	if err != nil {
		return nil, err
	}
	r.requireOneTable()
	r.limitDerived()
	// A skipped condition must leave no column, type or category behind, so the
	// space is inferred again until all that remain fit it.
	for {
		kept, err := r.remaining()
		if err != nil {
			return nil, err
		}
		ranges, err := r.compile(ctx, kept)
		if err != nil {
			return nil, err
		}
		if len(ranges.formulas) == len(kept) {
			r.reportSkipped()
			return ranges, nil
		}
	}
}

// each runs a step on every record that has no fault yet, and notes its error.
func (r *reader) each(ctx context.Context, step func(i int) error) error {
	return parallel.ForBatched(ctx, len(r.queries), conditionsPerBatch, func(i int) {
		if r.faults[i] == nil {
			r.faults[i] = step(i)
		}
	})
}

// conditionsPerBatch is enough conditions to be worth handing to another core.
const conditionsPerBatch = 64

// isBytewise reports whether a column is known to be ordered by its bytes, if it is text.
func (r *reader) isBytewise(name string) bool {
	if space := r.options.Space; space != nil {
		j := space.Index(name)
		return j >= 0 && space[j].Subtype == core.Bytewise
	}
	if k := r.options.Known.Index(name); k >= 0 {
		known := &r.options.Known[k]
		return known.Subtype == core.Bytewise || r.options.OrderText && known.Type == core.Text && known.Subtype == 0
	}
	return r.options.OrderText
}

func (r *reader) requireOneTable() {
	var first string
	for i, q := range r.queries {
		if first == "" {
			first = q.table
		} else if q.table != "" && q.table != first {
			r.faults[i] = unsupported("a second table, %q after %q, outside a model of fit --joins,", q.table, first)
		}
	}
}

// remaining returns the queries without a fault, or the first fault that may not
// be skipped.
func (r *reader) remaining() ([]*expr, error) {
	kept := make([]*expr, 0, len(r.queries))
	for i, fault := range r.faults {
		if fault == nil {
			kept = append(kept, &r.queries[i].where)
		} else if r.options.Skip == nil || !errors.Is(fault, core.ErrUnsupported) {
			return nil, &core.RangeError{Record: i, Column: whereColumn, Err: fault}
		}
	}
	return kept, nil
}

// compile returns the kept conditions, less those that do not fit their space.
func (r *reader) compile(ctx context.Context, kept []*expr) (*family, error) {
	columns := collectUsages(kept, r.order)
	space, err := columns.space(r.options, r.isBytewise)
	if err != nil {
		return nil, err
	}
	if len(space) == 0 && len(kept) > 0 {
		return nil, errors.New("no condition names a column; add one such as age >= 30")
	}
	scope := newScope(space, columns)
	formulas := make([]formula, len(r.queries))
	unseen := make([][]guess.Unseen, len(r.queries))
	err = r.each(ctx, func(i int) (err error) {
		formulas[i], unseen[i], err = scope.compile(&r.queries[i].where)
		return err
	})
	if err != nil {
		return nil, err
	}
	count := 0
	for i, fault := range r.faults {
		if fault == nil {
			formulas[count], unseen[count] = formulas[i], unseen[i]
			count++
		}
	}
	ranges := newFamily(space, slices.Clip(formulas[:count]), columns)
	ranges.unseen = unseen[:count]
	return ranges, nil
}

func (r *reader) reportSkipped() {
	for i, fault := range r.faults {
		if fault != nil {
			r.options.Skip(&core.RangeError{Record: i, Column: whereColumn, Err: fault})
		}
	}
}

var errNeedsCollation = errors.New("pass --collation C if the database orders text by its bytes")

// unsupported says that the described thing is valid SQL, but cannot be modelled.
func unsupported(format string, args ...any) error {
	return fmt.Errorf("%s is %w", fmt.Sprintf(format, args...), core.ErrUnsupported)
}

// DefaultMaxDerived is the [core.ReadOptions.MaxDerived] of a fit that is not told otherwise. It
// is empirical: each derived column makes proofs slower.
const DefaultMaxDerived = 64
