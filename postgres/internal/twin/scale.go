package twin

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// scale numbers the values that a type can hold, in order. The finite ones run from first
// to last, and any others lie just outside.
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
	switch p.name {
	case "bool":
		s := wholeScale(big, 0, 1)
		s.text = func(code int64) string { return strconv.FormatBool(code != 0) }
		return s
	case "int2":
		return wholeScale(big, math.MinInt16, math.MaxInt16)
	case "int4":
		return wholeScale(big, math.MinInt32, math.MaxInt32)
	case "oid":
		return wholeScale(big, 0, math.MaxUint32)
	case "int8":
		return wholeScale(big, null+1, math.MaxInt64)
	case "date":
		return timeScale(big, 1, dates.MicrosPerDay, time.DateOnly)
	case "timestamp", "timestamptz":
		unit := int64(1)
		if limited {
			unit = int64(math.Pow10(max(6-digits, 0)))
		}
		return timeScale(big, unit, unit, time.DateTime+".999999")
	case "float4":
		return float4Scale()
	}
	switch {
	case p.name == "numeric" && limited:
		return decimalScale(axis, digits, decimals)
	case p.name == "numeric" && axis.Type == core.Integer:
		return wholeScale(big, null+1, math.MaxInt64)
	}
	column := literal.NewColumn(&core.Axis{BigIntegers: axis.BigIntegers})
	return scale{coord.Rank(literal.MinusInfinity) + 1, coord.Rank(literal.PlusInfinity) - 1, coord.Rank, func(code int64) string {
		text, _ := column.Value(coord.Unrank(code)) // never NULL
		return text
	}}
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

// decimalScale is for numeric(digits, decimals). Of a very wide one it uses as many digits as
// a float gets right. The type has NaN, but no infinities.
func decimalScale(axis *core.Axis, digits, decimals int) scale {
	const floatDigits, codeDigits = 15, 18
	size := max(-axis.Window.Min, axis.Window.Max, 1)
	before := int(math.Log10(size)) + 1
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
		text := strconv.FormatInt(max(code, -code), 10)
		switch {
		case code > last:
			return "NaN"
		case kept > 0:
			text = strings.Repeat("0", max(kept+1-len(text), 0)) + text
			text = text[:len(text)-kept] + "." + text[len(text)-kept:]
		case code != 0:
			text += strings.Repeat("0", -kept)
		}
		if code < 0 {
			return "-" + text
		}
		return text
	}}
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

// timeScale has a code for every so many coordinates, which are so many microseconds. Years
// of other than four digits stand for the infinities.
func timeScale(big coord.BigIntegers, coordinates, micros int64, layout string) scale {
	first := time.Date(1, 1, 1, 0, 0, 0, 0, time.UTC).UnixMicro() / micros
	last := time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC).UnixMicro()/micros - 1
	code := func(x float64) int64 { return clamp(floorDivide(whole(big, x), coordinates), first-1, last+1) }
	return scale{first, last, code, func(code int64) string {
		switch {
		case code < first:
			return "-infinity"
		case code > last:
			return "infinity"
		}
		return time.UnixMicro(code * micros).UTC().Format(layout)
	}}
}

func floorDivide(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}
