// Package decomposition examines the answers of a [core.Decomposer], for the plugin
// host and the conformance suite.
package decomposition

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// Check returns an error unless d has the form that [core.Decomposition] promises, in a space
// of dim axes.
func Check(d core.Decomposition, dim int) error {
	if d.Declined && len(d.Products) > 0 {
		return errors.New("it is declined, but has products")
	}
	for p, product := range d.Products {
		last := -1
		for _, factor := range product {
			if factor.Axis <= last || factor.Axis >= dim {
				return fmt.Errorf("product %d has a factor for axis %d; the axes must rise, from 0 to %d",
					p, factor.Axis, dim-1)
			}
			last = factor.Axis
			if err := checkIntervals(p, factor); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkIntervals checks one factor of product p.
func checkIntervals(p int, factor core.Factor) error {
	if len(factor.Intervals) == 0 {
		return fmt.Errorf("product %d has no interval on axis %d; leave out a product that is empty", p, factor.Axis)
	}
	for k, v := range factor.Intervals {
		if v.Empty() || (k > 0 && v.Min <= factor.Intervals[k-1].Max) {
			return fmt.Errorf(
				"product %d has the interval %v on axis %d; each must hold a number, and start after the one before",
				p, v, factor.Axis)
		}
	}
	return nil
}

// Count returns how many products of a checked decomposition hold the point.
func Count(d core.Decomposition, point []float64) int {
	misses := func(f core.Factor) bool { return !holds(f.Intervals, point[f.Axis]) }
	count := 0
	for _, product := range d.Products {
		if !slices.ContainsFunc(product, misses) {
			count++
		}
	}
	return count
}

func holds(intervals []core.Interval, x float64) bool {
	k := sort.Search(len(intervals), func(k int) bool { return intervals[k].Max >= x })
	return k < len(intervals) && intervals[k].Min <= x
}

// Side returns a product's intervals on an axis, which for a free one is everything.
func Side(product core.Product, axis int) []core.Interval {
	if k := slices.IndexFunc(product, func(f core.Factor) bool { return f.Axis == axis }); k >= 0 {
		return product[k].Intervals
	}
	return []core.Interval{core.Everything()}
}

// CommonPoint returns a point of the domain that lies in both of two checked
// products, or nil if there is none. On each axis it lies a share u of the way along
// their first overlap. A nil product is the whole domain.
func CommonPoint(space core.Space, a, b core.Product, u float64) []float64 {
	// Most pairs are told apart by a factor that both have, with no allocation.
	for _, fa := range a {
		for _, fb := range b {
			if fa.Axis == fb.Axis && firstOverlap(&space[fa.Axis], fa.Intervals, fb.Intervals).Empty() {
				return nil
			}
		}
	}
	point := make([]float64, len(space))
	for j := range point {
		overlap := firstOverlap(&space[j], Side(a, j), Side(b, j))
		if overlap.Empty() {
			return nil
		}
		point[j] = coord.Random(&space[j], overlap, u)
	}
	return point
}

// firstOverlap returns the first part of both lists that meets the domain, or an
// empty interval.
func firstOverlap(axis *core.Axis, a, b []core.Interval) core.Interval {
	for len(a) > 0 && len(b) > 0 {
		if overlap := a[0].Intersect(b[0]); coord.Meets(axis, overlap) {
			return overlap
		}
		if a[0].Max < b[0].Max {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return core.Interval{Min: 1}
}
