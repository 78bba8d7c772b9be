package sql

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/guess"
)

// scope is what the names and constants of a workload mean.
type scope struct {
	space      core.Space
	axes       map[string]int // -1 for a column that the space lacks
	categories []map[string]int
	big        []coord.BigIntegers
	order      dates.Order
}

func newScope(space core.Space, all usages) *scope {
	s := &scope{space: space, axes: make(map[string]int), categories: make([]map[string]int, len(space)), order: all.order}
	for j := range space {
		s.big = append(s.big, coord.NewBigIntegers(space[j].BigIntegers))
	}
	for _, u := range all.columns {
		j := space.Index(u.name)
		if s.axes[u.name] = j; j >= 0 && s.categories[j] == nil {
			s.categories[j] = make(map[string]int, len(space[j].Categories))
			for k, name := range space[j].Categories {
				s.categories[j][name] = k
			}
		}
	}
	return s
}

// compile returns the formula that holds where a condition is true, and the categories
// in it that the space lacks.
func (s *scope) compile(condition *expr) (formula, []guess.Unseen, error) {
	c := compiler{scope: s}
	var top formulaBuilder
	err := c.add(&top, condition, polarity{})
	return top.formula(s.space), c.unseenNames, err
}

// compiler holds the state for one condition.
type compiler struct {
	*scope
	unseen      unseenCategories
	unseenNames []guess.Unseen
	noted       map[guess.Unseen]bool
}

// polarity says which truth values of an expression are wanted: true, or false if it
// is negated, and perhaps unknown as well.
type polarity struct {
	negated, orUnknown bool
}

// add pushes the polarity down to the comparisons, and adds what results to j.
func (c *compiler) add(j *formulaBuilder, e *expr, g polarity) error {
	switch e.form {
	case not:
		return c.add(j, &e.args[0], polarity{!g.negated, g.orUnknown})
	case isTrue:
		return c.add(j, &e.args[0], polarity{g.negated, g.negated})
	case unknown:
		j.add(formula{isOr: !g.orUnknown})
		return nil
	case isNull, comparison:
		t, err := c.test(e, g)
		j.tests = append(j.tests, t)
		return err
	}
	inner := j
	if isOr := (e.form == or) != g.negated; isOr != j.isOr {
		inner = &formulaBuilder{isOr: isOr}
	}
	for i := range e.args {
		if err := c.add(inner, &e.args[i], g); err != nil {
			return err
		}
	}
	if inner != j {
		j.add(inner.formula(c.space))
	}
	return nil
}

func (c *compiler) test(e *expr, g polarity) (test, error) {
	j := c.axes[e.column.name]
	if j < 0 {
		return test{}, unsupported("column %q, which is not among the model's (%s),", e.column.name, excerpt(strings.Join(c.space.Names(), ", ")))
	}
	axis := &c.space[j]
	if e.form == isNull {
		if g.negated {
			return test{axis: j, set: set{anyValue}}, nil
		}
		return test{axis: j, set: set{onlyNull}}, nil
	}
	if err := checkComparison(e, axis); err != nil {
		return test{}, err
	}
	var matches []core.Interval
	hasNull := false
	for _, item := range e.values {
		if item.null {
			hasNull = true
			continue
		}
		var err error
		if matches, err = c.appendMatches(matches, j, e.op, item); err != nil {
			return test{}, err
		}
	}
	// "True or unknown" is all that is not false, and likewise the other way round.
	values := newSet(axis, matches)
	switch wantsFalse := g.negated != g.orUnknown; {
	case wantsFalse && hasNull:
		values = nil
	case wantsFalse && len(e.values) == 0:
		values = set{everything}
	case wantsFalse:
		values = values.complement(axis, anyValue)
	}
	if g.orUnknown {
		values = values.complement(axis, everything)
	}
	return test{axis: j, set: values}, nil
}

