package report

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// field is the density in each pair of slots, row by row. An even spread over the
// picture has density 1.
type field struct {
	x, y    binning
	density []float64
	// hidden is the weight that is out of view.
	hidden float64
}

// newField blurs the points to suit a picture of the given size.
func newField(p pair, x, y binning, across, up vg.Length) field {
	columns := len(x.slots)
	f := field{x: x, y: y, density: make([]float64, columns*len(y.slots))}
	var squares float64
	for k, w := range p.x.weights {
		squares += w * w
		if i, j := x.slotOf(p.x.values[k]), y.slotOf(p.y.values[k]); i >= 0 && j >= 0 {
			f.density[j*columns+i] += w
		} else {
			f.hidden += w
		}
	}
	// The fewer points that carry the weight, the wider each is drawn. About 1/squares of them do,
	// and spacing is how many pixels apart those would be if they were spread evenly. The blur is
	// wide enough to join them, within limits that were chosen by eye.
	const blurPerSpacing, leastPixels, mostPixels, leastBins = 0.45, 1.8, 6, 0.6
	spacing := math.Sqrt(squares * float64(across*up))
	reach := min(max(blurPerSpacing*spacing, leastPixels), mostPixels)
	if x.smooth {
		for j := range y.slots {
			blur(f.density[j*columns:], x.bins, 1, max(leastBins, reach*float64(x.bins)/float64(across)))
		}
	}
	if y.smooth {
		for i := range columns {
			blur(f.density[i:], y.bins, columns, max(leastBins, reach*float64(y.bins)/float64(up)))
		}
	}
	for j, row := range y.slots {
		for i, slot := range x.slots {
			f.density[j*columns+i] /= (slot.Max - slot.Min) * (row.Max - row.Min)
		}
	}
	return f
}

// blur spreads each of count values, stride apart, as a Gaussian. None of it is
// lost at the ends.
func blur(values []float64, count, stride int, sigma float64) {
	const cutoff = 3.5 // standard deviations, past which too little is left to see
	radius := int(math.Ceil(cutoff * sigma))
	kernel := make([]float64, 2*radius+1)
	for k := range kernel {
		kernel[k] = math.Exp(-math.Pow(float64(k-radius)/sigma, 2) / 2)
	}
	blurred := make([]float64, count)
	for from := range count {
		if values[from*stride] == 0 {
			continue
		}
		first, last := max(0, from-radius), min(count-1, from+radius)
		part := kernel[first-from+radius : last-from+radius+1]
		var total float64
		for _, share := range part {
			total += share
		}
		for k, share := range part {
			blurred[first+k] += values[from*stride] * share / total
		}
	}
	for k, value := range blurred {
		values[k*stride] = value
	}
}

// scale spans the densities that are worth telling apart: from 2 to 3.3 powers of ten below the
// highest. Within those limits it reaches down to a third of an even spread.
func (f field) scale() logScale {
	high := math.Log10(max(slices.Max(f.density), 2))
	return logScale{low: max(high-3.3, min(-0.5, high-2)), high: high}
}

// shades is few enough for a picture to compress well, and too many to see steps.
const shades = 48

// colourMap runs from the colour of no mass to that of the most. Its lightness falls
// steadily, so it also reads in grey, or without telling red from green.
func colourMap() color.Palette {
	stops := [][3]float64{
		{247, 249, 251}, {214, 236, 226}, {143, 209, 196}, {66, 167, 190}, {34, 112, 176}, {41, 58, 140}, {22, 18, 62},
	}
	palette := make(color.Palette, shades)
	for k := range palette {
		stop, fraction := math.Modf(float64(k) / (shades - 1) * float64(len(stops)-1))
		from, to := stops[int(stop)], stops[min(int(stop)+1, len(stops)-1)]
		mix := func(channel int) uint8 { return uint8(from[channel] + fraction*(to[channel]-from[channel])) }
		palette[k] = color.NRGBA{mix(0), mix(1), mix(2), 0xff}
	}
	return palette
}

