package twin

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// scale numbers the values that a type can hold, in order. The finite ones run from first
// to last. The infinities and NaN, if the type has them, lie just outside.
type scale struct {
	first, last int64
	// code returns that of the value nearest to a coordinate of the column's own type.
	code func(x float64) int64
	text func(code int64) string
}

// newScale takes the model's axis, or one of the column's type whose window holds its values.
func newScale(p *plan, axis *core.Axis) scale {
	big := coord.NewBigIntegers(axis.BigIntegers)
	digits, decimals, limited := p.modifiers()
	switch t := pgsql.TypeNamed(p.typeName); {
	case t.Axis == core.Boolean:
		s := wholeScale(big, 0, 1)
		s.text = func(code int64) string { return strconv.FormatBool(code != 0) }
		return s
	case t.Axis == core.Integer:
		// The least int8 is the code of NULL.
		return wholeScale(big, max(t.Min, null+1), t.Max)
	case t.Axis == core.Date:
		return timeScale(big, axis, 1, 1, time.DateOnly)
	case t.Axis == core.Timestamp:
		// timestamp(3) keeps milliseconds, so it has a code for every 1,000 microseconds.
		const microsecondDigits = 6
		unit := int64(1)
		if limited {
			unit = int64(math.Pow10(max(microsecondDigits-digits, 0)))
		}
		return timeScale(big, axis, unit, day/unit, time.DateTime+".999999")
	case t.Subtype == core.Float4:
		return float4Scale()
	case t.Subtype == core.Numeric && limited:
		return decimalScale(axis, digits, decimals)
	case t.Subtype == core.Numeric && axis.Type == core.Integer:
		return wholeScale(big, null+1, math.MaxInt64)
	}
	return float8Scale(axis)
}

// float8Scale numbers the floats by their rank.
func float8Scale(axis *core.Axis) scale {
	column := literal.NewColumn(&core.Axis{BigIntegers: axis.BigIntegers})
	return scale{
		first: coord.Rank(literal.MinusInfinity) + 1,
		last:  coord.Rank(literal.PlusInfinity) - 1,
		code:  coord.Rank,
		text: func(code int64) string {
			text, _ := column.Value(coord.Unrank(code)) // never NULL
			return text
		},
	}
}

func clamp(x, least, most int64) int64 { return min(max(x, least), most) }

// whole rounds a coordinate to an integer, or to the nearest that fits.
func whole(big coord.BigIntegers, x float64) int64 {
	if !coord.IsBig(x) {
		return int64(math.Round(x))
	}
	v, _ := big.Value(x)
	return v
}

func wholeScale(big coord.BigIntegers, first, last int64) scale {
	return scale{first, last,
		func(x float64) int64 { return clamp(whole(big, x), first, last) },
		func(code int64) string { return strconv.FormatInt(code, 10) },
	}
}

// decimalScale is for numeric(digits, decimals), which has NaN but no infinities. A code is the
// value without its point: 125 for 1.25. Of a very wide type, it uses only as many digits as a
// float gets right.
func decimalScale(axis *core.Axis, digits, decimals int) scale {
	// A float is sure of 15 decimal digits, and an int64 holds 18.
	const floatDigits, codeDigits = 15, 18
	size := max(-axis.Window.Min, axis.Window.Max, 1)
	before := int(math.Log10(size)) + 1 // the digits before the point
	// kept is the number of decimals in a code. At -2, a code counts hundreds.
	kept := min(decimals, max(floatDigits-before, 0))
	if axis.Type == core.Integer {
		kept = min(kept, 0)
	}
	if size >= math.MaxInt64 {
		kept = min(kept, floatDigits-before)
	}
	last := int64(math.MaxInt64 - 1)
	if room := digits - decimals + kept; room <= codeDigits {
		last = int64(math.Pow10(max(room, 0))) - 1
	}
	var big coord.BigIntegers
	if kept == 0 {
		big = coord.NewBigIntegers(axis.BigIntegers)
	}
	code := func(x float64) int64 {
		if x == literal.NotANumber {
			return last + 1
		}
		return clamp(whole(big, x*math.Pow10(kept)), -last, last)
	}
	return scale{-last, last, code, func(code int64) string {
		if code > last {
			return "NaN"
		}
		return decimalText(code, kept)
	}}
}

// decimalText writes a code that has so many decimals. The code 5 is 0.05 with 2, and 500 with -2.
func decimalText(code int64, decimals int) string {
	text := strconv.FormatInt(max(code, -code), 10)
	switch {
	case decimals > 0:
		text = strings.Repeat("0", max(decimals+1-len(text), 0)) + text
		point := len(text) - decimals
		text = text[:point] + "." + text[point:]
	case code != 0:
		text += strings.Repeat("0", -decimals)
	}
	if code < 0 {
		return "-" + text
	}
	return text
}

// float4Scale uses a float's bits, which rise with it. After the finite ones come Infinity
// and NaN.
func float4Scale() scale {
	last := int64(math.Float32bits(math.MaxFloat32))
	code := func(x float64) int64 {
		code := int64(math.Float32bits(float32(min(math.Abs(x), math.MaxFloat32))))
		switch x {
		case literal.NotANumber:
			return last + 2
		case literal.PlusInfinity, literal.MinusInfinity:
			code++
		}
		if x < 0 {
			return -code
		}
		return code
	}
	column := literal.NewColumn(&core.Axis{})
	return scale{-last, last, code, func(code int64) string {
		x := literal.Decimal(math.Float32frombits(uint32(max(code, -code))))
		text, _ := column.Value(literal.Sentinel(math.Copysign(x, float64(code)))) // never NULL
		return text
	}}
}

// timeScale is for dates and timestamps. From one code to the next are so many coordinates, and a
// day has so many codes: for a date, 1 and 1. Times beyond the axis's finite days become the infinities.
func timeScale(big coord.BigIntegers, axis *core.Axis, coordinates, perDay int64, layout string) scale {
	firstDay, lastDay := literal.FiniteDays(axis)
	// The model may have taken the column for dates, which go further than timestamps.
	first, last := firstDay*perDay, (min(lastDay, math.MaxInt64/perDay-1)+1)*perDay-1
	code := func(x float64) int64 { return clamp(floorDivide(whole(big, x), coordinates), first-1, last+1) }
	return scale{first, last, code, func(code int64) string {
		switch {
		case code < first:
			return "-infinity"
		case code > last:
			return "infinity"
		}
		days := floorDivide(code, perDay)
		micros := (code - days*perDay) * (day / perDay)
		return dates.FormatFar(time.Unix(days*(day/second), micros*int64(time.Microsecond)), layout)
	}}
}

func floorDivide(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}
