package literal

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// PostgreSQL sorts -Infinity, the finite values, Infinity and NaN in that order.
// Points are finite, so the outermost floats are sentinels for the three.
const (
	MinusInfinity = coord.Lowest
	PlusInfinity  = -coord.Lowest
	NotANumber    = math.MaxFloat64
)

// Sentinel returns the coordinate of any float.
func Sentinel(x float64) float64 {
	if math.IsNaN(x) {
		return NotANumber
	}
	return min(max(x, MinusInfinity), PlusInfinity)
}

// Canonical returns the one spelling that a subtype gives to all equal texts.
func Canonical(subtype core.Subtype, text string) string {
	switch subtype {
	case core.UUID:
		if id, ok := ParseUUID(text); ok {
			return id
		}
	case core.Char:
		return strings.TrimRight(text, " ")
	case core.Caseless:
		return strings.ToLower(text)
	}
	return text
}

// ParseUUID reads a UUID in any form that PostgreSQL accepts, and writes it as
// PostgreSQL does.
func ParseUUID(text string) (string, bool) {
	if len(text) > 1 && text[0] == '{' && text[len(text)-1] == '}' {
		text = text[1 : len(text)-1]
	}
	groups := strings.Split(strings.ToLower(text), "-")
	for _, group := range groups {
		if group == "" || len(group)%4 != 0 { // a hyphen may follow any four digits
			return "", false
		}
	}
	hex := strings.Join(groups, "")
	if len(hex) != 32 || strings.Trim(hex, "0123456789abcdef") != "" {
		return "", false
	}
	return hex[:8] + "-" + hex[8:12] + "-" + hex[12:16] + "-" + hex[16:20] + "-" + hex[20:], true
}

// Decimal returns the float64 with the digits that a float32 prints as. For float32(0.1)
// that is 0.1, where a plain conversion gives 0.10000000149011612.
func Decimal(x float32) float64 {
	var storage [32]byte
	digits := strconv.AppendFloat(storage[:0], float64(x), 'g', -1, 32)
	wide, _ := strconv.ParseFloat(string(digits), 64) // strconv can read its own output
	return wide
}

// Excess compares the decimal in text, whose float is x, with the shortest decimal that
// gives the same float. It is 0 unless the float has lost some of the digits. For example,
// 0.10000000000000000001 has the float of 0.1 and is larger, so its excess is +1.
func Excess(text string, x float64) int {
	// So few digits always survive, except in a number that is nearly 0.
	const safeLength = 15
	text = strings.TrimSpace(text)
	if len(text) <= safeLength || x == 0 || math.IsInf(x, 0) {
		return 0
	}
	written, ok := new(big.Rat).SetString(text)
	shortest, finite := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	if !ok || !finite {
		return 0
	}
	return written.Cmp(shortest)
}

// Column writes coordinates as values that a database's column of the same type
// accepts, and that compare as the coordinates do. Unlike [Format], it may give
// two coordinates one value.
type Column struct {
	axis *core.Axis
	big  coord.BigIntegers
}

// NewColumn returns the Column of an axis, which it goes on referring to.
func NewColumn(axis *core.Axis) Column { return Column{axis, coord.NewBigIntegers(axis.BigIntegers)} }

// Value returns the value at x, or false for NULL. An enum's label that no query
// named cannot be made up, so it is NULL as well.
func (c Column) Value(x float64) (string, bool) {
	axis := c.axis
	isTime := axis.Type == core.Date || axis.Type == core.Timestamp
	switch {
	case x == core.Null:
		return "", false
	case axis.Type == core.Text && x >= float64(len(axis.Categories)):
		return c.unnamed(x)
	case isTime && !inCalendar(axis.Type, x) && !c.isListed(x):
		return c.farTime(x), true
	case axis.Type == core.Real && x == NotANumber:
		return "NaN", true
	case axis.Type == core.Real && x == PlusInfinity:
		return "Infinity", true
	case axis.Type == core.Real && x == MinusInfinity:
		return "-Infinity", true
	case coord.IsBig(x) && len(axis.BigIntegers) > 0:
		v, fits := c.big.Value(x)
		if fits && isTime {
			return time.UnixMicro(v).UTC().Format(timestampLayout), true
		}
		if fits || axis.Type == core.Integer {
			return strconv.FormatInt(v, 10), true
		}
	}
	return Format(axis, x), true
}

// isListed reports whether x stands for one of the axis's big integers.
func (c Column) isListed(x float64) bool {
	v, _ := c.big.Value(x)
	_, listed := slices.BinarySearch(c.axis.BigIntegers, v)
	return listed
}

// unnamed makes up a value for a category that no query named.
func (c Column) unnamed(x float64) (string, bool) {
	names := c.axis.Categories
	k := int(x) - len(names)
	switch c.axis.Subtype {
	case core.Enum:
		return "", false
	case core.UUID:
		for variant := 0x8000; ; variant++ {
			if id := fmt.Sprintf("00000000-0000-4000-%04x-%012x", variant, k+1); !slices.Contains(names, id) {
				return id, true
			}
		}
	case core.Bytewise:
		// The categories are in order, and this one stands for the texts between names k-1
		// and k. Take the most readable suffix that keeps it there.
		previous := ""
		if k > 0 && k <= len(names) {
			previous = names[k-1]
		}
		for _, suffix := range []string{"(other)", " ", "\x01"} {
			if k >= len(names) || previous+suffix < names[k] {
				return previous + suffix, true
			}
		}
	}
	return Format(c.axis, x), true
}
