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

// reparse returns a function that gives the text's exact test, given the axis of each
// name in it. Few formulas ever need one, so it is not kept from the first parse.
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
	difference := left.Apply('-', right)
	return func(point []float64) exact.Truth {
		return difference.Test(point, func(sign int) bool { return strings.IndexByte(relation, "<=>"[sign+1]) >= 0 })
	}
}
