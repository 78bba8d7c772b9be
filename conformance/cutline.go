package conformance

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

func (s *suite) checkCutLine(ctx context.Context) error {
	if !s.base.family.cutsLines() {
		return skip("the family is not a core.LineCutter")
	}
	return s.eachSpace(ctx, func(t trial) error {
		// The probes will not do here. Many lie on a boundary, and if a line runs along one,
		// rounding decides every point of it.
		t.points = evenPoints(t.space(), s.random("cut-line"), 12)
		return s.hold(ctx, t, func(ctx context.Context, t trial) error {
			for p := range t.points.Len() {
				for _, axis := range pick(pointRandom(t.points.At(p)), upTo(len(t.space())), 3) {
					if err := t.checkSpans(ctx, t.points.At(p), axis); err != nil {
						return err
					}
				}
			}
			return nil
		})
	})
}

// pointRandom returns a stream that depends on the point alone, so that it stays
// the same while a trial shrinks.
func pointRandom(point []float64) *rand.Rand {
	var seed uint64
	for _, x := range point {
		seed = seed*31 + math.Float64bits(x)
	}
	return rand.New(rand.NewPCG(seed, 0))
}

// checkSpans tests the line through the point along one axis.
func (t trial) checkSpans(ctx context.Context, point []float64, axis int) error {
	spans, err := t.family.cutLine(ctx, nil, nil, point, axis)
	if err != nil {
		return err
	}
	byRange := make([][]core.Interval, t.family.count)
	for _, span := range spans {
		if span.Range < 0 || span.Range >= t.family.count || math.IsNaN(span.Min) || math.IsNaN(span.Max) {
			return broken("CutLine returned the span %s of range %d along axis %d through %s",
				showInterval(span.Interval), span.Range, axis, show(point))
		}
		for _, other := range byRange[span.Range] {
			if shared := other.Intersect(span.Interval); shared.Min < shared.Max {
				return broken("CutLine returned the overlapping spans %s and %s of range %d along axis %d through %s",
					showInterval(other), showInterval(span.Interval), span.Range, axis, show(point))
			}
		}
		byRange[span.Range] = append(byRange[span.Range], span.Interval)
	}
	if err := t.spansMatch(ctx, byRange, point, axis); err != nil || t.family.count == 0 {
		return err
	}

	// Asked about one range, CutLine must append just its spans, and keep what dst holds.
	last := t.family.count - 1
	earlier := core.Span{Range: -7} // no real span has this range
	listed, err := t.family.cutLine(ctx, []core.Span{earlier}, []int{last}, point, axis)
	if err != nil {
		return err
	}
	ofLast := slices.DeleteFunc(spans, func(span core.Span) bool { return span.Range != last })
	want := append([]core.Span{earlier}, ofLast...)
	if !slices.Equal(listed, want) {
		return broken("CutLine with one span in dst and the list [%d] returned %v along axis %d through %s, not %v",
			last, listed, axis, show(point), want)
	}
	return nil
}

// spansMatch walks along the line, and compares the spans with Contains wherever
// no end is near.
func (t trial) spansMatch(ctx context.Context, byRange [][]core.Interval, point []float64, axis int) error {
	along := &t.space()[axis]
	stops := stopsOn(along, byRange, pointRandom(point))
	// Each stop has a neighbour on either side. Where Contains tells them apart, the
	// line may only graze the range, and rounding may lose that span whole.
	n := len(stops)
	line := core.Points{Dim: len(point), Coords: slices.Repeat(point, 3*n)}
	for p, x := range stops {
		var step float64
		if x != core.Null && (along.Type == core.Real || along.Type == core.Integer) {
			step = endMargin(along, x)
		}
		line.At(p)[axis] = x
		line.At(n + p)[axis] = x - step
		line.At(2*n + p)[axis] = x + step
	}
	inside, err := t.family.Contains(ctx, nil, line)
	if err != nil {
		return err
	}
	for r, spans := range byRange {
		for p, x := range stops {
			holds := slices.ContainsFunc(spans, func(span core.Interval) bool { return span.Holds(x) })
			nearEnd := slices.ContainsFunc(spans, func(span core.Interval) bool {
				return min(math.Abs(x-span.Min), math.Abs(x-span.Max)) <= endMargin(along, x)
			})
			if !nearEnd && holds != inside.Get(r, p) && holds != inside.Get(r, n+p) && holds != inside.Get(r, 2*n+p) {
				return broken("CutLine gives range %d the spans %v along axis %d, but Contains says %v of %s",
					r, spans, axis, !holds, show(line.At(p)))
			}
		}
	}
	return nil
}

// endMargin is how far from the truth a span's end may be. It is generous because, where
// a line nearly touches a curve, only half of an end's digits are right.
func endMargin(along *core.Axis, end float64) float64 {
	return 1e-5*(along.Window.Max-along.Window.Min) + 1e-7*math.Abs(end)
}

// stopsOn returns coordinates of the domain at which to test a line: NULL, some at random,
// and some just outside and just inside the spans of a few ranges.
func stopsOn(along *core.Axis, byRange [][]core.Interval, rng *rand.Rand) []float64 {
	const randomStops, probedRanges = 24, 8
	const farthest = 1e100 // further out, a family's arithmetic may overflow
	stops := []float64{core.Null}
	for range randomStops {
		stops = append(stops, along.Quantile(rng.Float64()))
	}
	for _, r := range pick(rng, upTo(len(byRange)), probedRanges) {
		for _, span := range byRange[r] {
			atMin, atMax := 10*endMargin(along, span.Min), 10*endMargin(along, span.Max)
			stops = append(stops, along.Nearest(span.Min-atMin), along.Nearest(span.Max+atMax))
			stops = append(stops, along.Nearest(span.Min+atMin), along.Nearest(span.Max-atMax))
		}
	}
	return slices.DeleteFunc(stops, func(x float64) bool {
		return !along.Holds(x) || (x != core.Null && math.Abs(x) > farthest)
	})
}
