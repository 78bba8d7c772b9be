package coord

import (
	"math"
	"math/big"
	"slices"
	"strings"
)

// IsBig reports whether floats near x are too sparse to hold every whole number.
func IsBig(x float64) bool { return math.Abs(x) >= exactWhole }

// KeepBig returns the values for [core.Axis.BigIntegers]: the big ones, sorted and
// without repeats.
func KeepBig(values []int64) []int64 {
	var kept []int64
	for _, v := range values {
		if IsBig(float64(v)) {
			kept = append(kept, v)
		}
	}
	slices.Sort(kept)
	return slices.Compact(kept)
}

// ParseInteger returns the exact value of a decimal such as 12 or 1.5e18, if it is
// a whole number that fits.
func ParseInteger(text string) (int64, bool) {
	const longest = 100 // so that no text makes the arithmetic slow
	_, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	if len(text) > longest || len(exponent) > len("+018") {
		return 0, false
	}
	value, ok := new(big.Rat).SetString(strings.TrimSpace(text))
	if !ok || !value.IsInt() || !value.Num().IsInt64() {
		return 0, false
	}
	return value.Num().Int64(), true
}

// BigIntegers maps 64-bit integers to coordinates. Above 2⁵³, neighbouring integers round to
// the same float, so that id = 2⁵³ + 1 could not be told from id = 2⁵³. Each of some listed
// integers therefore gets a float of its own, and any other integer gets one that compares with
// those just as the integers do. The zero value lists none, and so only rounds.
type BigIntegers struct {
	listed []int64
	places []float64 // the coordinate of each listed integer
}

// NewBigIntegers takes a result of [KeepBig].
func NewBigIntegers(listed []int64) BigIntegers {
	b := BigIntegers{listed, make([]float64, len(listed))}
	// Crowded ones are pushed away from zero, and so from the small integers.
	firstPositive, _ := slices.BinarySearch(listed, 0)
	b.placeOutwards(firstPositive, 1)
	b.placeOutwards(firstPositive-1, -1)
	return b
}

// placeOutwards places the listed integers from start on, upwards for a step of 1 and downwards
// for -1. Each gets its own nearest float, unless the one before has pushed it further out.
func (b BigIntegers) placeOutwards(start, step int) {
	outwards := math.Inf(step)
	previous := int64(step) * (exactWhole - 1) // the last of the small integers
	place := float64(previous)
	for i := start; i >= 0 && i < len(b.listed); i += step {
		value := b.listed[i]
		place = math.Nextafter(place, outwards)
		if value != previous+int64(step) {
			place = math.Nextafter(place, outwards) // room for the integers in between
		}
		if math.Abs(float64(value)) > math.Abs(place) {
			place = float64(value)
		}
		b.places[i] = place
		previous = value
	}
}

// Place returns an integer's coordinate.
func (b BigIntegers) Place(v int64) float64 {
	i, listed := slices.BinarySearch(b.listed, v)
	if listed {
		return b.places[i]
	}
	return b.before(i, float64(v))
}

// PlaceFloat returns the coordinate of a number that is only known as a float.
func (b BigIntegers) PlaceFloat(x float64) float64 {
	switch {
	case !IsBig(x):
		return x
	case x >= 1<<63:
		return b.before(len(b.listed), x)
	case x < -1<<63:
		return b.before(0, x)
	}
	return b.Place(int64(x))
}

// before moves x into the gap before listed integer i.
func (b BigIntegers) before(i int, x float64) float64 {
	if i > 0 {
		x = max(x, math.Nextafter(b.places[i-1], math.Inf(1)))
	}
	if i < len(b.places) {
		x = min(x, math.Nextafter(b.places[i], math.Inf(-1)))
	}
	return x
}

// Value returns an integer that a whole coordinate stands for. For a coordinate beyond all
// 64-bit integers, it returns the nearest one and false.
func (b BigIntegers) Value(x float64) (int64, bool) {
	i, listed := slices.BinarySearch(b.places, x)
	if listed {
		return b.listed[i], true
	}
	if x >= 1<<63 {
		return math.MaxInt64, false
	}
	if x <= -1<<63 {
		return math.MinInt64, false
	}
	v := int64(x)
	if i > 0 {
		v = max(v, b.listed[i-1]+1)
	}
	if i < len(b.listed) {
		v = min(v, b.listed[i]-1)
	}
	return v, true
}
