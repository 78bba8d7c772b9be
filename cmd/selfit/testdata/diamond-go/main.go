// Command diamond-go is examples/plugins/diamond in Go, to compare answers and times with.
package main

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/plugins"
)

func main() { plugins.Serve(core.Kind{Name: "diamond", Columns: "x,y,radius", Read: read}) }

type diamonds struct {
	space        core.Space
	x, y, radius []float64
}

func read(_ context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	var (
		d   diamonds
		err error
	)
	for name, column := range map[string]*[]float64{"x": &d.x, "y": &d.y, "radius": &d.radius} {
		if *column, err = records.Numbers(name); err != nil {
			return nil, err
		}
	}
	d.space, err = options.Resolve(core.Space{d.axis("x", d.x), d.axis("y", d.y)})
	return oracles.Complete(&d), err
}

func (d *diamonds) axis(name string, centres []float64) core.Axis {
	window := core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	for i, centre := range centres {
		window.Min = min(window.Min, centre-d.radius[i])
		window.Max = max(window.Max, centre+d.radius[i])
	}
	return core.Axis{Name: name, Domain: core.Everything(), Window: window}
}

func (d *diamonds) Space() core.Space { return d.space }

func (d *diamonds) Len() int { return len(d.radius) }

func (d *diamonds) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	if ranges == nil {
		for i := range d.Len() {
			ranges = append(ranges, i)
		}
	}
	xAxis, yAxis := d.space.Index("x"), d.space.Index("y")
	inside := core.NewBitMatrix(len(ranges), points.Len())
	for r, i := range ranges {
		x, y, radius := d.x[i], d.y[i], d.radius[i]
		for p := range points.Len() {
			point := points.At(p)
			if math.Abs(point[xAxis]-x)+math.Abs(point[yAxis]-y) <= radius {
				inside.Set(r, p)
			}
		}
	}
	return inside, ctx.Err()
}

func (d *diamonds) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	xs, ys := box[d.space.Index("x")], box[d.space.Index("y")]
	for r, i := range ranges {
		x, y := d.x[i], d.y[i]
		nearest := max(xs.Min-x, x-xs.Max, 0) + max(ys.Min-y, y-ys.Max, 0)
		farthest := max(xs.Max-x, x-xs.Min) + max(ys.Max-y, y-ys.Min)
		switch {
		case farthest <= d.radius[i]:
			dst[r] = core.Inside
		case nearest > d.radius[i]:
			dst[r] = core.Outside
		default:
			dst[r] = core.Crossing
		}
	}
	return ctx.Err()
}
