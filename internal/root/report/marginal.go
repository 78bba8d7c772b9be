package report

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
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

// marginalFigure is larger when it has fewer others beside it.
func marginalFigure(c *column, among int) figure {
	f := figure{title: c.name(60), caption: c.summary(), width: 320, height: 180}
	bins, categories, ticks := 48, 10, 5
	switch among {
	case 1:
		f.width, f.height, bins, categories, ticks = 1000, 340, 120, 20, 12
	case 2, 4:
		f.width, f.height, bins, ticks = 500, 190, 72, 8
	}
	r := c.binning(bins, categories, ticks)
	mass, hidden := c.histogram(r)
	if hidden > 0 {
		f.caption += " · " + outOfView(hidden)
	}
	top := 1.05 * slices.Max(mass)
	shares := guide{ticks: linearTicks(top, 0, 4, percent)}
	var name string
	if among == 1 {
		name, shares.label = f.title, "share of the rows"
	}

	if c.categorical() {
		r = r.flipped()
		p := newPlot(shares, guide{name, r.ticks})
		p.Add(grid(shares.ticks, nil), painter(func(a area) {
			for k, slot := range r.slots {
				middle, half := (slot.Min+slot.Max)/2, min(0.38*(slot.Max-slot.Min), 0.09)
				a.fill(blue, 0, middle-half, mass[k]/top, middle+half)
			}
		}))
		f.draw = func(c draw.Canvas) { p.Draw(inset(c)) }
		return f
	}
	p := newPlot(guide{name, r.ticks}, shares)
	p.Add(grid(nil, shares.ticks), painter(func(a area) {
		// One outline is far smaller in SVG than a shape for each bar.
		var outline []vg.Point
		for k, slot := range r.slots[:r.bins] {
			height := mass[k] / top
			if r.smooth {
				outline = append(outline, a.at(slot.Min, height), a.at(slot.Max, height))
				continue
			}
			middle, half := (slot.Min+slot.Max)/2, min(0.4*(slot.Max-slot.Min), 0.08)
			outline = append(outline, a.at(middle-half, 0), a.at(middle-half, height), a.at(middle+half, height), a.at(middle+half, 0))
		}
		a.FillPolygon(blue, append(outline, a.at(1, 0), a.at(r.slots[0].Min, 0)))
		if null := r.slots[r.bins:]; len(null) > 0 {
			a.fill(rule, null[0].Min, 0, null[0].Max, mass[r.bins]/top)
		}
	}))
	f.draw = func(c draw.Canvas) { p.Draw(inset(c)) }
	return f
}
