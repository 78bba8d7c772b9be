package calibrate

import (
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// A Trait is something that a query has or lacks, such as a range on one column. A saved
// calibration holds hashes of traits, so the numbers in this file cannot change.
type Trait struct {
	aspect aspect
	// axis is for the aspects that are about a column. Detail is as each aspect says.
	axis, detail int
}

// An aspect is a sort of trait. They are in the order in which they best explain a difference.
type aspect int

const (
	formAspect       aspect = iota // the detail is the form
	columnAspect                   // there is no detail
	comparisonAspect               // the detail is the comparison
	pairAspect                     // the detail is the other axis
	widthAspect                    // the detail is the number of columns
	unaskedAspect                  // the detail is the number of values that the fit did not know
	aspects
)

// The forms of a query.
const (
	otherShape = iota // such as a ball
	oneProduct
	severalProducts
)

// The comparisons of a column.
const (
	equality = iota
	list
	interval
	exclusion
	nullTest
)

// mostPaired is the most columns of a query whose pairs are traits. They make 496 pairs.
const mostPaired = 32

func (t Trait) key() Key { return hash([]uint64{uint64(t.aspect), uint64(t.axis), uint64(t.detail)}) }

// TraitsOf returns the traits of a range. Some may be repeated.
func TraitsOf(space core.Space, r core.Decomposition) []Trait {
	switch {
	case r.Declined:
		return []Trait{{aspect: formAspect, detail: otherShape}}
	case len(r.Products) == 0:
		return nil
	}
	traits := []Trait{{aspect: formAspect, detail: min(len(r.Products), severalProducts)}}
	var axes []int
	for _, product := range r.Products {
		for _, factor := range product {
			if axis := &space[factor.Axis]; !axis.Hidden {
				axes = append(axes, factor.Axis)
				traits = append(traits, Trait{comparisonAspect, factor.Axis, comparisonOf(axis, factor.Intervals)})
			}
		}
	}
	slices.Sort(axes)
	axes = slices.Compact(axes)
	for k, j := range axes {
		traits = append(traits, Trait{aspect: columnAspect, axis: j})
		if len(axes) <= mostPaired {
			for _, other := range axes[k+1:] {
				traits = append(traits, Trait{pairAspect, j, other})
			}
		}
	}
	return append(traits, Trait{aspect: widthAspect, detail: len(axes)})
}

func comparisonOf(axis *core.Axis, intervals []core.Interval) int {
	if intervals[0].Max < coord.Lowest { // it is NULL alone
		intervals = intervals[1:]
		if len(intervals) == 0 {
			return nullTest
		}
	}
	first, last := intervals[0], intervals[len(intervals)-1]
	openEnded := first.Min <= coord.Lowest && last.Max >= math.MaxFloat64
	single := func(v core.Interval) bool { return v.Min == v.Max }
	switch {
	case openEnded && len(intervals) == 1:
		return nullTest
	case axis.Type == core.Boolean || len(intervals) == 1 && single(first):
		return equality
	case openEnded:
		return exclusion
	// The values of a list make one interval if they are neighbours, as categories often are.
	case len(intervals) > 1 || axis.Type == core.Text && axis.Subtype != core.Bytewise:
		return list
	}
	return interval
}

// novelty says that no example had the trait.
func (t Trait) novelty(space core.Space) *Novelty {
	const none = "none of the calibration's queries "
	switch t.aspect {
	case formAspect:
		return &Novelty{Reason: none + [...]string{
			otherShape:      "had such a shape",
			oneProduct:      "was a box, or conditions joined by AND",
			severalProducts: "joined columns by OR",
		}[t.detail]}
	case widthAspect:
		return &Novelty{Reason: fmt.Sprintf(none+"named %s", words.Counted(t.detail, "column", "columns"))}
	case unaskedAspect:
		return &Novelty{Reason: fmt.Sprintf(none+"had %s that no other named", words.Counted(t.detail, "value", "values"))}
	}
	column := space[t.axis].Name
	reason := fmt.Sprintf(none+"named %.80q", column)
	switch t.aspect {
	case pairAspect:
		reason += fmt.Sprintf(" together with %.80q", space[t.detail].Name)
	case comparisonAspect:
		reason += " in " + [...]string{
			equality: "an equality", list: "a list", interval: "a range",
			exclusion: "<> or NOT IN", nullTest: "a test for NULL",
		}[t.detail]
	}
	return &Novelty{Column: column, Reason: reason}
}
