package density

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// open reports whether a cell may hold mass.
func (c *cells) open(i int32) bool { return c.inDomain(i) && !c.spare[i] }

// observe adds up the particles in each cell, and returns each particle's cell.
func (c *cells) observe(particles core.Distribution, axis int) []int32 {
	c.observed = make([]float64, c.count())
	located := make([]int32, len(particles.Weights))
	if axis >= particles.Points.Dim {
		return located
	}
	for p, weight := range particles.Weights {
		located[p] = c.cellOf(particles.Points.At(p)[axis])
		c.observed[located[p]] += weight
	}
	return located
}

// group joins runs of cells, so that about so many groups share the mass and the
// mentions evenly. A heavy cell stays alone, and so do NULL, the tails and the
// largest categories. Up to mostLone more groups go to bands and the values of lookups, or to
// categories that several queries name, since one shared mass cannot meet them all.
func (c *cells) group(groups, mostLone int) {
	c.Groups = make([]int32, c.count())
	// Multipliers only tie columns together. If no query does, one group is enough.
	if c.mentioned.joined {
		c.fillGroups(c.groupSizes(groups, mostLone), mostLone)
	}
	c.indexGroups()
}

// groupSizes returns how much of a group each cell fills. One of size 1 or more stays alone.
func (c *cells) groupSizes(groups, mostLone int) []float64 {
	var allMentions float64
	for _, k := range c.constantIn {
		allMentions += float64(k.mentions)
	}
	sizes := make([]float64, c.count())
	var categories []int32
	for i := range c.count() {
		byMentions := mentionShare * float64(c.constantIn[i].mentions) / max(allMentions, 1)
		sizes[i] = float64(groups) * ((1-mentionShare)*c.observed[i] + byMentions)
		if c.categorical() && c.inDomain(i) {
			categories = append(categories, i)
		}
	}
	slices.SortStableFunc(categories, func(a, b int32) int { return cmp.Compare(sizes[b], sizes[a]) })
	for rank, i := range categories {
		if rank < loneCategories || (rank < mostLone && c.constantIn[i].mentions > 1) {
			sizes[i] = 1
		}
	}
	for i := range c.count() {
		if c.open(i) && !c.inner(i) { // a tail
			sizes[i] = 1
		}
	}
	return sizes
}

// fillGroups puts the cells into groups, in order. A new group starts only at an open cell,
// and only once the group before has one, so that every group can hold mass.
func (c *cells) fillGroups(sizes []float64, mostStarts int) {
	startsGroup := make([]bool, c.count())
	for _, i := range c.groupStarts[:min(len(c.groupStarts), mostStarts)] {
		startsGroup[i] = true
	}
	filled := 1.0 // NULL fills its group
	hasOpenCell := false
	for i := int32(1); i < c.count(); i++ {
		hasOpenCell = hasOpenCell || c.open(i-1)
		if startsGroup[i] {
			filled = 1
		}
		c.Groups[i] = c.Groups[i-1]
		if hasOpenCell && c.open(i) && (filled >= 1 || sizes[i] >= 1) {
			c.Groups[i]++
			filled = 0
			hasOpenCell = false
		}
		filled += sizes[i]
	}
}

// setPrior sets the masses to the particles', smoothed within each group.
func (c *cells) setPrior() {
	c.Masses = make([]float64, c.count())
	// A closed cell's particles go to the next open one.
	var carried, open float64
	for i := range c.count() {
		carried += c.observed[i]
		if c.open(i) {
			c.Masses[i] = carried
			carried = 0
			open++
		}
	}
	if c.categorical() {
		c.flatten()
		c.spread(c.Masses[1:], 1, categorySmoothing)
	} else {
		for g := range c.groups() {
			c.spread(c.Masses[c.firstCell[g]:c.firstCell[g+1]], c.firstCell[g], cellSmoothing)
		}
	}
	floor := floorMass / open
	switch {
	case c.mentioned.settled():
		c.Masses = c.sampledMasses()
		c.addFloor(0) // since no cell will have to grow
	case c.mentioned.statistics != nil:
		c.startFromStatistics(floor)
	default:
		c.limitGaps()
		c.addFloor(floor)
	}
	c.sumGroups()
}

// addFloor adds some mass to each open cell, and empties the others.
func (c *cells) addFloor(floor float64) {
	for i := range c.count() {
		if c.open(i) {
			c.Masses[i] += floor
		} else {
			c.Masses[i] = 0
		}
	}
}

