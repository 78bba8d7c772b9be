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
//
// A factor's marginal is its mass alone, and its conditional is its share of the mass that the
// other factors hold. A lift is a mass over what it would be if the columns were independent.
// All of these are logarithms.
const (
	logEstimate = iota
	logIndependent
	logLift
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

// Description is all that a calibration knows of a range.
type Description struct {
	// Features are what the trees see. The rest is for the [Support].
	Features []float32
	Traits   []Trait
	// Place is a point of the range, in widths of the window, or nil.
	Place []float32
}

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

// OfPoints returns the features of a range that holds so many points.
func (d *Describer) OfPoints(estimate float64, points int) []float32 {
	return []float32{pointEstimate: d.log(estimate), pointCount: float32(math.Log1p(float64(points)))}
}

// OfProducts describes a range that a density answers.
func (d *Describer) OfProducts(mixture *density.Density, r core.Decomposition, estimate float64) Description {
	features := d.productFeatures(mixture, r.Products, estimate)
	unasked := Trait{aspect: unaskedAspect, detail: int(features[unaskedCount])}
	return Description{Features: features, Traits: append(TraitsOf(mixture.Space(), r), unasked)}
}

// productFeatures are mostly those of the heaviest product.
func (d *Describer) productFeatures(mixture *density.Density, products []core.Product, estimate float64) []float32 {
	f := make([]float32, d.count())
	for k := sharedFeatures; k < len(f); k++ {
		f[k] = absent
	}
	heaviest, mass := heaviestProduct(mixture, products)
	logMass := d.log(mass)
	f[logEstimate] = d.log(estimate)
	f[productCount] = float32(len(products))
	f[logComponents] = float32(math.Log(mixture.Components(heaviest)))

	var listed core.Product           // the factors that list values
	independent, ofListed := 1.0, 1.0 // the product of all the marginals, and of theirs
	for k, factor := range heaviest {
		axis := &mixture.Space()[factor.Axis]
		if axis.Hidden {
			continue
		}
		alone := mixture.Mass(heaviest[k : k+1])
		logAlone := d.log(alone)
		independent *= alone
		f[columnCount]++
		f[secondMarginal] = min(f[secondMarginal], max(f[leastMarginal], logAlone))
		f[leastMarginal] = min(f[leastMarginal], logAlone)
		if first := factor.Intervals[0]; listsValues(axis, first) {
			listed = append(listed, factor)
			ofListed *= alone
			f[equalityCount]++
			if !mixture.Names(factor.Axis, first.Min) {
				f[unaskedCount]++
			}
		}
		at := slices.Index(d.Columns, factor.Axis)
		if at < 0 {
			continue
		}
		others := slices.Concat(heaviest[:k], heaviest[k+1:])
		conditional := logMass - d.log(mixture.Mass(others))
		lift := conditional - logAlone
		f[leastConditional] = min(f[leastConditional], conditional)
		f[leastConditionalLift] = min(f[leastConditionalLift], lift)
		f[mostConditionalLift] = max(f[mostConditionalLift], lift)

		own := f[sharedFeatures+columnFeatures*at:]
		own[marginal] = logAlone
		own[conditionalLift] = lift
		own[intervalCount] = float32(len(factor.Intervals))
		own[shareBelow], own[shareAbove] = d.position(mixture, factor)
	}
	f[logIndependent] = d.log(independent)
	f[logLift] = logMass - f[logIndependent]
	f[overLeastMarginal] = logMass - f[leastMarginal]
	f[listedMass] = d.log(mixture.Mass(listed))
	f[listedIndependent] = d.log(ofListed)
	f[listedLift] = f[listedMass] - f[listedIndependent]
	f[unlistedConditional] = logMass - f[listedMass]
	f[unlistedLift] = f[logLift] - f[listedLift]
	return f
}

// heaviestProduct returns the first product of the greatest mass, and that mass, or 0 if there
// is none.
func heaviestProduct(mixture *density.Density, products []core.Product) (heaviest core.Product, mass float64) {
	for k, product := range products {
		if m := mixture.Mass(product); k == 0 || m > mass {
			heaviest, mass = product, m
		}
	}
	return heaviest, mass
}

// listsValues reports whether a factor that starts with this interval is = or IN.
func listsValues(axis *core.Axis, first core.Interval) bool {
	return first.Min > coord.Lowest && (first.Min == first.Max || axis.Type == core.Text)
}

// position returns a factor's features shareBelow and shareAbove.
func (d *Describer) position(mixture *density.Density, factor core.Factor) (below, above float32) {
	massOf := func(v core.Interval) float32 {
		return d.log(mixture.Mass(core.Product{{Axis: factor.Axis, Intervals: []core.Interval{v}}}))
	}
	if mixture.Space()[factor.Axis].Type == core.Text {
		smallest, largest := float32(0), float32(-absent)
		for _, v := range factor.Intervals[:min(len(factor.Intervals), mostListed)] {
			mass := massOf(v)
			smallest = min(smallest, mass)
			largest = max(largest, mass)
		}
		return smallest, largest
	}
	first, last := factor.Intervals[0], factor.Intervals[len(factor.Intervals)-1]
	below = massOf(core.Interval{Min: coord.Lowest, Max: first.Min})
	above = massOf(core.Interval{Min: last.Max, Max: math.MaxFloat64})
	return below, above
}
