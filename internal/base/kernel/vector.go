package kernel

import "math"

// lanes is how many running totals a sum keeps. Every version adds entry i to
// total i%lanes, so all of them round alike.
const lanes = 8

type totals [lanes]float64

func (t *totals) sum() float64 {
	return ((t[0] + t[1]) + (t[2] + t[3])) + ((t[4] + t[5]) + (t[6] + t[7]))
}

// vectorized is how many leading entries the assembly takes. Go does the rest.
func vectorized(length int) int {
	if Active == Portable {
		return 0
	}
	return length &^ (lanes - 1)
}

// Dot returns the sum of x[i]·y[i].
func Dot(x, y []float64) float64 {
	var t totals
	y = y[:len(x)]
	done := vectorized(len(x))
	dotAVX2(&t, x[:done], y)
	for i := done; i < len(x); i++ {
		t[i%lanes] += float64(x[i] * y[i]) // the conversion forbids fusing
	}
	return t.sum()
}

// Blend sets dst to a·x + b·y, and returns its largest entry.
func Blend(dst []float64, a float64, x []float64, b float64, y []float64) float64 {
	low := math.Inf(-1)
	t := totals{low, low, low, low, low, low, low, low}
	x, y = x[:len(dst)], y[:len(dst)]
	done := vectorized(len(dst))
	blendAVX2(&t, dst[:done], x, y, a, b)
	largest := max(t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7])
	for i := done; i < len(dst); i++ {
		dst[i] = float64(a*x[i]) + float64(b*y[i])
		if dst[i] > largest {
			largest = dst[i]
		}
	}
	return largest
}

// Scale sets x to a·x + b.
func Scale(x []float64, a, b float64) {
	done := vectorized(len(x))
	scaleAVX2(x[:done], a, b)
	for i := done; i < len(x); i++ {
		x[i] = float64(a*x[i]) + b
	}
}

// expConstants is laid out for the assembly.
type expConstants struct {
	limit, log2e, rounder, ln2 float64
	series                     [9]float64
}

var expTerms = expConstants{
	limit:   -100, // keeps later products clear of slow, subnormal numbers
	log2e:   math.Log2E,
	rounder: 3 << 51, // adding it leaves the nearest integer in the low bits
	ln2:     math.Ln2,
	series:  [9]float64{1. / 40320, 1. / 5040, 1. / 720, 1. / 120, 1. / 24, 1. / 6, 1. / 2, 1, 1},
}

// Exp sets dst to exp(x - shift), to nine digits, and returns its sum. Exponents
// are held between -100 and 100.
func Exp(dst, x []float64, shift float64) float64 {
	var t totals
	c := &expTerms
	x = x[:len(dst)]
	done := vectorized(len(dst))
	expAVX2(&t, dst[:done], x, shift, c)
	for i := done; i < len(dst); i++ {
		// Write the power as n·ln 2 + rest, with n whole. Then its exp is 2ⁿ·exp(rest), and
		// rest is small enough for a short series. The low bits of rounded hold n.
		power := min(max(x[i]-shift, c.limit), -c.limit)
		rounded := float64(power*c.log2e) + c.rounder
		rest := power - float64((rounded-c.rounder)*c.ln2)
		value := c.series[0]
		for _, term := range c.series[1:] {
			value = float64(value*rest) + term
		}
		// Adding n to a float's exponent, which starts at bit 52, multiplies it by 2ⁿ.
		dst[i] = math.Float64frombits(math.Float64bits(value) + math.Float64bits(rounded)<<52)
		t[i%lanes] += dst[i]
	}
	return t.sum()
}

func sumAbs(x []float64) float64 {
	var t totals
	done := vectorized(len(x))
	sumAbsAVX2(&t, x[:done])
	for i := done; i < len(x); i++ {
		t[i%lanes] += math.Abs(x[i])
	}
	return t.sum()
}

func toFixed(dst []int32, x []float64, scale float64) {
	dst = dst[:len(x)]
	done := vectorized(len(x))
	toFixedAVX2(dst, x[:done], scale)
	for i := done; i < len(x); i++ {
		dst[i] = int32(math.RoundToEven(x[i] * scale))
	}
}

func fromFixed(dst []float64, sums []int32, unit float64) {
	sums = sums[:len(dst)]
	done := vectorized(len(dst))
	fromFixedAVX2(dst[:done], sums, unit)
	for i := done; i < len(dst); i++ {
		dst[i] = float64(sums[i]) * unit
	}
}