// picture has several pixels for each wide slot, so that its edges stay sharp.
func (f field) picture(width, height int) image.Image {
	picture := image.NewPaletted(image.Rect(0, 0, width, height), append(colourMap(), color.White))
	scale := f.scale()
	slots := make([]int, width)
	for x := range slots {
		slots[x] = f.x.slotAt((float64(x) + 0.5) / float64(width))
	}
	for y := range height {
		j := f.y.slotAt(1 - (float64(y)+0.5)/float64(height))
		for x, i := range slots {
			shade := uint8(shades) // white, for the gap beside NULL
			if i >= 0 && j >= 0 {
				shade = uint8(math.Round(scale.at(f.density[j*len(f.x.slots)+i]) * (shades - 1)))
			}
			picture.SetColorIndex(x, y, shade)
		}
	}
	return picture
}

// pixels returns how many a picture needs along a binning.
func (r binning) pixels(length vg.Length) int {
	if r.smooth && len(r.slots) == r.bins {
		return r.bins
	}
	return 2 * int(length)
}

// The sizes of a figure that has a row to itself, and of one among several.
const (
	fullWidth, mostHeight = 1000, 640
	tileWidth, tileHeight = 330, 280
)

// What the axes and the key take from a figure's width and from its height, roughly.
const sideMargins, endMargins = 120, 50

// densityFigure shades the density over a pair of columns. It is larger if it is alone.
func densityFigure(p pair, alone bool) figure {
	f := figure{title: p.x.name(40) + " and " + p.y.name(40), width: tileWidth, height: tileHeight}
	nameLength := 30
	if alone {
		f.width, f.height = fullWidth, 520
		nameLength = 60
	}
	across, up := f.width-sideMargins, f.height-endMargins
	// The pixels that a bin, a category's name and a tick's label need.
	const binSize, nameWidth, nameHeight, tickWidth, tickHeight = 2, 18, 16, 55, 40
	const mostCategories = 30
	x := p.x.binning(int(across/binSize), int(min(across/nameWidth, mostCategories)), int(across/tickWidth))
	y := p.y.binning(int(up/binSize), int(min(up/nameHeight, mostCategories)), int(up/tickHeight))
	if p.y.categorical() {
		y = y.flipped()
	}
	values := newField(p, x, y, across, up)
	f.caption = outOfView(values.hidden)

	plot := newPlot(guide{p.x.name(nameLength), x.ticks}, guide{p.y.name(nameLength), y.ticks})
	if p.x.categorical() && x.bins > 3 {
		// So many names fit only if they are turned upright.
		label := &plot.X.Tick.Label
		label.Rotation = math.Pi / 2
		label.XAlign, label.YAlign = text.XRight, text.YCenter
	}
	plot.Add(plotter.NewImage(values.picture(x.pixels(across), y.pixels(up)), 0, 0, 1, 1))
	f.draw = func(c draw.Canvas) {
		const keyWidth = 50
		c = draw.Crop(inset(c), 0, -keyWidth, 0, 0)
		plot.Draw(c)
		key := plot.DataCanvas(c)
		key.Min.X, key.Max.X = c.Max.X+10, c.Max.X+18
		drawKey(area{key}, values.scale(), func(x float64) string { return number(x, x) + "×" })
	}
	return f
}

// drawKey shows which shade is which density.
func drawKey(a area, scale logScale, label func(float64) string) {
	const barWidth = 8
	bar := image.NewPaletted(image.Rect(0, 0, barWidth, shades), colourMap())
	for k := range bar.Pix {
		bar.Pix[k] = uint8(shades - 1 - k/barWidth)
	}
	a.DrawImage(a.Rectangle, bar)
	style := textStyle(10, muted)
	style.YAlign = text.YCenter
	for _, tick := range scale.ticks(5, label) {
		a.FillText(style, a.at(1.5, tick.Value), tick.Label)
	}
}
