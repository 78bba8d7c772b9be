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

// nearZero stands in for 0 under a logarithm.
const nearZero = 1e-300

// bracketFigure shows the error falling and the lower bound rising.
func bracketFigure(m *model.Model) figure {
	const mostRounds = 256 // more would only make the page larger
	trace := thinned(m.Trace, mostRounds)
	least := max(m.Delta, nearZero)
	most := max(least, m.Error)
	rounds := 1.0
	for _, b := range trace {
		most = max(most, b.Error, b.LowerBound+m.Delta)
		rounds = max(rounds, float64(b.Round))
	}
	// A logarithm has no room for 0, so what is far below the tolerance rests on
	// the axis, at a tick that says so.
	scale := decades(least/5, most)
	ticks := scale.ticks(7, brief)
	ticks = slices.DeleteFunc(ticks, func(tick plot.Tick) bool { return tick.Value < 0.01 })
	rest := plot.Tick{Value: 0, Label: "≤ " + brief(math.Pow10(int(scale.low)))}
	rounds *= 1.015 // so that the last dot is whole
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
	dashed := draw.LineStyle{Color: green, Width: 1.2, Dashes: []vg.Length{5, 4}}
	goal := curve(dashed, func(b core.Bracket) float64 { return b.LowerBound + m.Delta })
	// The goal runs on level to both ends of the axis.
	goal.XYs = slices.Concat(plotter.XYs{{Y: goal.XYs[0].Y}}, goal.XYs, plotter.XYs{{X: 1, Y: goal.XYs[len(trace)-1].Y}})
	saved := &plotter.Scatter{
		XYs:        plotter.XYs{{X: upper.XYs[len(trace)-1].X, Y: scale.at(max(0, m.Error))}},
		GlyphStyle: draw.GlyphStyle{Color: ink, Radius: 4, Shape: draw.CircleGlyph{}},
	}
	p.Add(grid(nil, ticks), band(lower.XYs, upper.XYs), goal, lower, upper, saved)
	// Adding lines may have stretched the axes.
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1, 0, 1

	const legendWidth = 185
	legend := p.Legend
	legend.Top, legend.Left = true, true
	legend.Padding = 8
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

// band shades the gap between two curves.
func band(lower, upper plotter.XYs) painter {
	return func(a area) {
		var outline []vg.Point
		for _, at := range slices.Backward(lower) {
			outline = append(outline, a.at(at.X, at.Y))
		}
		for _, at := range upper {
			outline = append(outline, a.at(at.X, at.Y))
		}
		a.FillPolygon(translucent(blue, 0x1a), outline)
	}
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
