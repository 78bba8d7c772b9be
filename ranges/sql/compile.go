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
	s := &scope{
		space:      space,
		axes:       make(map[string]int),
		categories: make([]map[string]int, len(space)),
		order:      all.order,
	}
	for j := range space {
		s.big = append(s.big, coord.NewBigIntegers(space[j].BigIntegers))
	}
	for _, u := range all.columns {
		j := space.Index(u.name)
		s.axes[u.name] = j
		if j >= 0 && s.categories[j] == nil {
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

// add pushes the polarity down to the comparisons, and adds what results to the builder.
func (c *compiler) add(to *formulaBuilder, e *expr, wanted polarity) error {
	switch e.form {
	case not:
		return c.add(to, &e.args[0], polarity{negated: !wanted.negated, orUnknown: wanted.orUnknown})
	case isTrue:
		// "x IS TRUE" is false where x is false or unknown.
		return c.add(to, &e.args[0], polarity{negated: wanted.negated, orUnknown: wanted.negated})
	case unknown:
		to.add(constantFormula(wanted.orUnknown))
		return nil
	case isNull, comparison:
		t, err := c.test(e, wanted)
		to.tests = append(to.tests, t)
		return err
	}
	// Negation swaps AND and OR. Terms of the builder's own sort go straight into it.
	inner := to
	if isOr := (e.form == or) != wanted.negated; isOr != to.isOr {
		inner = &formulaBuilder{isOr: isOr}
	}
	for i := range e.args {
		if err := c.add(inner, &e.args[i], wanted); err != nil {
			return err
		}
	}
	if inner != to {
		to.add(inner.formula(c.space))
	}
	return nil
}

// test returns the coordinates at which a comparison or a NULL test has a wanted truth value.
func (c *compiler) test(e *expr, wanted polarity) (test, error) {
	j := c.axes[e.column.name]
	if j < 0 {
		names := excerpt(strings.Join(c.space.Names(), ", "))
		return test{}, unsupported("column %q, which is not among the model's (%s),", e.column.name, names)
	}
	axis := &c.space[j]
	if e.form == isNull {
		if wanted.negated {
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
	// "True or unknown" is all that is not false, and "false or unknown" all that is not true.
	// So find where it is true, or where it is false, and then perhaps take the rest.
	values := newSet(axis, matches)
	switch wantsFalse := wanted.negated != wanted.orUnknown; {
	case wantsFalse && hasNull: // a IN (1, NULL) is never false
		values = nil
	case wantsFalse && len(e.values) == 0: // a = ANY ('{}') is false even of NULL
		values = set{everything}
	case wantsFalse:
		values = values.complement(axis, anyValue)
	}
	if wanted.orUnknown {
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
		refusal := unsupported("ordering the enum column %q", axis.Name)
		return fmt.Errorf("%w; --catalog gives the order of its labels", refusal)
	}
	refusal := unsupported("ordering the %s column %q", guess.TypeName(axis), axis.Name)
	return fmt.Errorf("%w; %w, or --type if the column holds numbers or dates", refusal, errNeedsCollation)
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
	// The axis has the categories first, and then the gaps: with 'b' and 'd', coordinates 0
	// and 1 are those, and 2, 3 and 4 are the strings before, between and after them. Each of
	// the two parts is in order, so each is compared by itself.
	k, firstGap := float64(at), float64(len(axis.Categories))
	equalCategory := core.Interval{Min: k, Max: k - 1} // none
	equalGap := core.Interval{Min: firstGap + k, Max: firstGap + k}
	if named {
		equalCategory.Max = k
		equalGap.Min++ // none
	}
	for _, v := range appendAround(nil, axis, op, equalCategory) {
		dst = append(dst, v.Intersect(core.Interval{Min: anyValue.Min, Max: firstGap - 1}))
	}
	for _, v := range appendAround(nil, axis, op, equalGap) {
		dst = append(dst, v.Intersect(core.Interval{Min: firstGap, Max: anyValue.Max}))
	}
	return dst
}

// appendAround appends the coordinates that op selects, given those that are equal to the
// constant. If none is equal, then same.Min is the first above it, and same.Max the last below.
func appendAround(dst []core.Interval, axis *core.Axis, op operator, same core.Interval) []core.Interval {
	below := core.Interval{Min: anyValue.Min, Max: coord.Previous(axis, same.Min)}
	above := core.Interval{Min: coord.Next(axis, same.Max), Max: anyValue.Max}
	switch op {
	case less:
		return append(dst, below)
	case greater:
		return append(dst, above)
	case less | greater:
		return append(dst, below, above)
	case less | equal:
		same.Min = below.Min
	case greater | equal:
		same.Max = above.Max
	}
	return append(dst, same)
}

// explainConstant adds the cure to the fault in a constant.
func explainConstant(err error, axis *core.Axis) error {
	switch {
	case errors.Is(err, core.ErrUnsupported):
		return err
	case errors.Is(err, dates.ErrAmbiguous):
		return fmt.Errorf("%w; write YYYY-MM-DD, or pass --date-order dmy or --date-order mdy", err)
	}
	return fmt.Errorf("column %q is %s, but %w; correct the constant, or set the column's type with --type",
		axis.Name, axis.Type, err)
}
