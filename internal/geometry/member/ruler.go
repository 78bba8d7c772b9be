package member

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// Ruler makes boxes several times faster to test. It has a mark wherever a limit begins or ends,
// and a coordinate's rank is the number of marks at or below it. With the limits [2, 5] and [4, 9],
// the marks are -Inf, 2, 4, just above 5 and just above 9, and the first limit holds the ranks 2
// and 3. A rank takes 16 bits in place of 64, and gives exactly the same answers.
type Ruler struct {
	marks [][]float64 // of each axis, in order
	// limits is how many it is for.
	limits int
}

// noRank is above every rank, and so is the whole of an empty limit.
const noRank = math.MaxUint16

// NewRuler returns a ruler for some lists of limits on so many axes, or nil if an axis would need too
// many marks. The limits are then tested as they are.
func NewRuler(dim int, lists [][]Limit) *Ruler {
	r := &Ruler{marks: make([][]float64, dim)}
	for j := range r.marks {
		r.marks[j] = []float64{math.Inf(-1)} // which leaves the rank 0 to NaN
	}
	for _, limits := range lists {
		r.limits += len(limits)
		for _, limit := range limits {
			if !r.addMarks(limit) {
				return nil
			}
		}
	}
	for j := range r.marks {
		if !r.sortMarks(j) {
			return nil
		}
	}
	return r
}

// addMarks reports false once there are surely too many, which spares sorting all of a huge workload's.
func (r *Ruler) addMarks(limit Limit) bool {
	if limit.Empty() {
		return true
	}
	marks := r.marks[limit.Axis]
	marks = append(marks, limit.Min)
	if !math.IsInf(limit.Max, 1) {
		marks = append(marks, math.Nextafter(limit.Max, math.Inf(1)))
	}
	r.marks[limit.Axis] = marks
	return len(marks) < 2*noRank || r.sortMarks(limit.Axis)
}

// sortMarks drops an axis's repeated marks, and reports whether the rest are few enough.
func (r *Ruler) sortMarks(axis int) bool {
	slices.Sort(r.marks[axis])
	r.marks[axis] = slices.Compact(r.marks[axis])
	return len(r.marks[axis]) < noRank
}

// Measure records, in each of some of the ruler's limits, the ranks that it holds.
func (r *Ruler) Measure(limits []Limit) {
	for k := range limits {
		limit := &limits[k]
		ends := [4]uint16{noRank, noRank}
		if !limit.Empty() {
			ends = ranksOf([4]float64{limit.Min, limit.Max}, r.marks[limit.Axis])
		}
		limit.shift = [2]uint16{-ends[0], -ends[0]}
		limit.span = [2]uint16{ends[1] - ends[0], ends[1] - ends[0]}
	}
}

// ranksOf returns the ranks of four coordinates. A binary search waits for memory at each step, so
// four in step cost little more than one. They have no branch, which would be a coin toss.
func ranksOf(x [4]float64, marks []float64) [4]uint16 {
	var a, b, c, d uint64
	for size := uint64(len(marks)); size > 1; size -= size / 2 {
		half := size / 2
		a += half & -bit(x[0] >= marks[a+half])
		b += half & -bit(x[1] >= marks[b+half])
		c += half & -bit(x[2] >= marks[c+half])
		d += half & -bit(x[3] >= marks[d+half])
	}
	past := func(mark uint64, x float64) uint16 { return uint16(mark + bit(x >= marks[mark])) }
	return [4]uint16{past(a, x[0]), past(b, x[1]), past(c, x[2]), past(d, x[3])}
}

// leastLimitsPerAxis is empirical. With fewer to test, finding the ranks costs more than it saves.
const leastLimitsPerAxis = 128

// pays reports whether ranks are worth finding, to test so many of a family's ranges. Its receiver may be nil.
func (r *Ruler) pays(ranges int, family core.Membership) bool {
	vectors := kernel.Active != kernel.Portable // plain Go compares ranks no faster than floats
	return vectors && r != nil && ranges*r.limits >= leastLimitsPerAxis*len(r.marks)*family.Len()
}

// rank fills in the ranks of some tiles.
func (r *Ruler) rank(t Tiles) {
	for at := 0; at < len(t.coords); at += 4 {
		ranks := ranksOf([4]float64(t.coords[at:]), r.marks[at/tileSize%t.dim])
		copy(t.ranks[at:at+4], ranks[:])
	}
}
