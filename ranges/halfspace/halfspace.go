// Package halfspace is the family of closed halfspaces in any dimension: a point
// x is inside when coefficients · x >= offset.
//
// Zero coefficients or an infinite offset give everything or nothing. The window lies around the
// point nearest to all the boundaries, as far as they lie from it, in a unit that suits each
// column. The oracle sweeps every line in which d − 1 boundaries or faces of the domain meet, and
// needs no bounded domain. A random halfspace passes through the rows, in a direction that weighs
// the columns equally.
//
// A row of short decimals is reduced to lowest terms in exact arithmetic, so 0.1,0.2,0.1, 3,6,3 and
// 1,2,1 hold the same points to the last bit. A number with more than 12 digits is taken to have
// been computed in floats, and its row is evaluated as written. If such a row has whole
// coefficients with a common factor, it is still reduced, and its boundary is rounded outwards.
package halfspace

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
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
	normals core.Points
	offsets []float64
	// written holds the coefficients and offsets as they were given.
	written        core.Points
	writtenOffsets []float64
	nullable       []int // the axes that allow NULL
}

func build(
	columns []string, normals core.Points, offsets []float64, options core.ReadOptions,
) (core.RangeFamily, error) {
	if err := shapes.Check(columns, normals, offsetColumn, offsets); err != nil {
		return nil, err
	}
	written := core.Points{Dim: normals.Dim, Coords: slices.Clone(normals.Coords)}
	writtenOffsets := slices.Clone(offsets)
	for i := range offsets {
		if c := standardize(normals.At(i), &offsets[i]); c >= 0 {
			err := fmt.Errorf("%v is under %v of the row's largest coefficient; write 0, or rescale the column",
				normals.At(i)[c], smallestShare)
			return nil, &core.RangeError{Record: i, Column: columns[c], Err: err}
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
	f := &family{
		space:          space,
		normals:        shapes.Spread(normals, axes, len(space)),
		offsets:        offsets,
		written:        shapes.Spread(written, axes, len(space)),
		writtenOffsets: writtenOffsets,
	}
	for j := range space {
		if space[j].Nullable {
			f.nullable = append(f.nullable, j)
		}
	}
	return f, nil
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.offsets) }

func (f *family) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	return shapes.Sample(ctx, f, draws, seed, func() shapes.Filler { return shapes.NewWalker(costs{f}, f.space) })
}
