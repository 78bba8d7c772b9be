package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// bracketFigure shows the error falling and the lower bound rising.
func bracketFigure(m *model.Model) figure {
	trace := thinned(m.Trace, 256)
	least, most, rounds := max(m.Delta, 1e-300), max(m.Delta, m.Error, 1e-300), 1.0
	for _, b := range trace {
		most, rounds = max(most, b.Error, b.LowerBound+m.Delta), max(rounds, float64(b.Round))
	}
	// A logarithm has no room for 0, so what is far below the tolerance rests on
	// the axis, at a tick that says so.
	scale := decades(least/5, most)
	ticks := scale.ticks(7, brief)
	ticks = slices.DeleteFunc(ticks, func(tick plot.Tick) bool { return tick.Value < 0.01 })
	rest := plot.Tick{Value: 0, Label: "≤ " + brief(math.Pow10(int(scale.low)))}
	rounds *= 1.015
	across := linearTicks(rounds, 1, 10, grouped)
	p := newPlot(guide{"round of the search", across}, guide{lossMeanings[m.Loss], append(ticks, rest)})

	curve := func(c draw.LineStyle, value func(core.Bracket) float64) *plotter.Line {
		line := &plotter.Line{LineStyle: c}
		for _, b := range trace {
			line.XYs = append(line.XYs, plotter.XY{X: max(0, float64(b.Round)) / rounds, Y: scale.at(max(0, value(b)))})
		}
		return line
	}
	upper := curve(draw.LineStyle{Color: blue, Width: 2}, func(b core.Bracket) float64 { return b.Error })
	lower := curve(draw.LineStyle{Color: orange, Width: 2}, func(b core.Bracket) float64 { return b.LowerBound })
	goal := curve(draw.LineStyle{Color: green, Width: 1.2, Dashes: []vg.Length{5, 4}}, func(b core.Bracket) float64 { return b.LowerBound + m.Delta })
	goal.XYs = slices.Concat(plotter.XYs{{Y: goal.XYs[0].Y}}, goal.XYs, plotter.XYs{{X: 1, Y: goal.XYs[len(trace)-1].Y}})
	saved := &plotter.Scatter{
		XYs:        plotter.XYs{{X: upper.XYs[len(trace)-1].X, Y: scale.at(max(0, m.Error))}},
		GlyphStyle: draw.GlyphStyle{Color: ink, Radius: 4, Shape: draw.CircleGlyph{}},
	}
	p.Add(grid(nil, ticks), painter(func(a area) {
		var band []vg.Point
		for k := range trace {
			band = append(slices.Insert(band, 0, a.at(lower.XYs[k].X, lower.XYs[k].Y)), a.at(upper.XYs[k].X, upper.XYs[k].Y))
		}
		a.FillPolygon(translucent(blue, 0x1a), band)
	}), goal, lower, upper, saved)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1, 0, 1

	const legendWidth = 185
	legend := p.Legend
	legend.Top, legend.Left, legend.Padding = true, true, 8
	legend.Add("error of the best model", upper)
	legend.Add("lower bound + δ", goal)
	legend.Add("proven lower bound", lower)
	legend.Add("the saved model", saved)
	f := figure{title: "Error and lower bound by round", width: 1000, height: 300}
	f.draw = func(c draw.Canvas) {
		p.Draw(draw.Crop(inset(c), 0, -legendWidth, 0, 0))
		legend.Draw(draw.Crop(c, f.width-legendWidth+14, 0, 0, -10))
	}
	return f
}

// thinned keeps at most so many entries, the first and the last among them.
func thinned(trace []core.Bracket, most int) []core.Bracket {
	if len(trace) <= most {
		return trace
	}
	kept := make([]core.Bracket, most)
	for k := range kept {
		kept[k] = trace[k*(len(trace)-1)/(most-1)]
	}
	return kept
}
