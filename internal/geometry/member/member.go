// Package member tests many points against boxes, balls and halfspaces, with
// vector instructions where the processor has them. Every version gives the same
// bits: sums run over the axes in order, and no multiply is fused with an add.
package member

import (
	"cmp"
	"context"
	"math"
	"slices"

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
	// ranks is laid out as coords is. It is nil unless a [Ruler] has measured the points.
	ranks []uint16
	// hull, unless it is nil, has an interval for each axis that holds all the coordinates.
	hull []core.Interval
}

// NewTiles copies points into tiles.
func NewTiles(points core.Points) Tiles {
	t := makeTiles(points)
	t.largest = t.fill(points)
	return t
}

func makeTiles(points core.Points) Tiles {
	padded := (points.Len() + tileSize - 1) / tileSize * tileSize
	return Tiles{dim: points.Dim, coords: make([]float64, padded*points.Dim)}
}

// fill copies the points in, and returns the size of their largest coordinate.
func (t Tiles) fill(points core.Points) (largest float64) {
	for start := 0; start < points.Len(); start += tileSize {
		some := points.Slice(start, min(start+tileSize, points.Len()))
		count := some.Len()
		for j := range t.dim {
			column := t.Axis(start/tileSize, j)
			for p := range column[:count] {
				x := some.Coords[p*t.dim+j]
				column[p] = x
				if math.Abs(x) > largest {
					largest = math.Abs(x)
				}
			}
			for p := count; p < tileSize; p++ {
				column[p] = math.NaN()
			}
		}
	}
	return largest
}

// tilesFor is NewTiles on all the cores. It also finds the ranks, unless the ruler is nil.
func tilesFor(ctx context.Context, points core.Points, ruler *Ruler) (Tiles, error) {
	const coordinatesPerJob = 16 << 10 // enough to be worth waking a thread
	t := makeTiles(points)
	if ruler != nil {
		t.ranks = make([]uint16, len(t.coords))
	}
	tiles := (points.Len() + tileSize - 1) / tileSize
	tilesPerJob := max(1, coordinatesPerJob/(tileSize*t.dim))
	largest := make([]float64, (tiles+tilesPerJob-1)/tilesPerJob)
	err := parallel.For(ctx, len(largest), func(job int) error {
		start, end := job*tilesPerJob, min((job+1)*tilesPerJob, tiles)
		part := t.Slice(start, end)
		largest[job] = part.fill(points.Slice(start*tileSize, min(end*tileSize, points.Len())))
		if ruler != nil {
			ruler.rank(part)
		}
		return nil
	})
	t.largest = slices.Max(largest)
	return t, err
}

// Slice returns the tiles from start up to end.
func (t Tiles) Slice(start, end int) Tiles {
	t.coords = t.coords[start*tileSize*t.dim : end*tileSize*t.dim]
	if t.ranks != nil {
		t.ranks = t.ranks[start*tileSize*t.dim : end*tileSize*t.dim]
	}
	return t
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
	// A [Ruler] sets these: the limit holds a rank r if r + shift <= span, in 16 bits that wrap.
	// Each is there twice, which lets the assembly copy it to a whole register in one load.
	shift, span [2]uint16
}

// InBox sets row, one word a tile, to the points that meet every limit.
func (t Tiles) InBox(row []uint64, limits []Limit) {
	if t.hull != nil {
		for k := range limits {
			if limit, hull := &limits[k], t.hull[limits[k].Axis]; limit.Min > hull.Max || limit.Max < hull.Min {
				clear(row)
				return
			}
		}
	}
	t.Slice(0, len(row)).inBox(row, limits)
}

// withHull lets InBox pass over the boxes that miss all the points. Those are most boxes if the
// points come cell by cell, as a model's do.
func (t Tiles) withHull() Tiles {
	t.hull = slices.Repeat([]core.Interval{{Min: math.Inf(1), Max: math.Inf(-1)}}, t.dim)
	for at := 0; at < len(t.coords); at += tileSize {
		hull := &t.hull[at/tileSize%t.dim]
		for _, x := range t.coords[at : at+tileSize] {
			// Unlike min and max, these pass over NaN.
			if x < hull.Min {
				hull.Min = x
			}
			if x > hull.Max {
				hull.Max = x
			}
		}
	}
	return t
}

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
	return MatrixOfBoxes(ctx, family, nil, ranges, points, fill)
}

// MatrixOfBoxes is [Matrix] for a family with a ruler, which may be nil. The ruler must have
// measured every limit that fill tests.
func MatrixOfBoxes(ctx context.Context, family core.Membership, ruler *Ruler, ranges []int, points core.Points,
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
	bytesEach := 2 // of a coordinate, as fill will read it
	if !ruler.pays(rows, family) {
		ruler, bytesEach = nil, 8
	}
	tiles, err := tilesFor(ctx, points, ruler)
	if err != nil {
		return nil, err
	}
	words := (points.Len() + tileSize - 1) / tileSize
	lastWord := ^uint64(0) >> (words*tileSize - points.Len()) // the bits that are not padding
	const (
		cachedBytes = 32 << 10 // of tiles, so that they stay in the nearest cache
		wordsPerJob = 8 << 10  // enough to be worth waking a thread
		// Finding a hull takes a pass over each axis, so it pays only if many ranges then use it.
		rowsPerAxisForHulls = 512
	)
	// A job takes its ranges through one stripe of tiles after another.
	stripe := max(1, cachedBytes/(bytesEach*tileSize*points.Dim))
	stripes := make([]Tiles, (words+stripe-1)/stripe)
	for s := range stripes {
		stripes[s] = tiles.Slice(s*stripe, min((s+1)*stripe, words))
		if rows >= rowsPerAxisForHulls*points.Dim {
			stripes[s] = stripes[s].withHull()
		}
	}
	rowsPerJob := max(32, wordsPerJob/words)
	err = parallel.ForSpans(ctx, rows, rowsPerJob, func(first, last int) error {
		for s, part := range stripes {
			start, end := s*stripe, min((s+1)*stripe, words)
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
