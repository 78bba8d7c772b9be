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

// These two sizes tell a result of null from a result of real values. Even the square root
// of null's size, 1e154, is above huge. Even the cube of a modest value, 1e120, is below it.
const modest, huge = 1e40, 1e140

// number matches a number without its sign. It also matches quoted text, whole, so that a
// category such as '1e500' keeps its quotes and does not parse as a number.
var number = regexp.MustCompile(`'[^']*'|"[^"]*"|\b\d+(\.\d*)?([eE][-+]?\d+)?\b`)

// Random checks the records that a kind's Random placed on rows with the given
// coordinates. A huge number among them shows that it took a missing cell for a value.
func Random(coords []float64, records [][]string) error {
	immodest := func(x float64) bool { return x != null && math.Abs(x) > modest }
	if !slices.Contains(coords, null) || slices.ContainsFunc(coords, immodest) {
		return nil // a huge number would prove nothing
	}
	for r, record := range records {
		for _, cell := range record {
			for _, text := range number.FindAllString(cell, -1) {
				if x, err := strconv.ParseFloat(text, 64); err == nil && x > huge {
					return fmt.Errorf("range %d has the number %.3g, so it took a missing cell for a value; "+
						"pass over cells that are core.Null, the lowest float", r+1, x)
				}
			}
		}
	}
	return nil
}
