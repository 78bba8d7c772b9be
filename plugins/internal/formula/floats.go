package formula

import (
	"math"

	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

func nextUp(x float64) float64   { return math.Nextafter(x, math.Inf(1)) }
func nextDown(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

// firstFloat finds by bisection the least float that passes a test, or +Inf if none does.
// The test should fail up to some float and pass from there on. Even if it does not, the
// float just below the result was tried and failed.
func firstFloat(passes func(float64) bool) float64 {
	if passes(math.Inf(-1)) {
		return math.Inf(-1)
	}
	failed, passed := coord.Rank(math.Inf(-1)), coord.Rank(math.Inf(1))
	for failed+1 < passed {
		middle := failed + int64(uint64(passed-failed)/2) // the gap may not fit in an int64
		if passes(coord.Unrank(middle)) {
			passed = middle
		} else {
			failed = middle
		}
	}
	return coord.Unrank(passed)
}

// lastFloat is the mirror image of [firstFloat]: the greatest float that passes, or -Inf.
func lastFloat(passes func(float64) bool) float64 {
	return -firstFloat(func(x float64) bool { return passes(-x) })
}
