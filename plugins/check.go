package plugins

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// checkSpace judges the space of count ranges. A model's space, if there is one,
// must have been adopted.
func checkSpace(space core.Space, count int, model core.Space) error {
	if model != nil {
		if !slices.Equal(space.Names(), model.Names()) {
			return fmt.Errorf("its columns are %q, but it must adopt the model's, %q", space.Names(), model.Names())
		}
		return nil
	}
	if len(space) == 0 && count > 0 {
		return errors.New("its space has no axes")
	}
	for j, axis := range space {
		window := axis.Window
		switch {
		case axis.Name == "" || space.Index(axis.Name) != j:
			return fmt.Errorf("axis %d has the name %q, which is empty or taken", j+1, axis.Name)
		case axis.Type > core.Text:
			return fmt.Errorf("axis %q has the type %v", axis.Name, axis.Type)
		case axis.Subtype != 0 && axis.Subtype.Type() != axis.Type:
			return fmt.Errorf("axis %q has the type %v, which the subtype %v does not refine", axis.Name, axis.Type, axis.Subtype)
		case !slices.IsSorted(axis.BigIntegers):
			return fmt.Errorf("axis %q has big integers that are out of order", axis.Name)
		case window.Empty() || math.IsInf(window.Max-window.Min, 0) || !axis.Holds(window.Min) || !axis.Holds(window.Max):
			return fmt.Errorf("axis %q has the window %v, which is no finite part of its domain %v; resolve the space first", axis.Name, window, axis.Domain)
		}
	}
	return nil
}

// checkCount wants one range for each record that was not skipped.
func checkCount(ranges *wire.Ranges, records int, maySkip bool) error {
	last := -1
	for _, skipped := range ranges.Skipped {
		record := int(skipped.GetRecord())
		if !maySkip || skipped.Record == nil || record <= last || record >= records {
			return fmt.Errorf("it skipped record %d unasked, twice or out of order", record+1)
		}
		last = record
	}
	if want := records - len(ranges.Skipped); int(ranges.Count) != want {
		return fmt.Errorf("it made %d ranges of %d records", ranges.Count, want)
	}
	return nil
}

// checkPadding wants no bit set beyond the block's points.
func checkPadding(block *wire.Block, points int) error {
	if points%64 == 0 {
		return nil
	}
	for r := range block.Rows {
		if block.Matrix.Row(block.FirstRow + r)[block.FirstWord+block.Words-1]>>(points%64) != 0 {
			return fmt.Errorf("it set bits beyond the last of %d points", points)
		}
	}
	return nil
}

// checkedPoints wants whole points of the domain.
func checkedPoints(space core.Space, coords []float64) (core.Points, error) {
	points := core.Points{Dim: len(space), Coords: coords}
	if points.Len()*points.Dim != len(coords) {
		return core.Points{}, fmt.Errorf("%d coordinates do not make points of %d", len(coords), points.Dim)
	}
	for p := range points.Len() {
		if !space.Holds(points.At(p)) {
			return core.Points{}, fmt.Errorf("the point %v is not in the domain", points.At(p))
		}
	}
	return points, nil
}

func checkedSamples(space core.Space, draws []core.Draw, reply *wire.SampleReply) ([]core.Points, error) {
	if len(reply.Counts) != len(draws) {
		return nil, fmt.Errorf("it answered %d of %d draws", len(reply.Counts), len(draws))
	}
	points, err := checkedPoints(space, reply.Points)
	if err != nil {
		return nil, err
	}
	samples := make([]core.Points, len(draws))
	start := 0
	for k, count := range reply.Counts {
		if count > uint32(draws[k].Count) {
			return nil, fmt.Errorf("it gave %d points for a draw of %d", count, draws[k].Count)
		}
		end := start + int(count)
		if end <= points.Len() {
			samples[k] = points.Slice(start, end)
		}
		start = end
	}
	if start != points.Len() && points.Dim > 0 {
		return nil, fmt.Errorf("it counted %d points, and sent %d", start, points.Len())
	}
	return samples, nil
}

func checkWeights(weights []float64, ranges int) error {
	if len(weights) != ranges {
		return fmt.Errorf("there are %d weights for %d ranges", len(weights), ranges)
	}
	if i := slices.IndexFunc(weights, func(w float64) bool { return math.IsNaN(w) || math.IsInf(w, 0) }); i >= 0 {
		return fmt.Errorf("weight %d is %v; it must be finite", i, weights[i])
	}
	return nil
}

