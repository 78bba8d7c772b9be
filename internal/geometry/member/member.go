// Package member tests many points against boxes, balls and halfspaces, with
// vector instructions where the processor has them. Every version gives the same
// bits: sums run over the axes in order, and no multiply is fused with an add.
package member

import (
	"cmp"
	"context"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// tileSize points fill one word of a bit matrix.
const tileSize = 64

// Tiles holds points in groups of 64, each group stored axis by axis. The last
// group is padded with NaN, which no comparison accepts.
type Tiles struct {
	dim     int
	coords  []float64
	largest float64
}

// NewTiles copies points into tiles.
func NewTiles(points core.Points) Tiles {
	count, dim := points.Len(), points.Dim
	padded := (count + tileSize - 1) / tileSize * tileSize
	coords := make([]float64, padded*dim)
	for p := range padded {
		at := p/tileSize*tileSize*dim + p%tileSize
		for j := range dim {
			if p < count {
				coords[at+j*tileSize] = points.Coords[p*dim+j]
			} else {
				coords[at+j*tileSize] = math.NaN()
			}
		}
	}
	largest := 0.0
	for _, x := range points.Coords {
		if math.Abs(x) > largest {
			largest = math.Abs(x)
		}
	}
	return Tiles{dim, coords, largest}
}

// Slice returns the tiles from start up to end.
func (t Tiles) Slice(start, end int) Tiles {
	return Tiles{t.dim, t.coords[start*tileSize*t.dim : end*tileSize*t.dim], t.largest}
}

// Largest is at least the size of every coordinate.
func (t Tiles) Largest() float64 { return t.largest }

// Axis returns one coordinate of the 64 points of a tile.
func (t Tiles) Axis(tile, axis int) *[tileSize]float64 {
	return (*[tileSize]float64)(t.coords[(tile*t.dim+axis)*tileSize:])
}

// Limit confines one axis of a box.
type Limit struct {
	Axis int
	core.Interval
}

// InBox sets row, one word a tile, to the points that meet every limit.
func (t Tiles) InBox(row []uint64, limits []Limit) { t.Slice(0, len(row)).inBox(row, limits) }

// InBall sets row to the points with Σ(x - centre)² <= radius2.
func (t Tiles) InBall(row []uint64, centre []float64, radius2 float64) {
	t.Slice(0, len(row)).inBall(row, centre, radius2)
}

// InHalfspace sets row to the points with Σ normal·x >= offset.
func (t Tiles) InHalfspace(row []uint64, normal []float64, offset float64) {
	t.Slice(0, len(row)).inHalfspace(row, normal, offset)
}

// Matrix is the body of a family's Contains. It checks the arguments, and calls
// fill, from several goroutines, to write range i's words for some of the tiles.
// The words start as zero, and bits of the padding are cleared afterwards.
func Matrix(ctx context.Context, family core.Membership, ranges []int, points core.Points,
	fill func(tiles Tiles, row []uint64, i int),
) (*core.BitMatrix, error) {
	if err := cmp.Or(validate.Points(family, points), validate.Ranges(family, ranges)); err != nil {
		return nil, err
	}
	rows := validate.Count(ranges, family.Len())
	inside := core.NewBitMatrix(rows, points.Len())
	if points.Len() == 0 {
		return inside, ctx.Err()
	}
	tiles := NewTiles(points)
	words := (points.Len() + tileSize - 1) / tileSize
	lastWord := ^uint64(0) >> (words*tileSize - points.Len()) // the bits that are not padding
	const (
		cachedBytes = 32 << 10 // of tiles, so that they stay in the nearest cache
		wordsPerJob = 8 << 10  // enough to be worth waking a thread
	)
	// A job takes its ranges through one stripe of tiles after another.
	stripe := max(1, cachedBytes/(8*tileSize*points.Dim))
	rowsPerJob := max(32, wordsPerJob/words)
	err := parallel.For(ctx, (rows+rowsPerJob-1)/rowsPerJob, func(job int) error {
		first, last := job*rowsPerJob, min((job+1)*rowsPerJob, rows)
		for start := 0; start < words; start += stripe {
			end := min(start+stripe, words)
			part := tiles.Slice(start, end)
			for r := first; r < last; r++ {
				i := r
				if ranges != nil {
					i = ranges[r]
				}
				fill(part, inside.Row(r)[start:end], i)
			}
		}
		for r := first; r < last; r++ {
			inside.Row(r)[words-1] &= lastWord
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return inside, nil
}
