package report

import (
	"context"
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
func Plot(ctx context.Context, w io.Writer, m *model.Model, geography Geography, axes []int, format Format) error {
	columns := newColumns(drawable(m))
	columns.projected = geography.Projected
	if len(axes) == 0 && len(columns.model.Space) == 1 {
		axes = []int{0}
	}
	var figures []figure
	var pairs []pair
	switch len(axes) {
	case 0:
		pairs = choosePairs(columns)
	case 1:
		figures = []figure{marginalFigure(columns.get(axes[0]), 1)}
	case 2:
		pairs = []pair{{columns.get(axes[0]), columns.get(axes[1])}}
		if turned := (pair{pairs[0].y, pairs[0].x}); columns.isMap(turned) {
			pairs[0] = turned
		}
	}
	if geography.Regions != nil {
		if len(pairs) == 0 || !columns.isMap(pairs[0]) {
			return errors.New("regions are drawn only on a map; give --columns its two coordinates, or leave that out")
		}
		pairs = pairs[:1]
	}
	for _, p := range pairs {
		if !columns.isMap(p) {
			figures = append(figures, densityFigure(p, len(pairs) == 1))
			continue
		}
		width, height := fullWidth, mostHeight
		if len(pairs) > 1 {
			width, height = tileWidth, tileHeight
		}
		c, err := newChart(ctx, p, geography.Regions, m.TotalRows, width, height)
		if err != nil {
			return err
		}
		figures = append(figures, c.figure(true))
	}
	if len(figures) == 0 {
		return errors.New("a plot needs one column or two")
	}
	return sheet(figures).write(w, format)
}

func (f figure) write(w io.Writer, format Format) error {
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

// sheet lays figures out in rows, each above its caption. The last is the largest.
func sheet(figures []figure) figure {
	const gap, captionHeight = 10, 16
	const perRow = 3
	tiles := draw.Tiles{
		Cols: min(perRow, len(figures)),
		Rows: (len(figures) + perRow - 1) / perRow,
		PadX: gap, PadY: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: gap,
	}
	last := figures[len(figures)-1]
	return figure{
		width:  vg.Length(tiles.Cols)*(last.width+gap) + gap,
		height: vg.Length(tiles.Rows)*(last.height+captionHeight+gap) + gap,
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
