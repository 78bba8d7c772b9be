package formula

import (
	"strings"
	"sync"

	"github.com/selfit-dev/selfit/internal/geometry/exact"
)

// HoldsExactly decides the formula at a finite point without rounding.
func (f *Formula) HoldsExactly(point []float64) exact.Truth { return f.written()(point) }

// exactTest is a condition as it was written, with no constant folded or moved.
type exactTest func(point []float64) exact.Truth

// reparse returns a function that builds the text's exact test on first use. Few formulas
// ever need one, so to save memory it is not kept from the first parse. The axes are
// those that the first parse gave to the names, in the order in which it met them.
func reparse(text string, axes []int) func() exactTest {
	return sync.OnceValue(func() exactTest {
		p := &parser{scanner: scanner{source: text}}
		p.axisOf = func(string) (int, error) { return axes[len(p.axes)], nil }
		whole, _ := p.formula() // it parsed before
		return whole.test
	})
}

func (t exactTest) negate() exactTest {
	return func(point []float64) exact.Truth { return exact.Always &^ t(point) }
}

func (t exactTest) join(by connective, other exactTest) exactTest {
	if by == and {
		return func(point []float64) exact.Truth { return t(point) & other(point) }
	}
	return func(point []float64) exact.Truth { return t(point) | other(point) }
}

func exactComparison(left *exact.Expr, relation string, right *exact.Expr) exactTest {
	if relation == "!=" {
		relation = "<>"
	}
	// A relation is spelt with the signs that it accepts: "<=" accepts -1 and 0.
	accepts := func(sign int) bool { return strings.IndexByte(relation, "<=>"[sign+1]) >= 0 }
	difference := left.Apply('-', right)
	return func(point []float64) exact.Truth { return difference.Test(point, accepts) }
}
