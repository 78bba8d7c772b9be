package density

import (
	"cmp"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// This file offers the cells to a mixture that is trained elsewhere, as the tables of a join are.

// Without particles, a column starts from these shares. They are empirical.
const (
	startOfNull, startOfTail = 0.05, 0.01
	leastCellShare           = 1e-9 // of its group, so that a cell can grow again
)

// Cut is a column that is cut into cells and groups. Its owner learns each component's
// probability of each group, and the Cut learns how the cells share their group.
type Cut struct {
	cells *cells
	// rises holds the gradient for the cells' shares, as differences from one cell to the next.
	rises        []float64
	mean, square []float32 // Adam's moments
	start        []float64 // the shares before any step
}

// CutColumns cuts each axis at the constants of some conditions, into about so many groups. Matched
// says which of them held some rows. The space is kept, and changed by [Cut.Column].
func CutColumns(
	space core.Space, conditions []core.Decomposition, matched []bool, statistics []Statistics, groups int,
) []*Cut {
	queries := make([]query, len(conditions))
	for i, condition := range conditions {
		queries[i].products = condition.Products
		if matched[i] {
			queries[i].label = 1
		}
	}
	mentioned := collect(space, queries)
	for k := range statistics {
		mentioned[statistics[k].Axis].statistics = &statistics[k]
	}
	cuts := make([]*Cut, len(space))
	for j := range cuts {
		m := &mentioned[j]
		m.counted = nil    // the labels above are no selectivities
		m.joined = m.named // any column may go with those of other tables
		c := newCells(m, nil)
		c.mergeEnds(edgesOn(j, m, conditions))
		c.observeMentions()
		clear(c.spare) // there is no second attempt to open them, so they only start light
		c.group(groups, groups)
		c.setPrior()
		count := c.count()
		cuts[j] = &Cut{c, make([]float64, count+1), make([]float32, count), make([]float32, count), slices.Clone(c.shares)}
	}
	return cuts
}

// edgesOn returns the coordinates of an axis at which some condition, or statistic, starts or stops to hold.
func edgesOn(axis int, m *mentions, conditions []core.Decomposition) map[float64]bool {
	edges := make(map[float64]bool)
	add := func(v core.Interval) { edges[v.Min], edges[coord.Next(m.axis, v.Max)] = true, true }
	for _, k := range m.statistics.constants() {
		add(core.Interval{Min: k.value, Max: k.value})
	}
	for _, condition := range conditions {
		for _, factor := range slices.Concat(condition.Products...) {
			if factor.Axis == axis {
				for _, v := range factor.Intervals {
					add(coord.Values(m.axis, v))
				}
			}
		}
	}
	return edges
}

// mergeEnds joins the cells that no condition tells apart. After x >= 10 and x >= 20, the value 10
// shares a cell with 11 to 19. Alone it would keep the mass that it started with, and a later
// x = 10 would get that, where it should get what other equalities did.
func (c *cells) mergeEnds(edges map[float64]bool) {
	if c.categorical() {
		return
	}
	edges[0] = true // this cut keeps the widths finite
	var starts []float64
	var constantIn []constant
	var spare []bool
	for i := range c.count() {
		if i > 0 && c.inner(i-1) && c.inner(i) && !edges[c.Starts[i]] {
			constantIn[len(constantIn)-1].mentions += c.constantIn[i].mentions
			continue
		}
		starts = append(starts, c.Starts[i])
		constantIn = append(constantIn, c.constantIn[i])
		spare = append(spare, c.spare[i])
	}
	c.Starts, c.constantIn, c.spare = starts, constantIn, spare
}

// observeMentions stands in for particles: it puts the rows where the queries look, and where
// the statistics say.
func (c *cells) observeMentions() {
	c.observed = make([]float64, c.count())
	var mentions float64
	for _, k := range c.constantIn {
		mentions += float64(k.mentions)
	}
	for i := range c.count() {
		switch {
		case !c.open(i):
		case i == 0:
			c.observed[i] = startOfNull
		case !c.inner(i):
			c.observed[i] = startOfTail
		default:
			c.observed[i] = (1/float64(c.count()) + float64(c.constantIn[i].mentions)/max(mentions, 1)) / 2
		}
	}
	kernel.Scale(c.observed, 1/cmp.Or(weighted.Total(c.observed), 1), 0)
	if c.mentioned.statistics != nil {
		c.Masses = c.observed
		kernel.Blend(c.observed, 0.5, c.observed, 0.5, c.sampledMasses())
	}
}

// GroupMasses returns the mass that each group starts with. Callers do not change it.
func (c *Cut) GroupMasses() []float64 { return c.cells.groupMasses }

// Sampled restates the column's statistics as conditions, each with its share of the rows. It
// returns none for a column that no query names, whose masses need no training.
func (c *Cut) Sampled() (conditions []core.Decomposition, shares []float64) {
	if m := c.cells.mentioned; m.statistics != nil && m.named {
		for _, q := range m.sampledQueries() {
			conditions = append(conditions, core.Decomposition{Products: q.products})
			shares = append(shares, q.label)
		}
	}
	return conditions, shares
}

// Piece is a part of one group.
type Piece struct {
	Group int32
	cells piece
}

// Cover returns some intervals as runs of whole groups, each from its first to its last, and pieces.
func (c *Cut) Cover(intervals []core.Interval) (runs [][2]int32, pieces []Piece) {
	var found cover
	c.cells.cover(&found, intervals)
	for _, r := range found.runs {
		runs = append(runs, [2]int32{r.first, r.last})
	}
	for _, p := range found.pieces {
		pieces = append(pieces, Piece{c.cells.Groups[p.first], p})
	}
	return runs, pieces
}

// Share is the share of its group that a piece holds at present.
func (c *Cut) Share(p Piece) float32 { return float32(c.cells.shareOf(p.cells)) }

// AddGradient notes a gradient with respect to a piece's [Cut.Share].
func (c *Cut) AddGradient(p Piece, gradient float32) {
	c.rises[p.cells.first] += p.cells.share * float64(gradient)
	c.rises[p.cells.last+1] -= p.cells.share * float64(gradient)
}

// Motion says how some cells' shares move.
type Motion struct {
	Adam *kernel.Adam
	// Pull is the most that a penalty adds to the gradient, to draw a share back to where it started.
	Pull float64
}

// Step moves the cells' shares against the gradient that was noted, and clears that. The values
// that equalities ask for have a motion of their own, since any one may be very common or very rare.
func (c *Cut) Step(ofValues, ofOthers Motion) {
	m := &c.cells.marginal
	gradient := c.rises
	for i := 1; i < len(gradient); i++ {
		gradient[i] += gradient[i-1]
	}
	for g := range m.groups() {
		first, end := m.firstCell[g], m.firstCell[g+1]
		mean := kernel.Dot(m.shares[first:end], gradient[first:end])
		for i := first; i < end; i++ {
			share, motion := m.shares[i], &ofOthers
			if share == 0 {
				continue
			}
			if k := &c.cells.constantIn[i]; k.equality || k.common || c.cells.categorical() {
				motion = &ofValues
			}
			penalty := motion.Pull * (share - c.start[i]) / (share + c.start[i])
			factor := motion.Adam.Factor(&c.mean[i], &c.square[i], float32(share*(gradient[i]-mean)+penalty))
			m.Masses[i] = max(share*float64(factor), leastCellShare)
		}
	}
	clear(c.rises)
	m.sumGroups()
}

// Column finishes the column, given each component's probability of each group, and the
// components' weights. The Cut is of no use afterwards.
func (c *Cut) Column(probabilities []kernel.Lanes, weights []float64) Column {
	m := c.cells
	multipliers := make([][]float64, m.groups())
	for g := range multipliers {
		var mass float64
		for k, p := range probabilities[g] {
			mass += float64(p) * weights[k] / weighted.Total(weights)
		}
		for i := m.firstCell[g]; i < m.firstCell[g+1]; i++ {
			m.Masses[i] = rounded(m.shares[i]*mass, massDigits)
		}
		for _, p := range probabilities[g] {
			multipliers[g] = append(multipliers[g], rounded(max(float64(p)/mass, leastMultiplier), multiplierDigits))
		}
	}
	m.sumGroups()
	m.countUnnamed()
	m.setSlopes()
	m.setDistinct()
	m.setDistinctInTails(weighted.Total(weights))
	return Column{m.Histogram, multipliers}
}

// setDistinctInTails extends the rule for unasked values beyond the constants. The falling density
// would give a value out there no rows, and a planner that expects none picks its riskiest plans.
//
// A tail may be too light to hold even one typical value. A value there then has anything from one row
// to all the tail's, and gets the geometric middle: 20 of 400 rows.
func (c *cells) setDistinctInTails(tableRows float64) {
	unasked := c.unaskedMass()
	for i := int32(1); int(i) < len(c.Distinct) && !c.categorical(); i++ {
		if !c.inner(i) && !c.single(i) && c.Masses[i] > 0 {
			distinct := c.Masses[i] / max(unasked(c.Starts[i]), leastRowMass)
			if distinct < 1 {
				distinct = math.Sqrt(c.Masses[i] * tableRows)
			}
			c.Distinct[i] = rounded(max(min(distinct, c.steps(i)), 1), multiplierDigits)
		}
	}
}

// Rounded keeps the digits of a mass that a file holds.
func Rounded(mass float64) float64 { return rounded(mass, massDigits) }

// Probabilities sets dst to each component's probability of some disjoint products. The density
// is a mixture of [kernel.Width] components.
func (d *Density) Probabilities(dst *kernel.Lanes, products []core.Product) {
	s := d.scratch.Get().(*scratch)
	defer d.scratch.Put(s)
	*dst = kernel.Lanes{}
	for _, product := range products {
		d.confineTo(s, product)
		for k, mass := range s.gauge.(*mixtureGauge).masses {
			dst[k] += float32(max(mass, 0))
		}
	}
}

// Collisions is the chance that two rows, drawn at random, have the same value other than NULL.
func (s *Statistics) Collisions() float64 {
	return kernel.Dot(s.Shares, s.Shares) + s.rareShare()*s.typicalShare()
}
