package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/model"
)

// column is what a model says about one axis.
type column struct {
	axis *core.Axis
	// values and weights have one entry for each point.
	values, weights []float64
	// order lists the points that are not NULL by value, and below the weight up
	// to and including each.
	order []int
	below []float64
	// nulls is the weight of the points that are NULL.
	nulls float64
	// view is the stretch of values that figures show.
	view core.Interval
	// compass is "NS" for a latitude, "EW" for a longitude, and otherwise empty.
	compass string
	// turned says that the values of a longitude run from 0 to 360, or likewise of another axis that wraps.
	turned bool
}

// columns builds each column of a model on first use.
type columns struct {
	model *model.Model
	built map[int]*column
	// projected is set if two of the columns make a flat map.
	projected *earth.Plane
}

// drawable returns a model of points alone, on the visible axes. A density gives so many
// that the pictures show no noise.
func drawable(m *model.Model) *model.Model {
	const draws, mostCoordinates, fewestDraws = 200_000, 2_000_000, 1000
	from := m.Distribution
	if _, ok := m.DensityError(); ok {
		from = m.Draw(max(min(draws, mostCoordinates/len(m.Space)), fewestDraws), 1)
	}
	visible := &model.Model{Space: m.Space.Visible()}
	visible.Points.Dim = len(visible.Space)
	visible.Weights = from.Weights
	for at, x := range from.Points.Coords {
		if !m.Space[at%len(m.Space)].Hidden {
			visible.Points.Coords = append(visible.Points.Coords, x)
		}
	}
	return visible
}

func newColumns(m *model.Model) *columns { return &columns{model: m, built: make(map[int]*column)} }

func (cs *columns) get(j int) *column {
	if cs.built[j] == nil {
		cs.built[j] = newColumn(cs.model, j)
	}
	return cs.built[j]
}

func newColumn(m *model.Model, j int) *column {
	c := &column{axis: &m.Space[j], weights: m.Weights, values: make([]float64, m.Points.Len())}
	for p := range c.values {
		const farthest = 1e300 // so that no width overflows
		c.values[p] = m.Points.At(p)[j]
		if c.values[p] != core.Null {
			c.values[p] = min(max(c.values[p], -farthest), farthest)
		}
	}
	c.rank()
	const compassTail = 0.05 // of the mass, which a fit may put off the globe at each end
	c.compass = compassOf(m.Space, j, core.Interval{Min: c.quantile(compassTail), Max: c.quantile(1 - compassTail)})
	c.recentre()
	if onGlobe := c.view.Intersect(c.limits()); !onGlobe.Empty() {
		c.view = onGlobe
	}
	return c
}

// limits is as far as a figure may reach.
func (c *column) limits() core.Interval {
	switch {
	case c.compass == "NS":
		return core.Interval{Min: -90, Max: 90}
	case c.compass == "EW" && c.turned:
		return core.Interval{Min: 0, Max: 360}
	case c.compass == "EW" && length(c.axis.Domain) <= 360: // which may be from 170 to 190
		return c.axis.Domain
	case c.compass == "EW":
		return core.Interval{Min: -180, Max: 180}
	}
	return core.Everything()
}

// compassOf recognises a geographic axis by its name and values.
func compassOf(space core.Space, j int, view core.Interval) string {
	// The limits are a third past the globe's, since a fit may put some mass off it.
	const mostLatitude, mostLongitude = 120, 240
	axis := &space[j]
	plane, _ := earth.PlaneOf(space)
	is := func(which, inPlane int) bool {
		return plane.Degrees && j == inPlane || earth.Find([]string{axis.Name}, which) == 0
	}
	reach := max(-view.Min, view.Max)
	switch {
	case axis.Type != core.Real:
		return ""
	case is(earth.Latitude, plane.Y) && reach <= mostLatitude:
		return "NS"
	case is(earth.Longitude, plane.X) && (reach <= mostLongitude || length(axis.Domain) <= 360):
		return "EW"
	}
	return ""
}

