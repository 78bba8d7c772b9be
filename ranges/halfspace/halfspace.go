// Package halfspace is the family of closed halfspaces in any dimension: a point
// x is inside when coefficients · x >= offset.
package halfspace

import (
	"context"
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

const offsetColumn = "offset"

// Kind reads halfspaces from one column for each coefficient, and a column offset.
func Kind() core.Kind {
	return core.Kind{
		Name:     "halfspace",
		Columns:  "a,b,…,offset",
		Summary:  "coefficients · x >= offset",
		Read:     read,
		Examples: examples,
		Random:   randomHalfspaces,
	}
}

// Halfspace is the points x with Coefficients · x >= Offset. If the coefficients
// are all zero or the offset is infinite, that is every point or none.
type Halfspace struct {
	Coefficients []float64
	Offset       float64
}

// New returns the family of the given halfspaces over the named columns. It is
// also a [core.LineCutter] and a [core.BoxClassifier]. A bad halfspace is reported
// as a [*core.RangeError].
func New(columns []string, ranges []Halfspace, options core.ReadOptions) (core.RangeFamily, error) {
	normals, offsets, err := shapes.Gather(len(columns), len(ranges), func(i int) ([]float64, float64) {
		return ranges[i].Coefficients, ranges[i].Offset
	})
	if err != nil {
		return nil, err
	}
	return build(columns, normals, offsets, options)
}

func read(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	columns, err := shapes.Coordinates(records, options.Columns, offsetColumn)
	if err != nil {
		return nil, err
	}
	normals, offsets, err := shapes.Read(ctx, records, columns, offsetColumn)
	if err != nil {
		return nil, err
	}
	return build(columns, normals, offsets, options)
}

type family struct {
	space core.Space
	// The normals and offsets are in standard form: see standardize.
	normals  core.Points
	offsets  []float64
	nullable []int // the axes that allow NULL
}

func build(columns []string, normals core.Points, offsets []float64, options core.ReadOptions) (core.RangeFamily, error) {
	if err := shapes.Check(columns, normals, offsetColumn, offsets); err != nil {
		return nil, err
	}
	for i := range offsets {
		if c := standardize(normals.At(i), &offsets[i]); c >= 0 {
			return nil, &core.RangeError{Record: i, Column: columns[c], Err: fmt.Errorf("%v is under %v of the row's largest coefficient; write 0, or rescale the column", normals.At(i)[c], smallestShare)}
		}
	}
	suggested := make(core.Space, len(columns))
	for c, name := range columns {
		suggested[c] = core.Axis{Name: name, Domain: core.Everything()}
	}
	if options.Space == nil {
		guessWindow(suggested, normals, offsets)
	}
	space, axes, err := shapes.Resolve(suggested, options)
	if err != nil {
		return nil, err
	}
	f := &family{space: space, normals: shapes.Spread(normals, axes, len(space)), offsets: offsets}
	for j := range space {
		if space[j].Nullable {
			f.nullable = append(f.nullable, j)
		}
	}
	return f, nil
}

const (
	// standardExponent is that of a standard normal's largest coefficient.
	standardExponent = 300
	smallestShare    = 1e-70
)

// standardize rescales a halfspace, and returns -1 or the column of a coefficient
// that is too small to keep.
//
// Whole coefficients lose their common factor, so that the multiples of a normal
// all round alike and leave no slivers between them. Then a power of two, which
// changes no rounding, makes them so large that no product with a coordinate
// underflows, yet so small that none within [shapes.Farthest] overflows.
func standardize(normal []float64, offset *float64) int {
	largest, factor, whole := 0.0, uint64(0), true
	for _, a := range normal {
		size := math.Abs(a)
		largest = max(largest, size)
		if whole = whole && size < 1<<53 && size == math.Trunc(size); whole {
			for rest := uint64(size); rest != 0; {
				factor, rest = rest, factor%rest
			}
		}
	}
	if largest == 0 {
		return -1
	}
	if !whole {
		factor = 1
	}
	for c, a := range normal {
		if a != 0 && math.Abs(a)/largest < smallestShare {
			return c
		}
	}
	_, exponent := math.Frexp(largest / float64(factor))
	for c, a := range normal {
		normal[c] = math.Ldexp(a/float64(factor), standardExponent-exponent)
	}
	*offset = math.Ldexp(*offset, standardExponent-exponent) / float64(factor)
	return -1
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.offsets) }

func (f *family) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	return shapes.Sample(ctx, f, draws, seed, func() shapes.Filler { return shapes.NewWalker(costs{f}, f.space) })
}

func (f *family) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	return oracles.Deepest(ctx, f, f.prove, query)
}
