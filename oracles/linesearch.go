package oracles

import (
	"cmp"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// line finds the deepest stretch among weighted intervals on an axis. Sorting all
// their ends would cost several times as much as cutting them, so it drops the
// ends into buckets, and sorts only those buckets that could hold the answer.
type line struct {
	axis      *core.Axis
	values    core.Interval // of the domain
	scale     float64       // from the window to the buckets
	first     float64       // the depth at the first value
	nullDepth float64
	steps     []step
	promising []step // those in the buckets that could hold the answer
	buckets   [lineBuckets]bucket
}

// step is a change of depth that holds from a value on.
type step struct {
	at, change float64
	bucket     uint8
}

// bucket sums its steps: all of them, and those that rise.
type bucket struct{ change, rise float64 }

func (l *line) reset(axis *core.Axis) {
	*l = line{
		axis:      axis,
		values:    coord.Values(axis, core.Everything()),
		scale:     min(lineBuckets/width(axis), math.MaxFloat64),
		steps:     l.steps[:0],
		promising: l.promising[:0],
	}
}

func (l *line) add(v core.Interval, weight float64) {
	if v.Holds(core.Null) {
		l.nullDepth += weight
	}
	if l.axis.Type != core.Real {
		v = core.Interval{Min: math.Ceil(v.Min), Max: math.Floor(v.Max)}
	}
	if v.Empty() || v.Max < l.values.Min || v.Min > l.values.Max {
		return
	}
	if v.Min <= l.values.Min {
		l.first += weight
	} else {
		l.step(v.Min, weight)
	}
	if v.Max < l.values.Max {
		l.step(coord.Next(l.axis, v.Max), -weight)
	}
}

func (l *line) step(at, change float64) {
	var k uint8
	if place := (at - l.axis.Window.Min) * l.scale; place >= lineBuckets-1 {
		k = lineBuckets - 1
	} else if place > 0 {
		k = uint8(place)
	}
	l.steps = append(l.steps, step{at, change, k})
	l.buckets[k].change += change
	l.buckets[k].rise += (change + math.Abs(change)) / 2 // max(change, 0), without a branch
}

// deepest returns the deepest stretch, which may be Null alone, and its depth.
func (l *line) deepest() (core.Interval, float64) {
	// The depth between two buckets is really reached. A bucket can be passed over if even all
	// its rises together would not get that high.
	var before [lineBuckets]float64 // the depth on entering each bucket
	depth, reached := l.first, l.first
	for k, b := range &l.buckets {
		before[k] = depth
		depth += b.change
		if depth > reached {
			reached = depth
		}
	}
	for _, s := range l.steps {
		if before[s.bucket]+l.buckets[s.bucket].rise >= reached {
			l.promising = append(l.promising, s)
		}
	}
	slices.SortFunc(l.promising, func(a, b step) int { return cmp.Compare(a.at, b.at) })

	start, best := l.values.Min, l.first
	for k, s := range l.promising {
		before[s.bucket] += s.change
		// A depth counts only once all the steps at the same value have been taken.
		lastHere := k+1 == len(l.promising) || l.promising[k+1].at > s.at
		if depth := before[s.bucket]; depth > best && lastHere {
			start, best = s.at, depth
		}
	}
	if l.axis.Nullable && l.nullDepth > best {
		return core.Interval{Min: core.Null, Max: core.Null}, l.nullDepth
	}
	next := math.Inf(1) // the stretch ends just before the next step
	for _, s := range l.steps {
		if s.at > start && s.at < next {
			next = s.at
		}
	}
	return core.Interval{Min: start, Max: coord.Previous(l.axis, next)}, best
}
