// Package literal converts between a point's coordinates and the values that
// users know: numbers, ISO dates and timestamps, true and false, and the names
// of categories.
package literal

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
)

// Format returns the value at coordinate x, which [Parse] reads back exactly.
//
// NULL is the empty string, or `(null)` if the empty string is a category. Categories
// that no query named are `(other 1)`, `(other 2)` and so on. Both forms gain more
// brackets until they differ from every category's name.
func Format(axis *core.Axis, x float64) string {
	switch {
	case x == core.Null && axis.Nullable:
		return null(axis)
	case x != math.Round(x) || math.IsInf(x, 0):
		// Only a number can express it, whatever the type.
	case axis.Type == core.Date || axis.Type == core.Timestamp:
		return formatTime(axis.Type, x)
	case axis.Type == core.Boolean:
		return strconv.FormatBool(x != 0)
	case axis.Type == core.Text && x >= 0:
		named := float64(len(axis.Categories))
		if x < named {
			return axis.Categories[int(x)]
		}
		return bracketed(axis, otherPrefix+strconv.FormatFloat(x-named+1, 'f', -1, 64))
	}
	return string(AppendNumber(nil, x))
}

// AppendNumber appends the shortest text that reads back as x. It has an
// exponent only if x is very large or very small.
func AppendNumber(dst []byte, x float64) []byte {
	size := math.Abs(x)
	if size < 1<<53 && x == float64(int64(x)) && size != 0 {
		return strconv.AppendInt(dst, int64(x), 10)
	}
	if size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(dst, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, x, 'f', -1, 64)
}

// Parse returns the coordinate of a value. It does not check the domain. Any
// text that is not among an axis's categories counts as the first category that
// no query named.
func Parse(axis *core.Axis, text string) (float64, error) {
	if axis.Nullable && text == null(axis) {
		return core.Null, nil
	}
	switch axis.Type {
	case core.Text:
		return parseCategory(axis, text), nil
	case core.Date, core.Timestamp:
		return parseTime(axis.Type, strings.TrimSpace(text))
	case core.Boolean:
		return parseBoolean(strings.TrimSpace(text))
	default:
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || math.IsNaN(x) {
			return 0, fmt.Errorf("%q is not a number; write one such as 0.25", text)
		}
		return x, nil
	}
}

const otherPrefix = "other "

func null(axis *core.Axis) string {
	if axis.Type == core.Text && slices.Contains(axis.Categories, "") {
		return bracketed(axis, "null")
	}
	return ""
}

func bracketed(axis *core.Axis, text string) string {
	for {
		text = "(" + text + ")"
		if !slices.Contains(axis.Categories, text) {
			return text
		}
	}
}

func parseCategory(axis *core.Axis, text string) float64 {
	if i := slices.Index(axis.Categories, text); i >= 0 {
		return float64(i)
	}
	firstUnnamed := float64(len(axis.Categories))
	// The text may be what Format writes for an unnamed category, such as (other 2).
	digits, isOther := strings.CutPrefix(strings.Trim(text, "()"), otherPrefix)
	if !isOther {
		return firstUnnamed
	}
	k, err := strconv.ParseUint(digits, 10, 53)
	if err != nil || k == 0 {
		return firstUnnamed
	}
	x := firstUnnamed + float64(k-1)
	if !axis.Domain.Holds(x) || Format(axis, x) != text {
		return firstUnnamed
	}
	return x
}

// parseBoolean takes what PostgreSQL does, which includes any prefix that is not ambiguous.
func parseBoolean(text string) (float64, error) {
	switch strings.ToLower(text) {
	case "true", "tru", "tr", "t", "yes", "ye", "y", "on", "1":
		return 1, nil
	case "false", "fals", "fal", "fa", "f", "no", "n", "off", "of", "0":
		return 0, nil
	}
	return 0, fmt.Errorf("%q is not a boolean; write true or false", text)
}
