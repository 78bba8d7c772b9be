package checked

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// null is core.Null.
const null = -math.MaxFloat64

// Arithmetic on null gives numbers beyond huge, even after a square root. Arithmetic
// on numbers within modest does not, even after a cube.
const modest, huge = 1e40, 1e140

// number also matches quoted text, which then does not parse: a category such as
// '1e500' is no number.
var number = regexp.MustCompile(`'[^']*'|"[^"]*"|\b\d+(\.\d*)?([eE][-+]?\d+)?\b`)

// Random checks the records that a kind's Random placed on rows with the given
// coordinates. A huge number among them shows that it took a missing cell for a value.
func Random(coords []float64, records [][]string) error {
	if !slices.Contains(coords, null) || slices.ContainsFunc(coords, func(x float64) bool { return x != null && math.Abs(x) > modest }) {
		return nil
	}
	for r, record := range records {
		for _, cell := range record {
			for _, text := range number.FindAllString(cell, -1) {
				if x, err := strconv.ParseFloat(text, 64); err == nil && x > huge {
					return fmt.Errorf("range %d has the number %.3g, so it took a missing cell for a value; pass over cells that are core.Null, the lowest float", r+1, x)
				}
			}
		}
	}
	return nil
}
