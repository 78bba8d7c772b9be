package report

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/geometry/boundary"
)

// place returns where one of the model's points lies.
func (p pair) place(k int) boundary.Point { return boundary.Point{X: p.x.values[k], Y: p.y.values[k]} }

// mapDensity is the share of the rows per unit of area, in each pixel of a frame.
type mapDensity struct {
	*frame
	values []float64
	// hidden is the weight that is out of view.
	hidden float64
}

// newMapDensity turns points into a density. The zones may be nil.
func newMapDensity(f *frame, p pair, zones *zoning) mapDensity {
	d := mapDensity{frame: f}
	pixels := make([]int, len(p.x.values))
	for k := range pixels {
		pixels[k] = f.pixelOf(p.place(k))
	}
	if zones != nil {
		zones.settle(f, pixels)
	}
	tallies, areas := make([]tally, f.pixels()), f.areas()
	for pixel := range tallies {
		tallies[pixel].area = areas[pixel/f.width]
	}
	for k, w := range p.x.weights {
		if pixels[k] >= 0 {
			tallies[pixels[k]].add(tally{mass: w, squares: w * w})
		} else {
			d.hidden += w
		}
	}
	spacing := math.Sqrt(float64(f.pixels()) / float64(len(pixels)))
	if zones == nil {
		d.values = diffuse(f, tallies, make([]int32, f.pixels()), spacing)
		return d
	}
	d.values = diffuse(f, tallies, zones.ofPixel, spacing)
	if spacing > usualReach {
		return d // so few points, such as those of a land mask, would pass for even whatever their shape
	}
	even := zones.evenDensities(f, tallies)
	for pixel, zone := range zones.ofPixel {
		if !math.IsNaN(even[zone]) {
			d.values[pixel] = even[zone]
		}
	}
	return d
}

// scale spans the densities at which nearly all the rows live, in the given unit. A lone dense
// pixel, or the faint edge of a blur, would otherwise take most of the shades.
func (d mapDensity) scale(unit float64) logScale {
	const (
		lowShare, highShare = 0.005, 0.98 // of the rows in view
		leastSpan, mostSpan = 2, 5        // powers of ten
		belowSparsest       = 0.5         // powers of ten, so that the sparsest land differs from the sea
	)
	type level struct{ density, mass float64 }
	var levels []level
	var total float64
	areas := d.areas()
	for pixel, density := range d.values {
		if density > 0 {
			levels = append(levels, level{density, density * areas[pixel/d.width]})
			total += levels[len(levels)-1].mass
		}
	}
	if len(levels) == 0 {
		return logScale{low: -leastSpan}
	}
	slices.SortFunc(levels, func(a, b level) int { return cmp.Compare(a.density, b.density) })
	quantile := func(share float64) float64 {
		k := 0
		for below := levels[0].mass; below < share*total && k+1 < len(levels); below += levels[k].mass {
			k++
		}
		return math.Log10(levels[k].density * unit)
	}
	high := quantile(highShare)
	low := max(quantile(lowShare)-belowSparsest, high-mostSpan)
	lacking := max(0, leastSpan-(high-low))
	return logScale{low: low - lacking/2, high: high + lacking/2}
}

// picture has north at the top.
func (d mapDensity) picture(scale logScale, unit float64) *image.Paletted {
	picture := image.NewPaletted(image.Rect(0, 0, d.width, d.height), colourMap())
	for pixel, density := range d.values {
		shade := math.Round(scale.at(density*unit) * (shades - 1))
		picture.SetColorIndex(pixel%d.width, d.height-1-pixel/d.width, uint8(shade))
	}
	return picture
}