// rank sorts the values and chooses the view.
func (c *column) rank() {
	c.order, c.below, c.nulls = nil, nil, 0
	for p, x := range c.values {
		if x == core.Null {
			c.nulls += c.weights[p]
		} else {
			c.order = append(c.order, p)
		}
	}
	slices.SortFunc(c.order, func(p, q int) int { return cmp.Or(cmp.Compare(c.values[p], c.values[q]), p-q) })
	var total float64
	for _, p := range c.order {
		total += c.weights[p]
		c.below = append(c.below, total)
	}
	c.view = core.Interval{Min: c.quantile(0), Max: c.quantile(1)}
	// A thin tail that would squeeze the rest into a corner is left out of view. That is one
	// which is over a quarter as long as the rest. A twentieth stays as a margin.
	const tail = 0.005
	low, high := c.quantile(tail), c.quantile(1-tail)
	if width := high - low; width > 0 && !c.categorical() {
		if low-c.view.Min > width/4 {
			c.view.Min = low - width/20
		}
		if c.view.Max-high > width/4 {
			c.view.Max = high + width/20
		}
	}
	if c.axis.Type != core.Real {
		c.view = core.Interval{Min: math.Floor(c.view.Min), Max: math.Ceil(c.view.Max)}
	}
}

// recentre moves the seam of a longitude, or of another axis that wraps, to the middle of its
// domain, if that keeps the mass together. Longitudes around the date line then run from 170 to 190.
func (c *column) recentre() {
	round := c.round()
	if math.IsInf(length(round), 0) {
		return
	}
	turned := *c
	turned.turned = true
	turned.values = slices.Clone(c.values)
	for p, x := range c.values {
		if x != core.Null && x < round.Min+length(round)/2 {
			turned.values[p] += length(round)
		}
	}
	turned.rank()
	if isWorthTurning(c.view, turned.view) {
		*c = turned
	}
}

// round returns the values after which the column repeats itself. It is infinite for most columns.
func (c *column) round() core.Interval {
	switch {
	case c.compass == "EW":
		return core.Interval{Min: -180, Max: 180}
	case c.axis.Wraps:
		return c.axis.Domain
	}
	return core.Everything()
}

// isWorthTurning keeps the usual seam unless another makes the view much narrower.
func isWorthTurning(usual, turned core.Interval) bool { return length(turned) < 0.7*length(usual) }

// quantile is among the values that are not NULL, and 0 if there are none.
func (c *column) quantile(q float64) float64 {
	if len(c.order) == 0 {
		return 0
	}
	k, _ := slices.BinarySearch(c.below, q*c.below[len(c.below)-1])
	return c.values[c.order[min(k, len(c.order)-1)]]
}

func (c *column) categorical() bool { return c.axis.Type == core.Text || c.axis.Type == core.Boolean }

func (c *column) name(most int) string { return clip(c.axis.Name, most) }

// format writes a value to a precision of about step.
func (c *column) format(x, step float64) string {
	if round := c.round(); x > round.Max {
		x -= length(round)
	} else if x < round.Min {
		x += length(round)
	}
	switch {
	case c.axis.Type == core.Timestamp:
		whole, _, _ := strings.Cut(literal.Format(c.axis, x), ".")
		return whole
	case c.axis.Type != core.Real && c.axis.Type != core.Integer:
		return literal.Format(c.axis, x)
	case c.compass == "":
		return number(x, step)
	case x == 0 || math.Abs(x) == 180:
		return number(math.Abs(x), step) + "°"
	case x > 0:
		return number(x, step) + "°" + c.compass[:1]
	}
	return number(-x, step) + "°" + c.compass[1:]
}

// number writes x with just the digits that tell it from x+step. Numbers that could
// be years have no comma.
func number(x, step float64) string {
	significant := 6
	if step > 0 && x != 0 {
		const floatDigits = 15
		firstPlace := math.Floor(math.Log10(math.Abs(x)))
		lastPlace := math.Floor(math.Log10(step))
		significant = min(max(int(firstPlace-lastPlace)+1, 1), floatDigits)
	}
	text := digits(x, significant)
	if math.Abs(x) < 10_000 {
		return strings.ReplaceAll(text, ",", "")
	}
	return text
}

// summary describes the column in a line.
func (c *column) summary() string {
	parts := []string{c.axis.Type.String()}
	if c.axis.Type == core.Text {
		parts = append(parts, count(len(c.axis.Categories), "named value", "named values"))
	}
	if !c.categorical() && len(c.order) > 0 {
		step := (c.view.Max - c.view.Min) / 200
		parts = append(parts, "median "+c.format(c.quantile(0.5), step),
			fmt.Sprintf("90%% from %s to %s", c.format(c.quantile(0.05), step), c.format(c.quantile(0.95), step)))
	}
	if c.nulls > 0 {
		parts = append(parts, digits(100*c.nulls, 2)+"%\u00a0NULL")
	}
	return strings.Join(parts, " · ")
}
