package formula

import (
	"math"

	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

func nextUp(x float64) float64   { return math.Nextafter(x, math.Inf(1)) }
func nextDown(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

// firstFloat returns the least float that passes a test which all larger ones pass
// too, or +Inf. Whatever the test, the float below the result, if any, failed it.
func firstFloat(passes func(float64) bool) float64 {
	if passes(math.Inf(-1)) {
		return math.Inf(-1)
	}
	failed, passed := coord.Rank(math.Inf(-1)), coord.Rank(math.Inf(1))
	for failed+1 < passed {
		middle := failed + int64(uint64(passed-failed)/2)
		if passes(coord.Unrank(middle)) {
			passed = middle
		} else {
			failed = middle
		}
	}
	return coord.Unrank(passed)
}
