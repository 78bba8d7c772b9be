package sweep

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
)

// Family is ranges that can be swept.
type Family interface {
	core.Membership
	core.BoxClassifier
}

// Term is a range with its weight.
type Term struct {
	Range  int
	Weight float64
}

// Terms is a query without the ranges that make no difference within the domain.
// A point's depth is Base, plus the weights of the listed ranges of Shapes that hold it.
type Terms struct {
	Base float64
	List []Term
	// Shapes starts as the family. A caller may restate the depth in other shapes
	// that suit branch and bound better.
	Shapes Family

	family Family
	active []int // the ranges that have weight in the query
	// rounding is the error of a sum of the weights, Base and one boundary's own weight.
	// Depths this close count as equal, so a bound may be lowered by as much: an eighth
	// of what the fit allows for.
	rounding float64
}

// NewTerms merges the ranges that compare equal, which must hold the same points,
// and lists them in order. Merging is not only for speed. A sweep gives each range the benefit
// of the doubt at its boundary, so a repeated range with weights 1 and -1 would seem to leave
// a sliver of depth 1 there.
func NewTerms(ctx context.Context, family Family, weights []float64, compare func(i, k int) int) (Terms, error) {
	t := Terms{Shapes: family, family: family, active: []int{}}
	var norm float64
	for i, weight := range weights {
		if weight != 0 {
			t.active = append(t.active, i)
			norm += math.Abs(weight)
		}
	}
	t.rounding = roundoff.Sum(len(t.active)+2, norm)
	sorted := slices.Clone(t.active)
	slices.SortFunc(sorted, compare)
	sides := make([]core.Side, len(sorted))
	if err := family.ClassifyBox(ctx, sides, sorted, Domain(family.Space())); err != nil {
		return t, err
	}
	for r, i := range sorted {
		switch last := len(t.List) - 1; {
		case sides[r] == core.Outside:
		case sides[r] == core.Inside:
			t.Base += weights[i]
		case last >= 0 && compare(t.List[last].Range, i) == 0:
			t.List[last].Weight += weights[i]
		default:
			t.List = append(t.List, Term{i, weights[i]})
		}
	}
	t.List = slices.DeleteFunc(t.List, func(term Term) bool { return term.Weight == 0 })
	return t, nil
}

// Domain returns the box of all the points that a space allows.
func Domain(space core.Space) []core.Interval {
	box := make([]core.Interval, len(space))
	for j := range space {
		box[j] = space[j].Domain
		if space[j].Nullable {
			box[j].Min = core.Null
		}
	}
	return box
}

// Plain reports whether the domain is a box of numbers without NULL, as a sweep needs.
func Plain(space core.Space) bool {
	return !slices.ContainsFunc(space, func(axis core.Axis) bool { return axis.Nullable })
}
