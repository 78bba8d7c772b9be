package density

import (
	"cmp"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// A lookup is a query on a rare value and other conditions, whose count is far from what chance
// would give. Broad components could find the one row of name = 'n7' AND phone = 'p7' only by
// making both values common. They could leave name = 'n7' AND age > 39 empty only by taking all
// the rows from the name. So a lookup gets a component of its own.
type lookup struct {
	// product and mass are the component's.
	product core.Product
	mass    float64
	// surprise is by how many times the label differs from chance.
	surprise float64
}

// lookupFinder compares labels with what independent columns would give.
type lookupFinder struct {
	columns []*cells
	// masses has each column's, by its statistics or else by the particles.
	masses  [][]float64
	rowMass float64
	// sheltered holds the values that have a component for the rows that a label leaves them.
	sheltered map[*constant]bool
}

// findLookups returns the most surprising lookups, in order.
func findLookups(columns []*cells, queries []query, rowMass float64) []lookup {
	f := lookupFinder{columns: columns, rowMass: rowMass, sheltered: make(map[*constant]bool)}
	for _, c := range columns {
		masses := c.observed
		if c.mentioned.statistics != nil {
			masses = c.sampledMasses()
		}
		f.masses = append(f.masses, masses)
	}
	var lookups []lookup
	for _, q := range queries {
		if len(q.products) == 1 && len(q.products[0]) > 1 {
			lookups = append(lookups, f.lookupsOf(q.products[0], q.label)...)
		}
	}
	slices.SortStableFunc(lookups, func(a, b lookup) int { return cmp.Compare(b.surprise, a.surprise) })
	return lookups[:min(len(lookups), mostLookups)]
}

// lookupsOf returns the components that a query needs. If it has too many rows, that is one for
// those rows. If it has too few, it is one for the other rows of each rare value.
func (f *lookupFinder) lookupsOf(product core.Product, label float64) []lookup {
	var rare []core.Factor
	for _, factor := range product {
		if f.columns[factor.Axis].listsRareValues(factor) {
			rare = append(rare, factor)
		}
	}
	if len(rare) == 0 {
		return nil
	}
	byChance := 1.0
	for _, factor := range product {
		byChance *= max(f.massOf(factor), label) // no factor holds less than the whole query
	}
	if label > leastSurprise*byChance {
		return []lookup{{product, label, label / byChance}}
	}
	surprise := byChance / (label + emptyOffsetShare*offsetRows*f.rowMass)
	var lookups []lookup
	for _, factor := range rare {
		c := f.columns[factor.Axis]
		value := &c.constantIn[c.cellOf(factor.Intervals[0].Min)]
		if surprise > leastSurprise && len(factor.Intervals) == 1 && !f.sheltered[value] {
			f.sheltered[value] = true
			lookups = append(lookups, lookup{core.Product{factor}, f.massOf(factor) - label, surprise})
		}
	}
	return lookups
}

func (f *lookupFinder) massOf(factor core.Factor) float64 {
	c := f.columns[factor.Axis]
	var mass float64
	for _, v := range factor.Intervals {
		mass += weighted.Total(f.masses[factor.Axis][c.cellOf(v.Min) : c.cellOf(v.Max)+1])
	}
	return min(mass, 1)
}

// listsRareValues reports whether a factor is = or IN, on values that statistics show to be rare.
func (c *cells) listsRareValues(factor core.Factor) bool {
	other := func(v core.Interval) bool { return v.Min != v.Max || !c.rareValue(c.cellOf(v.Min)) }
	return c.mentioned.statistics != nil && !slices.ContainsFunc(factor.Intervals, other)
}

// setApart gives each value that a lookup names on this axis a group of its own. A component
// cannot tell the cells of one group apart.
func (c *cells) setApart(axis int, lookups []lookup) {
	c.groupStarts = slices.Clip(c.groupStarts)
	for _, l := range lookups {
		for _, factor := range l.product {
			if v := factor.Intervals[0]; factor.Axis == axis && v.Min == v.Max {
				i := c.cellOf(v.Min)
				c.groupStarts = append(c.groupStarts, i, min(i+1, c.count()-1))
			}
		}
	}
}

// addLookups adds the lookups' components. The lanes that are left over in the last block repeat
// the first ones, which share their mass with them.
func (t *trainer) addLookups(lookups []lookup) {
	lanes := roundUp(len(lookups))
	var table []kernel.Lanes
	for k := range lanes {
		lane := k % kernel.Width
		if lane == 0 {
			table = make([]kernel.Lanes, t.rows())
		}
		l := lookups[k%len(lookups)]
		repeats := (lanes - k%len(lookups) + len(lookups) - 1) / len(lookups)
		for row := range table {
			table[row][lane] = 1
		}
		table[weightRow][lane] = float32(l.mass / float64(repeats))
		for _, factor := range l.product {
			t.columns[factor.Axis].confine(t.of(table, factor.Axis), lane, factor.Intervals)
		}
		if lane == kernel.Width-1 {
			t.addBlock(table)
		}
	}
}

// confine sets one component's multipliers so that nearly all of it lies in the groups that
// some intervals meet.
func (c *cells) confine(multipliers []kernel.Lanes, lane int, intervals []core.Interval) {
	met := make([]bool, c.groups())
	var mass float64
	for _, v := range intervals {
		for g := c.Groups[c.cellOf(v.Min)]; g <= c.Groups[c.cellOf(v.Max)]; g++ {
			met[g] = true
			mass += c.groupMasses[g]
		}
	}
	for g := range met {
		if !met[g] {
			multipliers[g][lane] = float32(max(lookupLeak*mass, leastProbability))
		}
	}
}
