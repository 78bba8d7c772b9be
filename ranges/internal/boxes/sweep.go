package boxes

import (
	"context"
	"math"
)

// peak is the deepest cell of a tile.
type peak struct {
	depth int64
	x, y  int32
}

// sweep solves one or two dimensions exactly. A line moves along the first axis,
// and segment trees hold the depths along the last.
//
// It cuts the plane into strips along its way and bands across it, and keeps the
// deepest cell of each tile. The best of those is the answer, and the rest are deep
// points that are spread over the whole plane.
func (v *solver) sweep(ctx context.Context) error {
	across := &v.axes[len(v.axes)-1]
	// In one dimension, the line has just one place to be.
	along, bands := &gridAxis{starts: []float64{0}}, lineBands
	if len(v.axes) == 2 {
		along, bands = &v.axes[0], planeBands
	}
	depths := newSegmentTrees(across.cells(), bands)
	for b, w := range v.weights {
		if along.spans == nil || along.spans[b].lo == 0 {
			depths.preload(across.spans[b], w)
		}
	}
	depths.build()

	peaks := make([]peak, depths.trees)
	width := (along.cells() + planeStrips - 1) / planeStrips
	for start := int32(0); start < along.cells(); start += width {
		for k := range peaks {
			peaks[k].depth = math.MinInt64
		}
		if err := v.sweepStrip(ctx, along, span{start, min(start+width, along.cells())}, &depths, peaks); err != nil {
			return err
		}
		for _, p := range peaks {
			if p.depth != math.MinInt64 && v.best.Wants(p.depth) {
				cells := [2]int32{p.x, p.y}
				v.at.jump(cells[2-len(v.axes):])
				v.record(p.depth)
			}
		}
	}
	return nil
}

// sweepStrip looks at the depths only where they have risen and may next fall,
// since any other line is nowhere deeper than one of those.
func (v *solver) sweepStrip(
	ctx context.Context, along *gridAxis, strip span, depths *segmentTrees, peaks []peak,
) error {
	spans := v.axes[len(v.axes)-1].spans
	risen := true
	for x := strip.lo; x < strip.hi; x++ {
		if x%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		var next []event
		if x+1 < along.cells() {
			next = along.entering(x + 1)
		}
		if risen && (x+1 == strip.hi || v.anyFall(next)) {
			depths.updatePeaks(peaks, x)
			risen = false
		}
		for _, e := range next {
			if change := v.change(e); change != 0 {
				depths.add(spans[e.box()], change)
				risen = risen || change > 0
			}
		}
	}
	return nil
}

// change is what an event adds to the depth inside its box: the weight, or at an end its negative.
func (v *solver) change(e event) int64 { return v.weights[e.box()] * int64(1-2*(e&1)) }

func (v *solver) anyFall(events []event) bool {
	for _, e := range events {
		if v.change(e) < 0 {
			return true
		}
	}
	return false
}