// checkComparison refuses what the column's type gives no known meaning.
func checkComparison(e *expr, axis *core.Axis) error {
	cast := e.column.cast
	switch {
	case axis.Subtype == core.Opaque:
		return unsupported("comparing column %q, whose type or collation has its own rules for equality,", axis.Name)
	case !cast.class().suits(axis.Type) && (!cast.isText() || axis.Type != core.Boolean):
		return unsupported("casting the %s column %q to another kind of value", axis.Type, axis.Name)
	case !e.op.orders() || axis.Type != core.Text && !cast.isText():
		return nil
	case axis.Subtype == core.Bytewise, axis.Subtype == core.Enum && !cast.isText() && !hasUnnamed(axis):
		return nil
	case axis.Subtype == core.Enum && !cast.isText():
		return fmt.Errorf("%w; --catalog gives the order of its labels", unsupported("ordering the enum column %q", axis.Name))
	}
	return fmt.Errorf("%w; %w, or --type if the column holds numbers or dates", unsupported("ordering the %s column %q", guess.TypeName(axis), axis.Name), errNeedsCollation)
}

// hasUnnamed reports whether a Text axis may hold more than its named categories.
func hasUnnamed(axis *core.Axis) bool { return axis.Domain.Max >= float64(len(axis.Categories)) }

// appendMatches appends the coordinates v of axis j for which "v op item" is true.
func (c *compiler) appendMatches(dst []core.Interval, j int, op operator, item constant) ([]core.Interval, error) {
	axis := &c.space[j]
	v, err := item.on(axis, c.order)
	if err != nil {
		return nil, explainConstant(err, axis)
	}
	k, named := c.categories[j][v.text]
	if axis.Type == core.Text && !named && !op.orders() {
		c.noteUnseen(j, v.text)
	}
	if axis.Subtype == core.Bytewise {
		return appendStrings(dst, axis, op, item), nil
	}
	switch {
	case v.impossible, axis.Type == core.Text && !named && !hasUnnamed(axis):
		if op.orders() {
			return nil, fmt.Errorf("%s is not among the labels of column %q; correct it", item, axis.Name)
		}
		v.x = -1 // no category lies there
	case axis.Type == core.Text && named:
		v.x = float64(k)
	case axis.Type == core.Text:
		v.x = c.unseen.place(axis, v.text)
	case v.big != 0:
		v.x = c.big[j].Place(v.big)
	}
	return appendAround(dst, axis, op, item.equals(axis, v.x)), nil
}

// appendStrings is appendMatches for a [core.Bytewise] axis. A string that the model has
// never seen stands for the whole gap that it falls in.
func appendStrings(dst []core.Interval, axis *core.Axis, op operator, item constant) []core.Interval {
	at, named := slices.BinarySearch(axis.Categories, item.text)
	if !named && item.cast == prefixEnd {
		op |= equal // or an unseen prefix would match nothing
	}
	k, gaps := float64(at), float64(len(axis.Categories))
	// Among the categories and among the gaps, the equal ones may be none.
	category, gap := core.Interval{Min: k, Max: k - 1}, core.Interval{Min: gaps + k, Max: gaps + k}
	if named {
		category.Max, gap.Min = k, gap.Min+1
	}
	for _, v := range appendAround(nil, axis, op, category) {
		dst = append(dst, v.Intersect(core.Interval{Min: anyValue.Min, Max: gaps - 1}))
	}
	for _, v := range appendAround(nil, axis, op, gap) {
		dst = append(dst, v.Intersect(core.Interval{Min: gaps, Max: anyValue.Max}))
	}
	return dst
}

// appendAround appends what op selects of an interval, and the coordinates below
// and above it.
func appendAround(dst []core.Interval, axis *core.Axis, op operator, same core.Interval) []core.Interval {
	below := core.Interval{Min: anyValue.Min, Max: coord.Previous(axis, same.Min)}
	above := core.Interval{Min: coord.Next(axis, same.Max), Max: anyValue.Max}
	if op == less|greater {
		return append(dst, below, above)
	}
	match := same
	if op&less != 0 {
		match.Min = below.Min
	}
	if op&greater != 0 {
		match.Max = above.Max
	}
	switch op {
	case less:
		match = below
	case greater:
		match = above
	}
	return append(dst, match)
}

// explainConstant adds the cure to the fault in a constant.
func explainConstant(err error, axis *core.Axis) error {
	switch {
	case errors.Is(err, core.ErrUnsupported):
		return err
	case errors.Is(err, dates.ErrAmbiguous):
		return fmt.Errorf("%w; write YYYY-MM-DD, or pass --date-order dmy or --date-order mdy", err)
	}
	return fmt.Errorf("column %q is %s, but %w; correct the constant, or set the column's type with --type", axis.Name, axis.Type, err)
}
