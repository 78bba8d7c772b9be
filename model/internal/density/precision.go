package density

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// AsWritten returns the constant behind an interval's end. An interval is closed, so
// x < 5 ends at the last value before 5.
func AsWritten(axis *core.Axis, end float64) float64 {
	for _, x := range [...]float64{coord.Previous(axis, end), coord.Next(axis, end)} {
		if likelierWritten(axis, x, end) {
			return x + 0 // adding 0 turns -0 into 0
		}
	}
	return end
}

// likelierWritten reports whether x, which is next to end, is the one that a person wrote.
func likelierWritten(axis *core.Axis, x, end float64) bool {
	switch axis.Type {
	case core.Timestamp:
		return math.Mod(x, millisecond) == 0
	case core.Real:
		if x == 0 {
			return true
		}
		return end != 0 && significantDigits(x) <= writtenDigits && significantDigits(end) > writtenDigits
	}
	return false
}

// writtenDigits is the most significant digits that any decimal keeps through a float64.
const writtenDigits = 15

// decimal returns how many significant digits x has, and the power of ten of the last. For
// 12.5 those are 3 and -1.
func decimal(x float64) (digits, exponent int) {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
	exponent, _ = strconv.Atoi(power)
	digits = max(len(mantissa)-1, 1)
	return digits, exponent - digits + 1
}

func significantDigits(x float64) int {
	digits, _ := decimal(x)
	return digits
}

// The units of a timestamp.
const (
	millisecond = 1e3
	second      = 1000 * millisecond
	minute      = 60 * second
	hour        = 60 * minute
	day         = 24 * hour
)

var timeUnits = [...]float64{day, hour, minute, second, millisecond}

// precision returns the step that the constants show a column's values to have, or 0 if
// they show none. The constants 9.99 and 12.5 show 0.01. The ends of ranges are often rounder
// than the values, so unless rows are known to tie at one, it errs towards a finer step.
func precision(axis *core.Axis, constants []constant, ties bool) float64 {
	switch {
	case axis.Type == core.Timestamp:
		for _, unit := range timeUnits {
			between := func(c constant) bool { return math.Mod(c.value, unit) != 0 }
			if (ties || unit <= second) && !slices.ContainsFunc(constants, between) {
				return unit
			}
		}
		return 1
	case axis.Type != core.Real:
		return 1
	case len(constants) == 0:
		return 0
	}
	exponent := 0
	for _, c := range constants {
		digits, last := decimal(c.value)
		if digits > mostStepDigits {
			return 0
		}
		exponent = min(exponent, last)
	}
	low, high := constants[0].value, constants[len(constants)-1].value
	extent := cmp.Or(high-low, math.Abs(high), 1)
	for !ties && extent < fewestSteps*math.Pow10(exponent) {
		exponent--
	}
	// A float cannot tell the steps apart if the constants need too many digits at that step.
	if step := math.Pow10(exponent); max(-low, high) < step*math.Pow10(writtenDigits) {
		return step
	}
	return 0
}

// finerStep returns the next step down, or 0 after the last.
func finerStep(axis *core.Axis, step float64) float64 {
	if axis.Type == core.Real {
		return math.Pow10(int(math.Round(math.Log10(step))) - 1)
	}
	if k := slices.IndexFunc(timeUnits[:], func(unit float64) bool { return unit < step }); k >= 0 {
		return timeUnits[k]
	}
	return 0
}

// stepAtOrAbove returns the least n whose multiple of the step is not below x.
func stepAtOrAbove(step, x float64) float64 {
	n := math.Round(x / step)
	if multiple(step, n) < x {
		n++
	}
	return n
}

// multiple returns n steps. Dividing by a power of ten gives the float nearest to the
// decimal, where multiplying by its inverse does not.
func multiple(step, n float64) float64 {
	if step < 1 {
		return n/math.Round(1/step) + 0
	}
	return n*step + 0
}