func checkedAnswer(space core.Space, reply *wire.DeepestReply) (core.DepthAnswer, error) {
	answer := core.DepthAnswer{Point: reply.Point, Depth: reply.Depth, Bound: math.Inf(1)}
	if reply.Bound != nil {
		answer.Bound = *reply.Bound
	}
	if len(answer.Point) != len(space) {
		return answer, fmt.Errorf("its point has %d coordinates, not %d", len(answer.Point), len(space))
	}
	if math.IsNaN(answer.Depth) || math.IsNaN(answer.Bound) {
		return answer, fmt.Errorf("its depth is %v and its bound %v; both must be numbers", answer.Depth, answer.Bound)
	}
	_, err := checkedPoints(space, answer.Point)
	if err == nil {
		answer.Others, err = checkedPoints(space, reply.Others)
	}
	return answer, err
}

// depthTolerance is how far a plugin's depth may be from the host's sum of the same
// weights. Two plain sums differ by at most twice [roundoff.Sum]. A plugin may sweep
// instead, which adds and removes each weight: twice the terms, of twice the norm,
// and so four times the error. Its sum and the host's then make five, rounded up to
// eight. The spare terms are for weights that it scales or rounds to fixed point.
//
// The tolerance decides only whether an answer is refused. No bound is changed by it.
func depthTolerance(weights int, norm float64) float64 {
	const sums, spareTerms = 8, 1024
	return sums * roundoff.Sum(weights+spareTerms, norm)
}

// verifyDepth measures the answer's point by membership. If there is a bound, it
// is held against the hints and the other points too, as many as share one word
// of the matrix with that point.
func (r *remote) verifyDepth(ctx context.Context, q core.DepthQuery, answer core.DepthAnswer) error {
	points := core.Points{}
	points.Append(answer.Point)
	if !math.IsInf(answer.Bound, 1) {
		for _, rivals := range []core.Points{q.Hints, answer.Others} {
			for p := 0; p < rivals.Len() && points.Len() < 64; p++ {
				if r.space.Holds(rivals.At(p)) {
					points.Append(rivals.At(p))
				}
			}
		}
	}
	weighted, total := make([]int, 0, len(q.Weights)), 0.0
	for i, w := range q.Weights {
		if w != 0 {
			weighted, total = append(weighted, i), total+math.Abs(w)
		}
	}
	inside, err := r.Contains(ctx, weighted, points)
	if err != nil {
		return err
	}
	var depths [64]float64
	for row, i := range weighted {
		for _, word := range inside.Row(row) {
			for ; word != 0; word &= word - 1 {
				depths[bits.TrailingZeros64(word)] += q.Weights[i]
			}
		}
	}
	rounding := depthTolerance(len(weighted), total)
	if math.Abs(depths[0]-answer.Depth) > rounding {
		return r.plugin.child.Faultf("Deepest: it claims a depth of %v at %v, but its Contains gives %v", answer.Depth, answer.Point, depths[0])
	}
	for p := range points.Len() {
		if depths[p] > answer.Bound+rounding {
			return r.plugin.child.Faultf("Deepest: its bound %v is below the depth %v at %v", answer.Bound, depths[p], points.At(p))
		}
	}
	return nil
}

func appendCheckedSpans(dst []core.Span, asked []uint32, reply *wire.CutLineReply) ([]core.Span, error) {
	if len(reply.Ends) != 2*len(reply.Ranges) {
		return nil, fmt.Errorf("it gave %d ends for %d spans", len(reply.Ends), len(reply.Ranges))
	}
	asked = slices.Sorted(slices.Values(asked))
	for k, i := range reply.Ranges {
		span := core.Span{Range: int(i), Interval: core.Interval{Min: reply.Ends[2*k], Max: reply.Ends[2*k+1]}}
		if _, listed := slices.BinarySearch(asked, i); !listed {
			return nil, fmt.Errorf("it gave a span of range %d, which was not asked for", i)
		}
		if span.Empty() {
			return nil, fmt.Errorf("the span %v of range %d holds no number", span.Interval, i)
		}
		dst = append(dst, span)
	}
	return dst, nil
}

func checkSides(sides []byte, want int) error {
	if len(sides) != want {
		return fmt.Errorf("it gave %d sides, not %d", len(sides), want)
	}
	if i := slices.IndexFunc(sides, func(side byte) bool { return core.Side(side) > core.Outside }); i >= 0 {
		return fmt.Errorf("%d is no side; use 0, 1 or 2", sides[i])
	}
	return nil
}
