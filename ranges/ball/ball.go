// Package ball is the family of closed Euclidean balls in any dimension: a point
// is inside when its distance from the centre is at most the radius.
//
// The window is the span of the centres, widened at each end by the radius divided by the number of
// distinct centres. The sampler is coordinate hit-and-run, which is close to uniform, at O(d) a
// point however small the ball. In the plane the oracle sweeps each rim and each edge of the
// domain, and otherwise it is branch and bound. A random ball is centred on a row, and reaches
// towards another.
package ball

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

const radiusColumn = "radius"

// Kind reads balls from one column for each coordinate of the centre, and a
// column radius.
func Kind() core.Kind {
	return core.Kind{
		Name:     "ball",
		Columns:  "a,b,…,radius",
		Summary:  "its distance from the centre is at most radius",
		Read:     read,
		Examples: examples,
		Random:   randomBalls,
	}
}

// Ball is the points within Radius of Centre. An infinite radius holds them all.
type Ball struct {
	Centre []float64
	Radius float64
}

// New returns the family of the given balls over the named columns. It is also a
// [core.LineCutter] and a [core.BoxClassifier]. A bad ball is reported as a
// [*core.RangeError].
func New(columns []string, ranges []Ball, options core.ReadOptions) (core.RangeFamily, error) {
	centres, radii, err := shapes.Gather(len(columns), len(ranges), func(i int) ([]float64, float64) {
		return ranges[i].Centre, ranges[i].Radius
	})
	if err != nil {
		return nil, err
	}
	return build(columns, centres, radii, options)
}

func read(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	columns, err := shapes.Coordinates(records, options.Columns, radiusColumn)
	if err != nil {
		return nil, err
	}
	centres, radii, err := shapes.Read(ctx, records, columns, radiusColumn)
	if err != nil {
		return nil, err
	}
	return build(columns, centres, radii, options)
}

type family struct {
	space core.Space
	// axes lists in order those that the balls measure. A model may have more,
	// along which the balls have no end.
	axes    []int
	slots   []int // each axis's place in axes, or -1
	centres core.Points
	radii   []float64
	squares []float64          // of the radii
	levels  func() [][]float64 // commonValues, worked out on first use
}

func build(columns []string, centres core.Points, radii []float64, options core.ReadOptions) (core.RangeFamily, error) {
	if err := shapes.Check(columns, centres, radiusColumn, radii); err != nil {
		return nil, err
	}
	if err := shapes.CheckRadii(radiusColumn, radii); err != nil {
		return nil, err
	}
	squares := make([]float64, len(radii))
	for i, r := range radii {
		if r > shapes.Largest && !math.IsInf(r, 1) {
			err := fmt.Errorf("%v is over %v; write inf for a ball that holds everything", r, shapes.Largest)
			return nil, &core.RangeError{Record: i, Column: radiusColumn, Err: err}
		}
		squares[i] = r * r
	}
	suggested := make(core.Space, len(columns))
	for c, name := range columns {
		suggested[c] = core.Axis{Name: name, Domain: core.Everything(), Window: extent(centres, radii, c)}
	}
	space, axes, err := shapes.Resolve(suggested, options)
	if err != nil {
		return nil, err
	}
	f := &family{space: space, axes: slices.Sorted(slices.Values(axes)), radii: radii, squares: squares}
	for j := range space {
		f.slots = append(f.slots, slices.Index(f.axes, j))
	}
	// The centres' coordinates go in the order of the space's axes, and not of the file's columns.
	slots := make([]int, len(axes))
	for c, j := range axes {
		slots[c] = f.slots[j]
	}
	f.centres = shapes.Spread(centres, slots, len(slots))
	f.levels = sync.OnceValue(f.commonValues)
	return f, nil
}

// extent guesses where the data is along one column. Where balls are few or small, it holds
// all of each, so that rows can spread evenly over them. Many large balls reach far beyond the
// data, and their centres mark it out better, since people ask about places where there are
// rows. Each of those counts with only a share of its radius: a hundredth, if the column has a
// hundred distinct centres.
func extent(centres core.Points, radii []float64, column int) core.Interval {
	var places, sizes []float64
	for i := 0; i < len(radii); i += 1 + len(radii)/windowSample {
		places = append(places, centres.At(i)[column])
		if radii[i] > 0 {
			sizes = append(sizes, radii[i])
		}
	}
	slices.Sort(places)
	slices.Sort(sizes)
	longest := 0.0 // a radius far beyond the usual only stands for "everything"
	if len(sizes) > 0 {
		longest = longestRadius * sizes[(len(sizes)-1)/2]
	}
	places = slices.Compact(places)
	share := 1 / float64(len(places))
	extent := core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	for i, r := range radii {
		if math.IsInf(r, 1) {
			continue
		}
		x := centres.At(i)[column]
		margin := min(r, longest)
		if len(radii) > fewBalls && r > smallRadius*(places[len(places)-1]-places[0]) {
			margin = float64(share * margin)
		}
		extent.Min, extent.Max = min(extent.Min, x-margin), max(extent.Max, x+margin)
	}
	return extent
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.radii) }

func (f *family) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	return shapes.Sample(ctx, f, draws, seed, func() shapes.Filler { return shapes.NewWalker(costs{f}, f.space) })
}
