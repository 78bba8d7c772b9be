package report

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/selfit-dev/selfit/core"
)

// histogram returns the weight in each slot, and the weight that is out of view.
func (c *column) histogram(r binning) (mass []float64, hidden float64) {
	mass = make([]float64, len(r.slots))
	for p, x := range c.values {
		if k := r.slotOf(x); k >= 0 {
			mass[k] += c.weights[p]
		} else {
			hidden += c.weights[p]
		}
	}
	return mass, hidden
}

// marginalFigure draws the histogram of one among so many columns. The fewer, the larger it is.
func marginalFigure(c *column, among int) figure {
	f := figure{title: c.name(60), caption: c.summary(), width: 320, height: 180}
	bins, categories, ticks := 48, 10, 5
	switch among {
	case 1:
		f.width, f.height = 1000, 340
		bins, categories, ticks = 120, 20, 12
	case 2, 4: // two to a row
		f.width, f.height = 500, 190
		bins, ticks = 72, 8
	}
	r := c.binning(bins, categories, ticks)
	mass, hidden := c.histogram(r)
	if hidden > 0 {
		f.caption += " · " + outOfView(hidden)
	}
	top := 1.05 * slices.Max(mass) // which leaves some room above the highest bar
	shares := guide{ticks: linearTicks(top, 0, 4, percent)}
	var name string
	if among == 1 {
		name = f.title
		shares.label = "share of the rows"
	}
	heights := make([]float64, len(mass))
	for k := range mass {
		heights[k] = mass[k] / top
	}

	var p *plot.Plot
	if c.categorical() {
		r = r.flipped()
		p = newPlot(shares, guide{name, r.ticks})
		p.Add(grid(shares.ticks, nil), lyingBars(r, heights))
	} else {
		p = newPlot(guide{name, r.ticks}, shares)
		p.Add(grid(nil, shares.ticks), standingBars(r, heights))
	}
	f.draw = func(c draw.Canvas) { p.Draw(inset(c)) }
	return f
}

// bar returns the sides of a bar that fills a share of its slot, but is no thicker than most.
func bar(slot core.Interval, share, most float64) (from, to float64) {
	middle := (slot.Min + slot.Max) / 2
	half := min(share*(slot.Max-slot.Min), most) / 2
	return middle - half, middle + half
}

// lyingBars draws a bar from the left for each category, which leaves room for its name.
func lyingBars(r binning, lengths []float64) painter {
	return func(a area) {
		for k, slot := range r.slots {
			bottom, top := bar(slot, 0.76, 0.18)
			a.fill(blue, 0, bottom, lengths[k], top)
		}
	}
}

// standingBars draws a histogram, whose bars touch if it is smooth, and a grey bar for NULL.
func standingBars(r binning, heights []float64) painter {
	return func(a area) {
		// One outline is far smaller in SVG than a shape for each bar.
		var outline []vg.Point
		for k, slot := range r.slots[:r.bins] {
			height := heights[k]
			if r.smooth {
				outline = append(outline, a.at(slot.Min, height), a.at(slot.Max, height))
				continue
			}
			left, right := bar(slot, 0.8, 0.16)
			outline = append(outline, a.at(left, 0), a.at(left, height), a.at(right, height), a.at(right, 0))
		}
		a.FillPolygon(blue, append(outline, a.at(1, 0), a.at(r.slots[0].Min, 0)))
		if null := r.slots[r.bins:]; len(null) > 0 {
			a.fill(rule, null[0].Min, 0, null[0].Max, heights[r.bins])
		}
	}
}
