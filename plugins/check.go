package plugins

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// A plugin is someone else's program, so the host checks each answer before it uses it.
// In the errors here, "it" is the plugin.

// checkSpace checks the space that a plugin chose for its count ranges. If the ranges
// were read as queries against a model, the space must have the model's columns.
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
		if axis.Name == "" || space.Index(axis.Name) != j {
			return fmt.Errorf("axis %d has the name %q, which is empty or taken", j+1, axis.Name)
		}
		if err := checkAxis(axis); err != nil {
			return fmt.Errorf("axis %q has %w", axis.Name, err)
		}
	}
	return nil
}

// checkAxis returns what the axis has that it should not.
func checkAxis(axis core.Axis) error {
	window := axis.Window
	finite := !window.Empty() && !math.IsInf(window.Max-window.Min, 0)
	switch {
	case axis.Type > core.Text:
		return fmt.Errorf("the type %v", axis.Type)
	case axis.Subtype != 0 && axis.Subtype.Type() != axis.Type:
		return fmt.Errorf("the type %v, which the subtype %v does not refine", axis.Type, axis.Subtype)
	case !slices.IsSorted(axis.BigIntegers):
		return errors.New("big integers that are out of order")
	case !finite || !axis.Holds(window.Min) || !axis.Holds(window.Max):
		return fmt.Errorf("the window %v, which is no finite part of its domain %v; resolve the space first",
			window, axis.Domain)
	}
	return nil
}

// checkCount checks that there is one range for each record that was not skipped.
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

// checkPadding checks that no bit is set beyond the block's points. With 70 points, for
// example, only the low 6 bits of each row's second word may be set.
func checkPadding(block *wire.Block, points int) error {
	if points%64 == 0 {
		return nil
	}
	for r := range block.Rows {
		lastWord := block.Matrix.Row(block.FirstRow + r)[block.FirstWord+block.Words-1]
		if lastWord>>(points%64) != 0 {
			return fmt.Errorf("it set bits beyond the last of %d points", points)
		}
	}
	return nil
}

// checkedPoints cuts coordinates into points, which must all lie in the domain.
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

// checkedSamples cuts the reply's one list of points into a sample for each draw.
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
		if end <= points.Len() { // too few points are reported below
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
	for i, w := range weights {
		if math.IsNaN(w) || math.IsInf(w, 0) {
			return fmt.Errorf("weight %d is %v; it must be finite", i, w)
		}
	}
	return nil
}

// checkedAnswer checks the form of a reply to Deepest. [remote.verifyDepth] checks what
// it claims.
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

// appendCheckedSpans appends the spans of a reply, which must belong to the asked ranges.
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

// checkSides checks that there are want bytes, and that each is a [core.Side].
func checkSides(sides []byte, want int) error {
	if len(sides) != want {
		return fmt.Errorf("it gave %d sides, not %d", len(sides), want)
	}
	if i := slices.IndexFunc(sides, func(side byte) bool { return core.Side(side) > core.Outside }); i >= 0 {
		return fmt.Errorf("%d is no side; use 0, 1 or 2", sides[i])
	}
	return nil
}
