package calibrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// A saved calibration refers to features by position, so these lists may only grow at
// their ends, in a new version of it.

// The features of a range that the points answer.
const (
	pointEstimate = iota
	pointCount
	pointFeatures
)

// The features of a range that a density answers. Those of single columns follow.
const (
	logEstimate = iota
	logIndependent
	logLift // the estimate over that under independence
	columnCount
	productCount
	equalityCount
	unaskedCount // equalities on values that the workload did not name
	leastMarginal
	secondMarginal
	overLeastMarginal
	leastConditional
	leastConditionalLift
	mostConditionalLift
	logComponents // the effective number of components that hold the mass
	// These are of the factors that list values, without those that are ranges.
	listedMass
	listedIndependent
	listedLift
	unlistedConditional // of the other factors, given those
	unlistedLift
	sharedFeatures
)

// The features of each column that has its own.
const (
	marginal = iota
	conditionalLift
	intervalCount
	// The shares of the rows below and above a range. For categories, they are those of the
	// smallest and the largest one listed.
	shareBelow
	shareAbove
	columnFeatures
)

// absent is a column's feature where a range does not name it. It is above any logarithm
// of a selectivity or a lift.
const absent = 100

// Describer computes the features of ranges.
type Describer struct {
	// Columns lists the axes that have features of their own. It is nil for the points.
	Columns []int `json:"columns"`
	// Offset, half a row, is added to a selectivity before its logarithm is taken.
	Offset float64 `json:"offset"`
}

// NewDescriber gives features to the columns that the ranges name most. Without ranges, it
// describes what the points answer.
func NewDescriber(space core.Space, ranges []core.Decomposition, rowMass float64) Describer {
	d := Describer{Offset: rowMass / 2}
	if ranges == nil {
		return d
	}
	uses := make([]int, len(space))
	for _, r := range ranges {
		for _, product := range r.Products {
			for _, factor := range product {
				uses[factor.Axis]++
			}
		}
	}
	d.Columns = []int{}
	for j := range space {
		if uses[j] > 0 && !space[j].Hidden {
			d.Columns = append(d.Columns, j)
		}
	}
	slices.SortStableFunc(d.Columns, func(a, b int) int { return cmp.Compare(uses[b], uses[a]) })
	d.Columns = d.Columns[:min(len(d.Columns), mostColumns)]
	return d
}

// UsesDensity reports whether ranges are described by [Describer.OfProducts].
func (d *Describer) UsesDensity() bool { return d.Columns != nil }

func (d *Describer) count() int {
	if !d.UsesDensity() {
		return pointFeatures
	}
	return sharedFeatures + columnFeatures*len(d.Columns)
}

func (d *Describer) log(selectivity float64) float32 {
	return float32(math.Log(selectivity + d.Offset*featureOffsetShare))
}

// OfPoints describes a range that holds so many points.
func (d *Describer) OfPoints(estimate float64, points int) []float32 {
	return []float32{pointEstimate: d.log(estimate), pointCount: float32(math.Log1p(float64(points)))}
}

// OfProducts describes a range by its heaviest product.
func (d *Describer) OfProducts(mixture *density.Density, products []core.Product, estimate float64) []float32 {
	f := make([]float32, d.count())
	for k := sharedFeatures; k < len(f); k++ {
		f[k] = absent
	}
	var heaviest core.Product
	mass := -1.0
	for _, product := range products {
		if m := mixture.Mass(product); m > mass {
			heaviest, mass = product, m
		}
	}
	mass = max(mass, 0)
	f[logEstimate], f[productCount], f[logComponents] = d.log(estimate), float32(len(products)), float32(math.Log(mixture.Components(heaviest)))
	independent, ofListed := 1.0, 1.0
	var listed core.Product
	for k, factor := range heaviest {
		if mixture.Space()[factor.Axis].Hidden {
			continue
		}
		alone := mixture.Mass(heaviest[k : k+1])
		independent *= alone
		f[columnCount]++
		if own := d.log(alone); own < f[leastMarginal] {
			f[leastMarginal], f[secondMarginal] = own, f[leastMarginal]
		} else {
			f[secondMarginal] = min(f[secondMarginal], own)
		}
		if v := factor.Intervals[0]; listsValues(&mixture.Space()[factor.Axis], v) {
			listed, ofListed = append(listed, factor), ofListed*alone
			if f[equalityCount]++; !mixture.Names(factor.Axis, v.Min) {
				f[unaskedCount]++
			}
		}
		at := slices.Index(d.Columns, factor.Axis)
		if at < 0 {
			continue
		}
		conditional := d.log(mass) - d.log(mixture.Mass(slices.Concat(heaviest[:k], heaviest[k+1:])))
		lift := conditional - d.log(alone)
		f[leastConditional] = min(f[leastConditional], conditional)
		f[leastConditionalLift], f[mostConditionalLift] = min(f[leastConditionalLift], lift), max(f[mostConditionalLift], lift)
		own := f[sharedFeatures+columnFeatures*at:]
		own[marginal], own[conditionalLift], own[intervalCount] = d.log(alone), lift, float32(len(factor.Intervals))
		own[shareBelow], own[shareAbove] = d.position(mixture, factor)
	}
	f[logIndependent] = d.log(independent)
	f[logLift], f[overLeastMarginal] = d.log(mass)-f[logIndependent], d.log(mass)-f[leastMarginal]
	f[listedMass], f[listedIndependent] = d.log(mixture.Mass(listed)), d.log(ofListed)
	f[listedLift], f[unlistedConditional] = f[listedMass]-f[listedIndependent], d.log(mass)-f[listedMass]
	f[unlistedLift] = f[logLift] - f[listedLift]
	return f
}

// listsValues reports whether a factor that starts with this interval is = or IN.
func listsValues(axis *core.Axis, first core.Interval) bool {
	return first.Min > coord.Lowest && (first.Min == first.Max || axis.Type == core.Text)
}

func (d *Describer) position(mixture *density.Density, factor core.Factor) (below, above float32) {
	massOf := func(v core.Interval) float32 {
		return d.log(mixture.Mass(core.Product{{Axis: factor.Axis, Intervals: []core.Interval{v}}}))
	}
	if intervals := factor.Intervals[:min(len(factor.Intervals), mostListed)]; mixture.Space()[factor.Axis].Type == core.Text {
		above = -absent
		for _, v := range intervals {
			below, above = min(below, massOf(v)), max(above, massOf(v))
		}
		return below, above
	}
	first, last := factor.Intervals[0], factor.Intervals[len(factor.Intervals)-1]
	return massOf(core.Interval{Min: coord.Lowest, Max: first.Min}), massOf(core.Interval{Min: last.Max, Max: math.MaxFloat64})
}
