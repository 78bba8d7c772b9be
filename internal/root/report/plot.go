package report

import (
	"errors"
	"image/color"
	"io"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/selfit-dev/selfit/model"
)

// Format is a kind of picture file.
type Format uint8

// The formats.
const (
	PNG Format = iota
	SVG
)

// Plot draws a model's density alone: along one given axis, over two, or else
// over the pairs that a page would show. Axes are numbered among the visible ones.
func Plot(w io.Writer, m *model.Model, axes []int, format Format) error {
	m = drawable(m)
	columns := newColumns(m)
	if len(axes) == 0 && len(m.Space) == 1 {
		axes = []int{0}
	}
	var figures []figure
	switch len(axes) {
	case 0:
		pairs := choosePairs(columns)
		for _, pair := range pairs {
			figures = append(figures, densityFigure(pair, len(pairs) == 1))
		}
	case 1:
		figures = []figure{marginalFigure(columns.get(axes[0]), 1)}
	case 2:
		figures = []figure{densityFigure(pair{columns.get(axes[0]), columns.get(axes[1])}, true)}
	}
	if len(figures) == 0 {
		return errors.New("a plot needs one column or two")
	}

	f := sheet(figures)
	if format == SVG {
		svg, err := f.svg()
		if err == nil {
			_, err = io.WriteString(w, svg)
		}
		return err
	}
	const dotsPerInch = 108 // a pixel and a half to the point
	canvas := vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(dotsPerInch))
	f.draw(draw.New(canvas))
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

// sheet lays figures of one size out in rows, each above its caption.
func sheet(figures []figure) figure {
	const gap, captionHeight = 10, 16
	const perRow = 3
	tiles := draw.Tiles{
		Cols: min(perRow, len(figures)),
		Rows: (len(figures) + perRow - 1) / perRow,
		PadX: gap, PadY: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: gap,
	}
	return figure{
		width:  vg.Length(tiles.Cols)*(figures[0].width+gap) + gap,
		height: vg.Length(tiles.Rows)*(figures[0].height+captionHeight+gap) + gap,
		draw: func(c draw.Canvas) {
			area{c}.fill(color.White, 0, 0, 1, 1)
			for k, f := range figures {
				tile := tiles.At(c, k%tiles.Cols, k/tiles.Cols)
				f.draw(draw.Crop(tile, 0, 0, captionHeight, 0))
				tile.FillText(textStyle(10, muted), tile.Min.Add(vg.Point{X: 4, Y: 2}), f.caption)
			}
		},
	}
}
