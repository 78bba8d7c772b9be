package sql

import (
	"maps"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// usage is everything that a workload says about one column.
type usage struct {
	name    string
	derived bool
	values  []constant // without NULL
	// direct is the part of values that meets the column itself, not a cast of it.
	direct     []constant
	cast       class // of the first cast that the column goes through
	ordered    bool  // by < or >
	nullTested bool  // by IS NULL, IS DISTINCT FROM, IS TRUE and the like
	// gaps holds the limits of conditions such as x > 0 AND x < 1.
	gaps [][2]constant
	// guessed says that nothing but the constants gave the column its type.
	guessed bool
}

// usages describes a workload's columns, in order of name.
type usages struct {
	columns []*usage
	// order is how its dates such as 01/03/2020 are read.
	order dates.Order
}

func collectUsages(conditions []*expr, order dates.Order) usages {
	byName := make(map[string]*usage)
	of := func(c column) *usage {
		if byName[c.name] == nil {
			byName[c.name] = &usage{name: c.name, derived: c.derivation != nil}
		}
		return byName[c.name]
	}
	for _, condition := range conditions {
		condition.walk(func(e *expr) {
			switch e.form {
			case isNull, comparison:
				of(e.column).note(e)
			case isTrue:
				noteNullTested(e, of)
			case and:
				noteGaps(e.args, of)
			}
		})
	}
	all := usages{order: order}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		all.columns = append(all.columns, byName[name])
	}
	if order == dates.Unknown {
		all.order = all.inferDateOrder()
	}
	return all
}

// noteNullTested marks the columns under an IS TRUE, whose negation holds for their NULLs.
func noteNullTested(e *expr, usageOf func(column) *usage) {
	e.walk(func(inner *expr) {
		if inner.form == comparison {
			usageOf(inner.column).nullTested = true
		}
	})
}

// noteGaps finds neighbouring terms of an AND such as x > 0 AND x < 1.
func noteGaps(terms []expr, usageOf func(column) *usage) {
	for i := 1; i < len(terms); i++ {
		if gap, ok := openGap(&terms[i-1], &terms[i]); ok {
			u := usageOf(terms[i].column)
			u.gaps = append(u.gaps, gap)
		}
	}
}

// inferDateOrder returns the order of day and month, if some date shows it and none
// disagrees.
func (all usages) inferDateOrder() dates.Order {
	shown := dates.Unknown
	for _, u := range all.columns {
		for _, value := range u.values {
			mayBeDate := value.class.temporal() || value.class == untyped && u.ordered
			if !mayBeDate {
				continue
			}
			local, _ := dates.SplitZone(value.text)
			if order := dates.OrderOf(local); shown == dates.Unknown {
				shown = order
			} else if order != dates.Unknown && order != shown {
				return dates.Unknown
			}
		}
	}
	return shown
}

func (u *usage) note(e *expr) {
	u.nullTested = u.nullTested || e.form == isNull
	u.ordered = u.ordered || e.op.orders()
	if u.cast == untyped {
		u.cast = e.column.cast.class()
	}
	for _, value := range e.values {
		if value.null {
			continue
		}
		u.values = appendDoubling(u.values, value)
		if e.column.cast.name == "" {
			u.direct = appendDoubling(u.direct, value)
		}
	}
}

// appendDoubling is append for a list that may grow very long. Go adds only a quarter to such a
// list's room, and so would copy each constant five times over.
func appendDoubling(list []constant, c constant) []constant {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, c)
}

// openGap returns the limits of two strict comparisons that enclose a column.
func openGap(a, b *expr) ([2]constant, bool) {
	if a.op == less {
		a, b = b, a
	}
	if a.op != greater || b.op != less || a.column != b.column || len(a.values) != 1 || len(b.values) != 1 {
		return [2]constant{}, false
	}
	return [2]constant{a.values[0], b.values[0]}, true
}

// inferType returns the narrowest type that suits the column's constants. One
// that does not suit the first typed constant is reported later, with its line.
func (u *usage) inferType() core.Type {
	kind := u.cast
	if i := slices.IndexFunc(u.direct, func(c constant) bool { return c.class != untyped }); i >= 0 {
		kind = u.direct[i].class
	}
	if kind == untyped && u.holdsDates() {
		kind = date
	}
	finite := func(c constant) bool {
		x, err := c.number()
		return err != nil || ordinary(x)
	}
	if kind == untyped && u.ordered && len(u.values) > 0 && !slices.ContainsFunc(u.values, finite) {
		kind = fractional // only 'infinity' or 'NaN', which order numbers and dates alike
	}
	switch {
	case kind.numeric():
		return u.narrow(core.Integer, core.Real, func(c constant) bool {
			return c.class == fractional || c.class == untyped && !digitsOnly(c.text)
		})
	case kind.temporal():
		return u.narrow(core.Date, core.Timestamp, func(c constant) bool {
			return c.class == localTime || c.class == zonedTime || c.class == untyped && strings.Contains(c.text, ":")
		})
	}
	return kind.axisType()
}

// inferSubtype returns what the casts of the column's constants, or their form, say
// beyond its type.
func (u *usage) inferSubtype(t core.Type) core.Subtype {
	for _, c := range u.direct {
		if subtype := (sqlType{name: c.cast}).subtype(); subtype != 0 && subtype.Type() == t {
			return subtype
		}
	}
	notUUID := func(c constant) bool {
		id, _ := literal.ParseUUID(c.text)
		return c.class != untyped || id == "" || id != c.text
	}
	if t == core.Text && len(u.direct) > 0 && !slices.ContainsFunc(u.values, notUUID) {
		return core.UUID
	}
	return 0
}

// holdsDates tells dates from categories, among quoted constants with no cast.
// Text has no order, so one date is enough in a column that is ordered.
func (u *usage) holdsDates() bool {
	anyDate := false
	for _, value := range u.values {
		if _, infinite := infiniteTime(value.text); infinite {
			continue
		}
		if local, _ := dates.SplitZone(value.text); !u.ordered && !dates.IsISO(local) {
			return false
		}
		anyDate = anyDate || looksLikeDate(value.text)
	}
	return anyDate
}

// narrow picks the coarse type unless a constant needs the fine one, or a
// condition asks for what lies between two neighbouring coarse values.
func (u *usage) narrow(coarse, fine core.Type, needsFine func(constant) bool) core.Type {
	if len(u.direct) == 0 || slices.ContainsFunc(u.direct, needsFine) {
		return fine
	}
	for _, gap := range u.gaps {
		low, errLow := gap[0].on(&core.Axis{Type: coarse}, dates.Unknown)
		high, errHigh := gap[1].on(&core.Axis{Type: coarse}, dates.Unknown)
		neighbours := high.x == low.x+1 && high.x != low.x // adding 1 leaves a huge float as it is
		if errLow == nil && errHigh == nil && neighbours {
			return fine
		}
	}
	return coarse
}
