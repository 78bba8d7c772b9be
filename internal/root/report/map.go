package report

import (
	"context"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
)

// Geography is what a map needs besides the model. The zero value suits any model: its longitude
// and latitude, if it has them, still make a map.
type Geography struct {
	// Projected is set if two of the visible axes are the coordinates of a flat map.
	Projected *earth.Plane
	// Regions may be nil.
	Regions *Regions
}

// The room around a map, for its ticks, names and key.
const mapLeft, mapRight, mapBottom, mapTop = 70, 80, 44, 24

// chart is a map that is ready to be drawn.
type chart struct {
	frame
	pair
	picture *image.Paletted
	scale   logScale
	// unit says what the scale measures, and hidden is the weight that is out of view.
	unit   string
	hidden float64

	outlines []outline
	labels   []label
}

// newChart maps a pair in a figure of at most the given size. The regions may be nil, and totalRows 0.
func newChart(ctx context.Context, p pair, regions *Regions, totalRows int64, width, height int) (*chart, error) {
	degrees := p.x.compass != ""
	x, y := p.x.view, p.y.view
	if regions != nil {
		if aroundX, aroundY := regions.extent(degrees); !aroundX.Empty() {
			x, y = aroundX, aroundY
		}
	}
	c := &chart{pair: p, frame: newFrame(x, y, degrees, width-mapLeft-mapRight, height-mapBottom-mapTop)}
	zones, err := findZones(ctx, &c.frame, p, regions)
	if err != nil {
		return nil, err
	}
	density := newMapDensity(&c.frame, p, zones)
	size := float64(max(totalRows, 1))
	c.scale = density.scale(size)
	c.picture = density.picture(c.scale, size)
	c.hidden = density.hidden
	c.unit = densityUnit(degrees, totalRows)
	if regions != nil {
		c.outlines = regions.outlines(&c.frame)
		c.labels = placeLabels(&c.frame, c.outlines, regions.Names)
	}
	return c, nil
}

func densityUnit(degrees bool, totalRows int64) string {
	what, per := "rows", "km²"
	if totalRows == 0 {
		what = "share of the rows"
	}
	if !degrees {
		per = "square unit"
	}
	return what + " per " + per
}

// figure draws the map. A page leaves the outlines out, and lays its own over the figure.
func (c *chart) figure(withOutlines bool) figure {
	return figure{
		title:   c.pair.x.name(40) + " and " + c.pair.y.name(40),
		caption: outOfView(c.hidden),
		width:   vg.Length(mapLeft + c.width + mapRight),
		height:  vg.Length(mapBottom + c.height + mapTop),
		draw: func(canvas draw.Canvas) {
			a := area{canvas}
			a.Min = vg.Point{X: canvas.Min.X + mapLeft, Y: canvas.Max.Y - mapTop - vg.Length(c.height)}
			a.Max = a.Min.Add(vg.Point{X: vg.Length(c.width), Y: vg.Length(c.height)})
			a.DrawImage(a.Rectangle, c.picture)
			c.drawAxes(a)
			if withOutlines {
				c.drawOutlines(a)
			}
			c.drawLabels(a)

			aboveKey := a.Max.Add(vg.Point{X: mapRight - 24, Y: 9}) // with room for a wider font
			a.FillText(aligned(textStyle(11, ink), text.XRight, text.YBottom), aboveKey, c.unit)
			a.Min.X, a.Max.X = a.Max.X+10, a.Max.X+18
			drawKey(a, c.scale, c.keyNumber)
		},
	}
}

// keyNumber writes a power of ten, with an exponent if some of the key's would be too long without.
func (c *chart) keyNumber(x float64) string {
	const mostZeros = 5
	if max(-c.scale.low, c.scale.high) >= mostZeros+1 {
		return "1e" + grouped(math.Log10(x))
	}
	return brief(x)
}

func aligned(style text.Style, x text.XAlignment, y text.YAlignment) text.Style {
	style.XAlign, style.YAlign = x, y
	return style
}

// drawAxes frames the map, and marks and names its coordinates.
func (c *chart) drawAxes(a area) {
	const tickLength, tickWidth, tickHeight = 4, 70, 50
	edge := draw.LineStyle{Color: rule, Width: 1}
	name, number := textStyle(12, ink), textStyle(11, muted)
	a.StrokeLines(edge, []vg.Point{a.at(0, 0), a.at(1, 0), a.at(1, 1), a.at(0, 1), a.at(0, 0)})

	below := vg.Point{X: a.X(0.5), Y: a.Min.Y - mapBottom + 6}
	a.FillText(aligned(name, text.XCenter, text.YBottom), below, c.pair.x.name(c.width/6))
	for _, tick := range c.pair.x.viewing(c.frame.x).ticks(c.width / tickWidth) {
		at := a.at((tick.Value-c.frame.x.Min)/length(c.frame.x), 0)
		end := at.Sub(vg.Point{Y: tickLength})
		a.StrokeLines(edge, []vg.Point{at, end})
		a.FillText(aligned(number, text.XCenter, text.YTop), end, tick.Label)
	}

	var widest vg.Length
	for _, tick := range c.pair.y.viewing(c.frame.y).ticks(c.height / tickHeight) {
		at := a.at(0, (tick.Value-c.frame.y.Min)/length(c.frame.y))
		a.StrokeLines(edge, []vg.Point{at, at.Sub(vg.Point{X: tickLength})})
		a.FillText(aligned(number, text.XRight, text.YCenter), at.Sub(vg.Point{X: tickLength + 2}), tick.Label)
		widest = max(widest, number.Width(tick.Label))
	}
	name.Rotation = math.Pi / 2
	beside := vg.Point{X: a.Min.X - min(widest+24, mapLeft+4), Y: a.Y(0.5)}
	a.FillText(aligned(name, text.XCenter, text.YTop), beside, c.pair.y.name(c.height/6))
}

// viewing returns the column with another view.
func (c *column) viewing(view core.Interval) *column {
	other := *c
	other.view = view
	return &other
}

// outlineWidth is the thinner the more regions there are, so that their lines hide no shades.
func (c *chart) outlineWidth() float64 {
	const thinnest, thickest, pixelsPerWidth = 0.2, 0.9, 60
	across := math.Sqrt(float64(c.pixels()) / float64(max(len(c.outlines), 1))) // a typical region, in pixels
	return math.Round(100*min(max(across/pixelsPerWidth, thinnest), thickest)) / 100
}

func (c *chart) drawOutlines(a area) {
	style := draw.LineStyle{Color: muted, Width: vg.Length(c.outlineWidth())}
	for _, o := range c.outlines {
		for _, ring := range o.rings {
			line := make([]vg.Point, len(ring)+1)
			for k := range line {
				line[k] = a.pixel(ring[k%len(ring)])
			}
			a.StrokeLines(style, a.ClipLinesXY(line)...)
		}
	}
}

// pixel returns the point that is so many pixels from the bottom left corner.
func (a area) pixel(p boundary.Point) vg.Point {
	return a.Min.Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(p.Y)})
}

// drawLabels writes in white on the dark shades.
func (c *chart) drawLabels(a area) {
	const firstDark = shades * 0.58
	for _, l := range c.labels {
		middle := boundary.Point{X: (l.x.Min + l.x.Max) / 2, Y: (l.y.Min + l.y.Max) / 2}
		style := aligned(textStyle(labelSize, ink), text.XCenter, text.YCenter)
		if float64(c.picture.ColorIndexAt(int(middle.X), c.height-1-int(middle.Y))) > firstDark {
			style.Color = color.White
		}
		a.FillText(style, a.pixel(middle), l.text)
	}
}
