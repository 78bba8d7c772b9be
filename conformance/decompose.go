package conformance

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/decomposition"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// holdForProducts checks a property of a Decomposer in every space, and in one where
// every axis allows NULL, unless the family refuses that.
func (s *suite) holdForProducts(ctx context.Context, p property) error {
	if _, ok := core.As[core.Decomposer](s.base.family); !ok {
		return skip("the family is not a core.Decomposer")
	}
	if err := s.holdEverywhere(ctx, p); err != nil {
		return err
	}
	nullable := slices.Clone(s.base.space())
	for j := range nullable {
		nullable[j].Nullable = true
	}
	t, err := s.open(ctx, s.base.records.rows, s.within(nullable))
	if errors.Is(err, errRefused) {
		return nil
	}
	if err != nil {
		return err
	}
	t.points = probes(ctx, t.family, s.random("probes"))
	return s.hold(ctx, t, p)
}

func (t trial) decompose(ctx context.Context, ranges []int) ([]core.Decomposition, error) {
	decomposer, ok := core.As[core.Decomposer](t.family)
	if !ok {
		return nil, skip("the family is a core.Decomposer only for some ranges or spaces")
	}
	return decomposer.Decompose(ctx, ranges)
}

// checkDecomposeShape checks that a range gets the same products in any list, and that a
// later call does not change an earlier answer. [guardedDecomposer] checks the rest of
// each answer's form.
func (s *suite) checkDecomposeShape(ctx context.Context) error {
	return s.holdForProducts(ctx, func(ctx context.Context, t trial) error {
		kept, err := t.decompose(ctx, nil)
		if err != nil {
			return err
		}
		want := shown(kept, showDecomposition)
		for _, list := range append([][]int{nil}, t.lists()...) {
			got, err := t.decompose(ctx, list)
			if err != nil {
				return err
			}
			for r, i := range validate.Listed(list, t.family.count) {
				if text := showDecomposition(got[r]); text != want[i] {
					return broken("Decompose gave %.200s for range %d, and then with the list %v gave %.200s", want[i], i, list, text)
				}
			}
			if !slices.Equal(shown(kept, showDecomposition), want) {
				return broken("Decompose changed an earlier answer, which the caller may keep")
			}
		}
		return nil
	})
}

// checkDecomposeDisjoint intersects products, so it finds an overlap of one point.
func (s *suite) checkDecomposeDisjoint(ctx context.Context) error {
	return s.holdForProducts(ctx, func(ctx context.Context, t trial) error {
		all, err := t.decompose(ctx, nil)
		if err != nil {
			return err
		}
		for r, d := range all {
			for k, a := range d.Products {
				for _, b := range d.Products[k+1 : min(k+1+comparedProducts, len(d.Products))] {
					if point := decomposition.CommonPoint(t.space(), a, b, 0.5); point != nil {
						return broken("two products of range %d share the point %s: %.200s and %.200s",
							r, show(point), showProduct(a), showProduct(b))
					}
				}
			}
		}
		return ctx.Err()
	})
}

// checkDecomposePoints compares the products with Contains. The probes lie at the
// edges that Contains has, and the further points at those that the products have.
func (s *suite) checkDecomposePoints(ctx context.Context) error {
	answered := false
	err := s.holdForProducts(ctx, func(ctx context.Context, t trial) error {
		all, err := t.decompose(ctx, nil)
		if err != nil {
			return err
		}
		for r, d := range all {
			if d.Declined {
				continue
			}
			answered = true
			points := edgePoints(t.space(), d, t.random())
			points.Coords = append(points.Coords, t.points.Coords...)
			inside, err := t.family.Contains(ctx, []int{r}, points)
			if err != nil {
				return err
			}
			for p := range points.Len() {
				// A point of the range is in exactly one product, and any other is in none.
				count := decomposition.Count(d, points.At(p))
				holds := inside.Get(0, p)
				if count > 1 || holds != (count == 1) {
					return broken("Contains says %v of range %d and %s, but that is in %d of its products: %.200s",
						holds, r, show(points.At(p)), count, showDecomposition(d))
				}
			}
		}
		return nil
	})
	if err == nil && !answered {
		return skip("the family declined every range")
	}
	return err
}

// edgePoints returns points of the domain that start inside a product, and have one
// coordinate moved to an edge.
func edgePoints(space core.Space, d core.Decomposition, rng *rand.Rand) core.Points {
	points := core.Points{Dim: len(space)}
	for _, k := range pick(rng, upTo(len(d.Products)), probedProducts) {
		product := d.Products[k]
		start := decomposition.CommonPoint(space, product, nil, rng.Float64())
		if start == nil {
			continue
		}
		axes := pick(rng, upTo(len(space)), probedAxes)
		for _, f := range pick(rng, upTo(len(product)), probedAxes) {
			axes = append(axes, product[f].Axis)
		}
		for _, j := range slices.Compact(slices.Sorted(slices.Values(axes))) {
			for _, x := range edges(&space[j], decomposition.Side(product, j), rng) {
				points.Append(start)
				points.At(points.Len() - 1)[j] = x
			}
		}
	}
	return points
}

// edges returns the coordinates of the domain among NULL, the domain's own ends, and
// the last value inside and the first outside each end of some intervals.
func edges(axis *core.Axis, side []core.Interval, rng *rand.Rand) []float64 {
	values := []float64{core.Null}
	probed := gather(side, pick(rng, upTo(len(side)), probedIntervals))
	for _, v := range append(probed, core.Everything()) {
		v = coord.Values(axis, v)
		values = append(values, v.Min, v.Max, coord.Previous(axis, v.Min), coord.Next(axis, v.Max))
	}
	return slices.DeleteFunc(values, func(x float64) bool { return !axis.Holds(x) })
}