// startFromStatistics leaves the particles only a small share. They know nothing of the
// statistics, and may give half the rows to the one name that a query mentions. So a rare value
// also starts within the statistics' limit.
func (c *cells) startFromStatistics(floor float64) {
	kernel.Blend(c.Masses, 1-statisticsShare, c.Masses, statisticsShare, c.sampledMasses())
	c.addFloor(floor)
	limit := c.mentioned.statistics.rareLimit()
	for i := range c.count() {
		if c.rareValue(i) {
			c.Masses[i] = min(c.Masses[i], limit)
		}
	}
}

// flatten raises the rare categories towards the mean, and most of all those that few queries
// name. The particles hold little more of a rare category than its own queries needed. Without
// this, a new query on it and other values would get next to nothing.
func (c *cells) flatten() {
	masses := c.Masses[1:]
	total := weighted.Total(masses)
	mean := total / float64(len(masses))
	for i, mass := range masses {
		if 0 < mass && mass < mean {
			mentions := float64(c.constantIn[i+1].mentions)
			masses[i] *= math.Pow(mean/mass, flatteningPower*flatteningMentions/(flatteningMentions+mentions))
		}
	}
	if total > 0 {
		kernel.Scale(masses, total/weighted.Total(masses), 0)
	}
}

// observedShare is the part of a group's mass that the particles account for.
func (c *cells) observedShare(g int) float32 {
	if observed := weighted.Total(c.observed[c.firstCell[g]:c.firstCell[g+1]]); observed < c.groupMasses[g] {
		return float32(observed / c.groupMasses[g])
	}
	return 1
}

// spread takes a share of some cells' mass, and deals it back in proportion to their sizes.
// Masses starts at the cell first.
func (c *cells) spread(masses []float64, first int32, share float64) {
	sizes := make([]float64, len(masses))
	for k := range sizes {
		sizes[k] = c.size(first + int32(k))
	}
	if total := weighted.Total(sizes); total > 0 {
		kernel.Blend(masses, 1-share, masses, share*weighted.Total(masses)/total, sizes)
	}
}

// size is how much mass a cell would have, beside its neighbours, if nothing else were
// known. People ask most about what is common, so mentions count.
func (c *cells) size(i int32) float64 {
	mentions := float64(c.constantIn[i].mentions)
	width := c.end(i) - c.Starts[i]
	switch {
	case !c.open(i):
		return 0
	case c.categorical():
		return max(mentions, 1)
	case !c.inner(i):
		return 0
	case c.mentioned.ties && c.steps(i) == 0:
		return betweenStepsShare * width
	case !c.single(i):
		return width
	}
	// A single value has no width to speak of, so it counts as one step, or a part of one.
	step := cmp.Or(c.Step, c.extentWidth()/float64(c.count())*tieShare)
	if c.axis.Type == core.Real && !c.mentioned.ties {
		step *= tieShare
	}
	return step * math.Pow(max(mentions, 1), mentionPower)
}

// limitGaps gives each value between the constants no more than equalities near it got. If
// id = 5 and id = 9 each matched one row, the ids 6 to 8 get three rows at most. The rest
// goes to the upper tail, which can stretch to hold it.
func (c *cells) limitGaps() {
	if len(c.mentioned.counted) < fewestEqualities || c.categorical() || c.Step == 0 {
		return
	}
	typical := typicalMass(c.mentioned.counted)
	var excess float64
	for i := int32(1); i < c.count(); i++ {
		if c.Starts[i] >= c.extent.Max || c.single(i) {
			continue
		}
		limit := c.steps(i) * typical(c.Starts[i])
		if 0 < limit && limit < c.Masses[i] {
			excess += c.Masses[i] - limit
			c.Masses[i] = limit
		}
	}
	if tail := c.cellOf(c.extent.Max) + 1; tail < c.count() && c.open(tail) {
		c.Masses[tail] += excess
	}
}

// typicalMass returns a function that gives the median mass of the values nearest to x.
// It sorts the list, which is not empty.
func typicalMass(values []valueMass) func(x float64) float64 {
	slices.SortStableFunc(values, func(a, b valueMass) int { return cmp.Compare(a.value, b.value) })
	masses := make([]float64, min(len(values), nearEqualities))
	return func(x float64) float64 {
		at := sort.Search(len(values), func(k int) bool { return values[k].value >= x })
		first := min(max(at-len(masses)/2, 0), len(values)-len(masses))
		for k := range masses {
			masses[k] = values[first+k].mass
		}
		return median(masses)
	}
}

// median sorts the values, which are not empty.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[(len(values)-1)/2]
}
