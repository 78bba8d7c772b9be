package report

import (
	"encoding/base64"
	"html/template"
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The colours of the figures, which match those of page.css.
var (
	ink    = color.NRGBA{0x1c, 0x26, 0x33, 0xff}
	muted  = color.NRGBA{0x5b, 0x67, 0x76, 0xff}
	rule   = color.NRGBA{0xb9, 0xc2, 0xcc, 0xff}
	faint  = color.NRGBA{0xe9, 0xed, 0xf1, 0xff}
	blue   = color.NRGBA{0x1f, 0x66, 0xb0, 0xff}
	green  = color.NRGBA{0x1a, 0x7a, 0x4c, 0xff}
	orange = color.NRGBA{0xc9, 0x55, 0x0c, 0xff}
)

func translucent(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

// figure is a picture that is yet to be drawn. One point of its size is one pixel
// on the page.
type figure struct {
	title, caption string
	width, height  vg.Length
	draw           func(draw.Canvas)
}

func (f figure) svg() (string, error) {
	canvas := vgsvg.New(f.width, f.height)
	f.draw(draw.New(canvas))
	var out strings.Builder
	if _, err := canvas.WriteTo(&out); err != nil {
		return "", err
	}
	return svgRepairs().Replace(out.String()), nil
}

// svgRepairs mends what the canvas writes. Each pattern has a character that is
// escaped in users' text, so only markup matches.
func svgRepairs() *strings.Replacer {
	return strings.NewReplacer(
		// Most machines lack that font; Arial and Helvetica have the same widths.
		`"font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`,
		`"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
		// A picture must fill its rectangle, or it would not line up with the axes.
		`<image `, `<image preserveAspectRatio="none" `,
		`"data:image/jpg;`, `"data:image/png;`,
	)
}

// panel is a figure on the page. It is an image rather than inline SVG, so nothing
// in it could run even if it were not escaped.
type panel struct {
	Title, Caption string
	Source         template.URL
	Width, Height  int
}

// gallery turns figures into panels for as long as there is room.
type gallery struct {
	room int
	err  error
}

// add reports false for a figure that does not fit, or that fails and sets g.err.
func (g *gallery) add(f figure) (panel, bool) {
	svg, err := f.svg()
	if err != nil {
		g.err = err
		return panel{}, false
	}
	source := "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString([]byte(svg))
	// The template may escape a character as five, such as &#43; for each plus sign of the
	// source. The title appears twice.
	size := len(source) + 4*strings.Count(source, "+") + 5*(2*len(f.title)+len(f.caption))
	if size > g.room {
		return panel{}, false
	}
	g.room -= size
	return panel{f.title, f.caption, template.URL(source), int(f.width), int(f.height)}, true
}

func textStyle(size vg.Length, c color.Color) text.Style {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	return text.Style{Color: c, Font: sans, Handler: plot.DefaultTextHandler}
}

// guide is an axis that runs from 0 to 1. Figures work out their own positions, so
// that dates, categories, NULL and logarithms are all drawn alike.
type guide struct {
	label string
	ticks []plot.Tick
}

func newPlot(x, y guide) *plot.Plot {
	p := plot.New()
	for axis, g := range map[*plot.Axis]guide{&p.X: x, &p.Y: y} {
		axis.Min, axis.Max = 0, 1
		axis.Padding = 0
		axis.LineStyle = draw.LineStyle{Color: rule, Width: 1}

		axis.Label.Text = g.label
		axis.Label.Padding = 5
		axis.Label.TextStyle.Font = textStyle(12, ink).Font
		axis.Label.TextStyle.Color = ink

		axis.Tick.Marker = plot.ConstantTicks(g.ticks)
		axis.Tick.LineStyle = axis.LineStyle
		axis.Tick.Length = 4
		axis.Tick.Label.Font = textStyle(11, muted).Font
		axis.Tick.Label.Color = muted
	}
	p.Legend.TextStyle = textStyle(11, ink)
	return p
}

// painter draws on a plot's data area.
type painter func(area)

// Plot implements [plot.Plotter].
func (paint painter) Plot(c draw.Canvas, _ *plot.Plot) { paint(area{c}) }

// area is a canvas whose corners are (0, 0) and (1, 1).
type area struct{ draw.Canvas }

func (a area) at(x, y float64) vg.Point { return vg.Point{X: a.X(x), Y: a.Y(y)} }

func (a area) fill(c color.Color, x0, y0, x1, y1 float64) {
	a.FillPolygon(c, []vg.Point{a.at(x0, y0), a.at(x1, y0), a.at(x1, y1), a.at(x0, y1)})
}

func (a area) line(c color.Color, x0, y0, x1, y1 float64, dashes ...vg.Length) {
	a.StrokeLines(draw.LineStyle{Color: c, Width: 1, Dashes: dashes}, []vg.Point{a.at(x0, y0), a.at(x1, y1)})
}

// grid rules the area at the ticks.
func grid(x, y []plot.Tick) painter {
	return func(a area) {
		for _, tick := range x {
			a.line(faint, tick.Value, 0, tick.Value, 1)
		}
		for _, tick := range y {
			a.line(faint, 0, tick.Value, 1, tick.Value)
		}
	}
}

// inset keeps labels at the ends of the axes off the edges of the picture.
func inset(c draw.Canvas) draw.Canvas { return draw.Crop(c, 4, -8, 4, -6) }
