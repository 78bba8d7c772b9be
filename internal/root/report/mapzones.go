package report

import (
	"context"
	"math"
	"math/bits"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
)

// A zone is all the places that lie in just the same regions: a county, say, or the sea. Counts
// by region make the density jump at the borders of zones, and say nothing of their insides. So a
// map never blurs across those borders, and paints a zone in one shade unless the model's points
// show that it is uneven.

const (
	// Past mostZonedRegions, a typical region has too few pixels to have an inside.
	mostZonedRegions = 30_000
	// Regions that tile a map, or nest, make about a zone each, and two sets that cross make three
	// or four. Many more are the shards of overlapping queries, whose few points would show as noise.
	mostZonesPerRegion = 6
)

// zoning says which zone each pixel and each of the model's points is in. They are numbered from 0.
type zoning struct {
	ofPixel, ofPoint []int32
	count            int
}

// findZones returns nil if the regions' borders are no help in drawing the model.
func findZones(ctx context.Context, f *frame, p pair, regions *Regions) (*zoning, error) {
	if regions == nil || !regions.Fitted || regions.Ranges.Len() > mostZonedRegions {
		return nil, nil
	}
	numbers, err := numberZones(ctx, p, regions.Ranges, f.pixels()+len(p.x.values), func(k int) boundary.Point {
		if k < f.pixels() {
			return f.middleOf(k)
		}
		return p.place(k - f.pixels())
	})
	if err != nil {
		return nil, err
	}
	z := &zoning{ofPixel: numbers[:f.pixels()], ofPoint: numbers[f.pixels():]}
	for _, zone := range numbers {
		z.count = max(z.count, int(zone)+1)
	}
	if z.count > mostZonesPerRegion*regions.Ranges.Len() {
		return nil, nil
	}
	return z, nil
}

// numberZones gives the same number to the places that are in the same ranges.
func numberZones(
	ctx context.Context, p pair, ranges core.Membership, count int, place func(k int) boundary.Point,
) ([]int32, error) {
	const batch = 1 << 13
	space := ranges.Space()
	x, y := space.Index(p.x.axis.Name), space.Index(p.y.axis.Name)
	coords := make([]float64, len(space))
	for j := range space {
		coords[j] = space[j].Quantile(0.5) // a region puts no limit on the other axes
	}
	// A set of ranges is numbered by the set without its last range, and that range.
	type step struct{ from, lastRange int32 }
	sets := make(map[step]int32)
	numbers := make([]int32, count)
	for start := 0; start < count; start += batch {
		points := core.Points{Dim: len(space)}
		for k := start; k < min(start+batch, count); k++ {
			at := place(k)
			coords[x], coords[y] = at.X, at.Y
			points.Append(coords)
		}
		inside, err := checked.Contains(ctx, ranges, nil, points)
		if err != nil {
			return nil, err
		}
		for r := range inside.Ranges() {
			for w, word := range inside.Row(r) {
				for ; word != 0; word &= word - 1 {
					number := &numbers[start+64*w+bits.TrailingZeros64(word)]
					*number = numberOf(sets, step{*number, int32(r)}) + 1 // 0 is the empty set
				}
			}
		}
	}
	zones := make(map[int32]int32)
	for k, set := range numbers {
		numbers[k] = numberOf(zones, set)
	}
	return numbers, nil
}

// numberOf numbers keys from 0, in the order in which they are first asked for.
func numberOf[Key comparable](numbers map[Key]int32, key Key) int32 {
	number, known := numbers[key]
	if !known {
		number = int32(len(numbers))
		numbers[key] = number
	}
	return number
}

// settle moves each point to a pixel of its own zone, since one on a border may lie in a pixel
// whose middle is across it. A point that has no such pixel beside it is on a small island or in
// a tiny region, whose zone then takes over the pixel.
func (z *zoning) settle(f *frame, pixels []int) {
	for k, pixel := range pixels {
		if pixel >= 0 && z.pixelNear(f, pixel, z.ofPoint[k]) < 0 {
			z.ofPixel[pixel] = z.ofPoint[k]
		}
	}
	for k, pixel := range pixels {
		if pixel < 0 {
			continue
		}
		if near := z.pixelNear(f, pixel, z.ofPoint[k]); near >= 0 {
			pixels[k] = near
		}
	}
}

// pixelNear returns the pixel if it is in a zone, or else a neighbour that is, or else -1.
func (z *zoning) pixelNear(f *frame, pixel int, zone int32) int {
	for _, up := range []int{0, -1, 1} {
		for _, across := range []int{0, -1, 1} {
			column, row := pixel%f.width+across, pixel/f.width+up
			if 0 <= column && column < f.width && 0 <= row && row < f.height && z.ofPixel[row*f.width+column] == zone {
				return row*f.width + column
			}
		}
	}
	return -1
}

// tally adds up the part of a zone that lies in some pixels.
type tally struct {
	area, mass float64
	// squares is the sum of the points' squared weights, which is the variance of the mass.
	squares float64
}

func (t *tally) add(other tally) {
	t.area += other.area
	t.mass += other.mass
	t.squares += other.squares
}

// evenDensities returns the density of each zone, or NaN for one that is plainly uneven. The test
// is Pearson's χ², on squares of several sizes.
func (z *zoning) evenDensities(f *frame, ofPixel []tally) []float64 {
	const (
		// Chance gives a χ² of about 1 for each square. An even zone must never fail, so it takes
		// twice that, and some more where the squares are few.
		perSquare, allowance = 2, 20
		leastSide, mostSide  = 4, 256 // pixels
	)
	whole := make([]tally, z.count)
	for pixel, zone := range z.ofPixel {
		whole[zone].add(ofPixel[pixel])
	}
	densities := make([]float64, z.count)
	for zone, t := range whole {
		densities[zone] = t.mass / t.area
	}
	for side := leastSide; side <= mostSide; side *= 4 {
		excess := make([]float64, z.count)
		for _, part := range z.cut(f, side, ofPixel) {
			all := whole[part.zone]
			share := part.area / all.area
			miss := part.mass - share*all.mass
			// The part's own variance keeps one point in a sliver from looking like a crowd.
			excess[part.zone] += miss*miss/max(share*all.squares, part.squares/perSquare) - perSquare
		}
		for zone := range excess {
			if excess[zone] > allowance {
				densities[zone] = math.NaN()
			}
		}
	}
	return densities
}

// zonePart is what a zone has in one square of the map.
type zonePart struct {
	zone int32
	tally
}

// cut cuts the zones by a grid of squares with so many pixels to a side.
func (z *zoning) cut(f *frame, side int, ofPixel []tally) []zonePart {
	var parts []zonePart
	for bottom := 0; bottom < f.height; bottom += side {
		for left := 0; left < f.width; left += side {
			positions := make(map[int32]int32)
			first := len(parts)
			for row := bottom; row < min(bottom+side, f.height); row++ {
				for pixel := row*f.width + left; pixel < row*f.width+min(left+side, f.width); pixel++ {
					at := first + int(numberOf(positions, z.ofPixel[pixel]))
					if at == len(parts) {
						parts = append(parts, zonePart{zone: z.ofPixel[pixel]})
					}
					parts[at].add(ofPixel[pixel])
				}
			}
		}
	}
	return parts
}
