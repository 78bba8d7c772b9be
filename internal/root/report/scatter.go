package report

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// scatterFigure plots estimates against the truth, and numbers the marked queries.
func scatterFigure(w *Workload, floor float64, marked []int) figure {
	// A margin keeps the dots at the floor, and at 100%, whole.
	const margin = 0.02
	least := max(floor, min(slices.Min(w.Truth), slices.Min(w.Estimates)))
	scale := decades(least, max(floor, slices.Max(w.Truth), slices.Max(w.Estimates)))
	span := scale.high - scale.low
	scale.low, scale.high = scale.low-margin*span, scale.high+margin*span
	place := func(i int) (x, y float64) {
		return scale.at(max(w.Truth[i], floor)), scale.at(max(w.Estimates[i], floor))
	}

	ticks := scale.ticks(7, percent)
	p := newPlot(guide{"true selectivity", ticks}, guide{"estimated selectivity", ticks})
	p.Add(grid(ticks, ticks), painter(func(a area) {
		// The green band holds the estimates that are within a factor of 2.
		twice := math.Log10(2) / (scale.high - scale.low)
		a.FillPolygon(translucent(green, 0x1c), []vg.Point{
			a.at(0, 0), a.at(twice, 0), a.at(1, 1-twice), a.at(1, 1), a.at(1-twice, 1), a.at(0, twice),
		})
		a.line(translucent(green, 0x90), 0, 0, 1, 1)
		a.DrawImage(a.Rectangle, dots(len(w.Truth), place))
		drawMarks(a, marked, place)
		style := textStyle(11, muted)
		style.YAlign = text.YTop
		a.FillText(style, a.at(0.04, 0.96), "too high")
		style.XAlign, style.YAlign = text.XRight, text.YBottom
		a.FillText(style, a.at(0.96, 0.05), "too low")
	}))
	return figure{
		title:  "Estimated against true selectivity",
		width:  490,
		height: 440,
		draw:   func(c draw.Canvas) { p.Draw(inset(c)) },
	}
}

// drawMarks rings some queries, and numbers those that leave room for it.
func drawMarks(a area, marked []int, place func(int) (x, y float64)) {
	// A number needs so many pixels to itself, and such a share of the axis beside an edge.
	const numberSize, edge = 12, 0.06
	var labelled []vg.Point
	for k, i := range marked {
		x, y := place(i)
		at := a.at(x, y)
		a.DrawGlyphNoClip(draw.GlyphStyle{Color: orange, Radius: 5, Shape: ring{}}, at)
		crowds := func(other vg.Point) bool {
			return math.Hypot(float64(other.X-at.X), float64(other.Y-at.Y)) < numberSize
		}
		if slices.ContainsFunc(labelled, crowds) {
			continue
		}
		labelled = append(labelled, at)
		// Away from the diagonal, where the other dots are.
		offset := vg.Point{X: 10, Y: -9}
		if y > x && x > edge || y < edge {
			offset = vg.Point{X: -10, Y: 9}
		}
		style := textStyle(11, orange)
		style.XAlign, style.YAlign = text.XCenter, text.YCenter
		a.FillText(style, at.Add(offset), strconv.Itoa(k+1))
	}
}

// ring is bolder than [draw.RingGlyph].
type ring struct{}

// DrawGlyph implements [draw.GlyphDrawer].
func (ring) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 1.4})
	var path vg.Path
	path.Move(vg.Point{X: at.X + style.Radius, Y: at.Y})
	path.Arc(at, style.Radius, 0, 2*math.Pi)
	c.Stroke(path)
}

// dots draws every query into one picture, whose size does not grow with their
// number. A lone query stays visible among a million.
func dots(n int, place func(int) (x, y float64)) image.Image {
	const size, levels = 640, 16
	counts := make([]float64, size*size)
	for i := range n {
		x, y := place(i)
		row, column := int((1-y)*(size-1)), int(x*(size-1))
		counts[row*size+column]++
	}
	// Dots shrink from 5 pixels, for up to 60 queries, to 1.8 for about 12,000.
	radius := min(max(7.5-1.4*math.Log10(float64(n)), 1.8), 5)
	reach := int(radius + 1)
	cover := make([]float64, size*size) // the number of dots over each pixel
	for k, count := range counts {
		if count == 0 {
			continue
		}
		row, column := k/size, k%size
		for y := max(0, row-reach); y <= min(size-1, row+reach); y++ {
			for x := max(0, column-reach); x <= min(size-1, column+reach); x++ {
				// A pixel on a dot's rim is partly covered, which keeps the rim smooth.
				distance := math.Hypot(float64(x-column), float64(y-row))
				cover[y*size+x] += count * min(max(radius+0.5-distance, 0), 1)
			}
		}
	}
	palette := make(color.Palette, levels)
	for k := range palette {
		palette[k] = translucent(blue, uint8(k*0xff/(levels-1)))
	}
	picture := image.NewPaletted(image.Rect(0, 0, size, size), palette)
	// One dot has the opacity lone. More of them darken by the logarithm, up to the most crowded pixel.
	const lone = 0.45
	crowd := math.Log(max(slices.Max(cover), 4))
	for k, c := range cover {
		opacity := lone * c
		if c > 1 {
			opacity = lone + (1-lone)*math.Log(c)/crowd
		}
		picture.Pix[k] = uint8(math.Round(opacity * (levels - 1)))
	}
	return picture
}
