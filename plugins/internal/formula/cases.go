package formula

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// Ranges often share an edge, as x^2 + y^2 <= 1 and x^2 + y^2 > 1 do. A box on that
// circle crosses both, however small it is, so judging them one at a time allows a point
// that is in both. Going through the cases of x^2 + y^2, which is either at most 1 or
// above it, shows that there is none.

// maxCases limits the cases of one box. A small box needs fewer, and a large one is
// better split.
const maxCases = 128

// Link gives equal polynomials one number, for [MostWeight]. It reports whether any
// occurs twice.
func Link(formulas []*Formula) (shared bool) {
	numbers := make(map[string]int)
	var key []byte
	for _, f := range formulas {
		f.root.eachComparison(func(c *condition) {
			key = key[:0]
			for _, s := range c.value {
				key = binary.AppendVarint(append(key, byte(s.op)), int64(s.index))
				key = binary.LittleEndian.AppendUint64(key, math.Float64bits(s.number))
			}
			number, seen := numbers[string(key)]
			if !seen {
				number = len(numbers)
				numbers[string(key)] = number
			}
			c.quantity = number
			shared = shared || seen
		})
	}
	return shared
}

// quantity is the values that a polynomial may take within a box.
type quantity struct {
	number int // from [Link]
	span   core.Interval
	// samples has the least value of each stretch of the span that comparisons tell
	// apart. For the span [0, 5] and the comparison "< 2", those are 0 and 2.
	samples []float64
	// chosen is the sample that the current case takes.
	chosen int
}

// MostWeight bounds the total of weights[i] over the listed formulas that hold any
// one point of the box. It gives +Inf if there are too many cases.
func MostWeight(formulas []*Formula, listed []int, weights []float64, box []core.Interval) float64 {
	var all quantities
	for _, i := range listed {
		formulas[i].root.eachComparison(func(c *condition) {
			if len(all) <= maxCases {
				q := all.find(c, box)
				q.sample(c.within.Min)
				q.sample(nextUp(c.within.Max))
			}
		})
		if len(all) > maxCases || all.cases() > maxCases {
			return math.Inf(1)
		}
	}
	value := func(c *condition) float64 {
		q := all.find(c, box)
		return q.samples[q.chosen]
	}
	most := math.Inf(-1)
	for range all.cases() {
		total := 0.0
		for _, i := range listed {
			if formulas[i].root.holdsGiven(value) {
				total += weights[i]
			}
		}
		most = max(most, total)
		all.nextCase()
	}
	return most
}

type quantities []quantity

// find returns a comparison's quantity, which it adds if need be.
func (all *quantities) find(c *condition, box []core.Interval) *quantity {
	for k := range *all {
		if q := &(*all)[k]; q.number == c.quantity {
			return q
		}
	}
	q := quantity{number: c.quantity, span: c.value.over(box)}
	if q.span.Empty() { // after an overflow
		q.span = core.Everything()
	}
	q.samples = append(make([]float64, 0, 4), q.span.Min)
	*all = append(*all, q)
	return &(*all)[len(*all)-1]
}

// sample notes a value at which some comparison changes its truth.
func (q *quantity) sample(x float64) {
	if q.span.Holds(x) && !slices.Contains(q.samples, x) {
		q.samples = append(q.samples, x)
	}
}

// cases counts the ways to choose a sample of each, and stops once past maxCases.
func (all quantities) cases() int {
	count := 1
	for _, q := range all {
		count = min(count*len(q.samples), maxCases+1)
	}
	return count
}

// nextCase moves on to the next choice of samples, as an odometer does.
func (all quantities) nextCase() {
	for k := range all {
		all[k].chosen++
		if all[k].chosen < len(all[k].samples) {
			return
		}
		all[k].chosen = 0
	}
}
