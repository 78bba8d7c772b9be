// Package prove says what a workload implies: the least and the most selectivity that
// another range can have ([Bound]), and which queries cannot all be true ([Conflicts]).
// It knows ranges only through [core.RangeFamily] and its optional interfaces.
//
// Every result holds for the family's Space as given. A family that guessed a column's type,
// or that the column has no NULLs, may therefore show a conflict or a bound that the real
// table does not obey. The root package, [github.com/selfit-dev/selfit], tests such guesses.
//
// # The method
//
// Give some ranges whole, signed weights w, and let D be the depth of the deepest point.
// Then the selectivities e of every table obey the inequality w·e <= D. If the labels
// break it, they conflict. If all but one of its ranges are labelled, it bounds that one.
//
// For example, no point is in A and B but not in their intersection Q, so under the weights
// (1, 1, -1) none is deeper than 1. With 70% of the rows in A and 60% in B, at least 30%
// are in Q. That is Fréchet's bound.
//
// The best weights are the duals of a linear program with a row for each query and a column
// for each cell, which is a set of points that the same ranges hold. The program starts
// small. The family's oracle supplies the columns that would improve it, and a row is added
// when the solution breaks that query's label. That search uses floats, and may stop
// anywhere. Only the last step is trusted: the oracle bounds D, and the rest is arithmetic
// on exact fractions.
//
// # Large workloads
//
// Where a workload is too large for one program, a bound comes from the queries that bear most on
// the new one, starting with those of containment, unions and Fréchet. Last, all the labels are
// searched for one that states a bound outright: that of the same query however it is written, of
// one around it or inside it, or of its opposite. Less effort does not cut this short.
package prove

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/selfit-dev/selfit/core"
)

// Label says that a range's selectivity is within Tolerance of Value. The zero value says
// nothing. Fractions keep a count exact, so that a bound is right to the row.
type Label struct {
	Value *big.Rat
	// Tolerance may be nil for none.
	Tolerance *big.Rat
	// Trusted keeps the label from being named as a culprit, where another can be.
	Trusted bool
}

// Count returns the exact label of a range that holds so many of a table's rows. The
// total must not be 0.
func Count(rows, total int64) Label { return Label{Value: big.NewRat(rows, total)} }

// least returns the least selectivity that the label allows.
func (l Label) least() *big.Rat {
	if l.Tolerance == nil {
		return l.Value
	}
	return new(big.Rat).Sub(l.Value, l.Tolerance)
}

// most returns the greatest selectivity that the label allows.
func (l Label) most() *big.Rat {
	if l.Tolerance == nil {
		return l.Value
	}
	return new(big.Rat).Add(l.Value, l.Tolerance)
}

func (l Label) valid() bool {
	isShare := l.Value.Sign() >= 0 && l.Value.Cmp(big.NewRat(1, 1)) <= 0
	return isShare && (l.Tolerance == nil || l.Tolerance.Sign() >= 0)
}

// Workload is some ranges, and a label for each.
type Workload struct {
	Family core.RangeFamily
	Labels []Label
}

// Options steers the search. The zero value is a good default.
type Options struct {
	// Effort multiplies the limits on work, and 0 means 1. Less effort may loosen a bound or
	// miss a conflict, but never makes a result false. Work is counted and not timed, so
	// results repeat.
	Effort float64
}

// Accuracy is how closely a table must match each label to count as agreeing with it, where
// a result says that such a table was found. No bound or conflict rests on it.
const Accuracy = 2e-9

// workload is a checked Workload, with the labels as floats for the search.
type workload struct {
	Workload
	labelled  []int     // the ranges that have a label
	low, high []float64 // by range: the least and the most that its label allows
	effort    float64
	specimens specimens
}

func newWorkload(given Workload, options Options) (*workload, error) {
	switch {
	case given.Family == nil || len(given.Family.Space()) == 0:
		return nil, errors.New("the workload needs a family whose ranges name a column")
	case len(given.Labels) != given.Family.Len():
		return nil, fmt.Errorf("there are %d labels for %d ranges", len(given.Labels), given.Family.Len())
	case !(options.Effort >= 0):
		return nil, fmt.Errorf("the effort is %v, but cannot be negative", options.Effort)
	}
	w := &workload{
		Workload: given,
		low:      make([]float64, len(given.Labels)),
		high:     make([]float64, len(given.Labels)),
		effort:   min(cmp.Or(options.Effort, 1), mostEffort),
	}
	for i, label := range given.Labels {
		if label.Value == nil {
			continue
		}
		if !label.valid() {
			err := errors.New("the label must be between 0 and 1, and its tolerance not negative")
			return nil, &core.RangeError{Record: i, Err: err}
		}
		low, _ := label.least().Float64()
		high, _ := label.most().Float64()
		// Limits beyond 0 and 1 never bind, and a huge tolerance must not become an infinity.
		w.low[i], w.high[i] = max(low, -1), min(high, 2)
		w.labelled = append(w.labelled, i)
	}
	return w, nil
}

// miss is how far a selectivity lies outside what a range's label allows. With a label of
// 0.3 ± 0.1, it is 0.1 for 0.5, -0.2 for 0, and 0 for anything from 0.2 to 0.4.
func (w *workload) miss(i int, selectivity float64) float64 {
	return selectivity - min(max(selectivity, w.low[i]), w.high[i])
}

// missSize is the absolute value of the miss.
func (w *workload) missSize(i int, selectivity float64) float64 {
	return math.Abs(w.miss(i, selectivity))
}

// budget is work that may still be done, in the units of [core.DefaultEffort].
type budget struct {
	left   int64
	parent *budget
}

func (w *workload) budget(work float64) *budget { return &budget{left: int64(work * w.effort)} }

// part returns a budget of at most so much work, which also counts against b.
func (b *budget) part(work int64) *budget { return &budget{min(work, b.left), b} }

func (b *budget) spend(work int64) {
	for ; b != nil; b = b.parent {
		b.left -= work
	}
}

func (b *budget) spent() bool { return b.left <= 0 }
