package density

import (
	"cmp"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// evenColumn is a column of a network while it is being fitted. Its groups are the runs of cells
// that no query tells apart, and its masses start as the prior's.
type evenColumn struct {
	*cells
	// edges lists, in order, each value that some query tells from the one before it.
	edges []float64
	// nullAsked says that some query holds NULL.
	nullAsked bool
	// negative marks the cells below 0, if no constant is there.
	negative []bool
}

// newEvenColumns cuts, closes and groups the columns, and gives them the prior's masses.
func newEvenColumns(p *Problem, queries []query, whole []table) []*evenColumn {
	columns := make([]*evenColumn, len(p.Space))
	for j := range columns {
		columns[j] = &evenColumn{}
	}
	for _, q := range queries {
		for _, product := range q.products {
			for _, factor := range product {
				columns[factor.Axis].addEdges(&p.Space[factor.Axis], factor.Intervals)
			}
		}
	}
	mentioned := collect(p.Space, queries)
	for k := range p.Statistics {
		mentioned[p.Statistics[k].Axis].statistics = &p.Statistics[k]
	}
	all := make([]*cells, len(columns))
	for j, c := range columns {
		slices.Sort(c.edges)
		c.edges = slices.Compact(c.edges)
		c.cells = newCells(&mentioned[j], c.edges)
		// The negative cells become reserves, so only labels close a cell, and they do so for good.
		c.negative, c.spare = c.spare, make([]bool, c.count())
		all[j] = c.cells
	}
	closeEmptyCells(all, queries, whole)
	for _, c := range columns {
		c.groupByEdges()
		c.setEvenPrior(reserveRows * p.leastMass())
	}
	return columns
}

func (c *evenColumn) addEdges(axis *core.Axis, intervals []core.Interval) {
	for _, v := range intervals {
		if v.Holds(core.Null) {
			c.nullAsked = true
			c.edges = append(c.edges, coord.Lowest)
		}
		if values := coord.Values(axis, v); !values.Empty() {
			// Adding 0 turns -0 into 0.
			c.edges = append(c.edges, values.Min+0, coord.Next(axis, values.Max)+0)
		}
	}
}

// groupByEdges starts a group at the first open cell after each edge. Closed cells need no group
// of their own, which keeps the tables small.
func (c *evenColumn) groupByEdges() {
	c.Groups = make([]int32, c.count())
	var g int32
	var hasOpenCell, pastEdge bool
	for i := range c.count() {
		_, atEdge := slices.BinarySearch(c.edges, c.Starts[i])
		pastEdge = pastEdge || atEdge
		if c.open(i) {
			if hasOpenCell && pastEdge {
				g++
			}
			hasOpenCell, pastEdge = true, false
		}
		c.Groups[i] = g
	}
	c.indexGroups()
}

// setMasses gives the groups other masses, and keeps the shares of their cells.
func (c *evenColumn) setMasses(groupMasses []float64) {
	for i, g := range c.Groups {
		c.Masses[i] = groupMasses[g] * c.shares[i]
	}
	c.sumGroups()
}

// dropLightGroups empties the lightest groups, up to a total mass. They are the reserves that no
// label needed, and the groups that several labels together leave no room for.
func (c *evenColumn) dropLightGroups(allowed float64) {
	masses := slices.Clone(c.groupMasses)
	order := make([]int, len(masses))
	for g := range order {
		order[g] = g
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(masses[a], masses[b]) })
	for _, g := range order {
		allowed -= masses[g]
		if allowed < 0 {
			break
		}
		masses[g] = 0
	}
	c.setMasses(masses)
}

// finish rounds the masses, and shapes what no query reached.
func (c *evenColumn) finish() Column {
	for i, mass := range c.Masses {
		c.Masses[i] = rounded(mass, massDigits)
	}
	c.sumGroups()
	c.setSlopes()
	// A cell that ends within the window is no open end, and stays even.
	for i := range c.count() {
		if c.inDomain(i) && c.axis.Window.Holds(c.Starts[i]) && c.axis.Window.Holds(c.values(i).Max) {
			c.Slopes[i] = 0
		}
	}
	if !c.categorical() {
		first, last := c.cellOf(c.extent.Min), c.cellOf(c.extent.Max)
		c.joinTail(first-1, first)
		c.joinTail(last+1, last)
	}
	c.setDistinct()
	return Column{Histogram: c.Histogram}
}

// joinTail makes a tail go on from the cell of the last constant without a jump.
func (c *evenColumn) joinTail(tail, edge int32) {
	if tail < 1 || tail == c.count() || c.Masses[tail] == 0 || c.single(tail) {
		return
	}
	width := c.end(tail) - c.Starts[tail]
	length := min(1/math.Abs(c.Slopes[tail]), width) // its mass, over the density that it should start at

	// A tail that ends, as at 0, must be flatter to hold its mass. Cut off at the width, a fall of
	// e^-k has the length width·(1 − e^-k)/k, which this solves for k.
	const iterations = 100 // are enough for any k, as a small one is as good as 0
	if k := width / length; c.Slopes[tail] != 0 && !math.IsInf(k, 1) {
		for range iterations {
			k = -width / length * math.Expm1(-k)
		}
		c.Slopes[tail] = math.Copysign(k/width, c.Slopes[tail])
	}

	// The prior knew only the window's part of the tail. Of all who are 65 or over, it may have
	// made a quarter just 65. No label tells the two cells apart, so the tail can have those.
	if c.Groups[tail] == c.Groups[edge] && c.mentioned.statistics == nil {
		both, step := c.Masses[tail]+c.Masses[edge], max(c.Step, c.end(edge)-c.Starts[edge])
		c.Masses[edge] = min(c.Masses[edge], rounded(both*step/(step+length), massDigits))
		c.Masses[tail] = rounded(both-c.Masses[edge], massDigits)
	}
}
