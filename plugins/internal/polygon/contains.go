package polygon

import (
	"cmp"
	"context"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Contains sorts the points into a grid, and tests each region only against those in its bounds.
func (f *family) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	if err := cmp.Or(validate.Points(f, points), validate.Ranges(f, ranges), ctx.Err()); err != nil {
		return nil, err
	}
	listed := make([]*region, validate.Count(ranges, f.Len()))
	for r, i := range validate.Listed(ranges, f.Len()) {
		listed[r] = f.regions[i]
	}
	sorted := f.newGrid(points, listed)
	inside := core.NewBitMatrix(len(listed), points.Len())
	rowsPerJob := 1 + testsPerJob/(1+len(sorted.places))
	err := parallel.ForBatched(ctx, len(listed), rowsPerJob, func(r int) { sorted.mark(inside, r, listed[r]) })
	if err != nil {
		return nil, err
	}
	return inside, nil
}

// grid holds points by the square that they lie in, row after row.
type grid struct {
	bounds        box
	columns, rows strips
	places        []numberedPlace
	// The places of square s are those from starts[s] up to starts[s+1].
	starts []int32
}

// numberedPlace is where a point lies, and its position in the caller's list.
type numberedPlace struct {
	point
	number int32
}

// newGrid leaves out the points that are near none of the regions.
func (s *surface) newGrid(points core.Points, regions []*region) *grid {
	g := &grid{bounds: boundsOf(regions)}
	side := 1 + int(math.Sqrt(float64(min(points.Len(), squaresPerRegion*len(regions)))))
	g.columns = newStrips(g.bounds.x, side)
	g.rows = newStrips(g.bounds.y, side)

	// This is a counting sort. Each square's start first goes to its end, and then steps back
	// for each point that is put in.
	const nowhere = -1
	squares := make([]int32, points.Len())
	g.starts = make([]int32, g.columns.count*g.rows.count+1)
	for k := range squares {
		squares[k] = nowhere
		if p := s.place(points.At(k)); g.bounds.holds(p) {
			squares[k] = int32(g.rows.of(p.y)*g.columns.count + g.columns.of(p.x))
			g.starts[squares[k]]++
		}
	}
	for square := 1; square < len(g.starts); square++ {
		g.starts[square] += g.starts[square-1]
	}
	g.places = make([]numberedPlace, g.starts[len(g.starts)-1])
	for k, square := range squares {
		if square != nowhere {
			g.starts[square]--
			g.places[g.starts[square]] = numberedPlace{s.place(points.At(k)), int32(k)}
		}
	}
	return g
}

func boundsOf(regions []*region) box {
	bounds := noBox()
	for _, r := range regions {
		bounds = bounds.hull(r.bounds)
	}
	return bounds
}

// mark fills in the row of one of the grid's regions.
func (g *grid) mark(inside *core.BitMatrix, row int, r *region) {
	if r.bounds.empty() {
		return
	}
	west, east := g.columns.of(r.bounds.x.Min), g.columns.of(r.bounds.x.Max)
	for y := g.rows.of(r.bounds.y.Min); y <= g.rows.of(r.bounds.y.Max); y++ {
		starts := g.starts[y*g.columns.count:]
		for _, p := range g.places[starts[west]:starts[east+1]] {
			if r.holds(p.point) {
				inside.Set(row, int(p.number))
			}
		}
	}
}

// ClassifyBox is exact, except that it says Crossing of a box that an edge divides within a region.
func (f *family) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, sides []core.Interval) error {
	if err := cmp.Or(validate.Box(f, dst, ranges, sides), ctx.Err()); err != nil {
		return err
	}
	pieces, beyond := f.fold(box{sides[f.x], sides[f.y]})
	for r, i := range validate.Listed(ranges, f.Len()) {
		someInside, someOutside := false, beyond
		for _, piece := range pieces {
			side := f.regions[i].classify(piece)
			someInside = someInside || side != core.Outside
			someOutside = someOutside || side != core.Inside
		}
		switch {
		case !someInside:
			dst[r] = core.Outside
		case !someOutside:
			dst[r] = core.Inside
		default:
			dst[r] = core.Crossing
		}
	}
	return nil
}
