package density

import (
	"math"

	"github.com/selfit-dev/selfit/core"
)

// unaskedMass returns what an equality should get on a value near x that no query named,
// or nil if nothing says.
func (c *cells) unaskedMass() func(x float64) float64 {
	asked := c.rareEqualities()
	statistics := c.mentioned.statistics
	switch {
	case statistics != nil && statistics.rareValues() > 0 && len(asked) < fewestEqualities:
		each := statistics.typicalShare()
		return func(float64) float64 { return each }
	case len(asked) == 0:
		return nil
	case c.categorical():
		masses := make([]float64, len(asked))
		for k, v := range asked {
			masses[k] = v.mass
		}
		return func(float64) float64 { return median(masses) }
	}
	return typicalMass(asked)
}

// rareEqualities returns the values that equalities asked about least, with their masses.
// Those are the most like the ones that were never asked about (Good and Turing).
func (c *cells) rareEqualities() []valueMass {
	var mentions []float64
	for _, k := range c.constantIn {
		if k.equality && !k.common {
			mentions = append(mentions, float64(k.mentions))
		}
	}
	if len(mentions) == 0 {
		return nil
	}
	most := int(median(mentions))
	var rare []valueMass
	for i, k := range c.constantIn {
		if k.equality && !k.common && k.mentions <= most {
			rare = append(rare, valueMass{k.value, c.Masses[i]})
		}
	}
	return rare
}

// setDistinct says how many values each cell of an ordered column has.
func (c *cells) setDistinct() {
	unasked := c.unaskedMass()
	if unasked == nil || c.categorical() {
		return
	}
	c.Distinct = make([]float64, c.count())
	for i := int32(1); i < c.count(); i++ {
		// In a tail of whole numbers, each gets its own share of the falling density.
		wholeTail := !c.inner(i) && c.axis.Type != core.Real && c.Step == 1
		if c.single(i) || c.Masses[i] == 0 || wholeTail {
			continue
		}
		distinct := c.Masses[i] / max(unasked(c.Starts[i]), leastRowMass)
		// Where ranges say how much a cell holds, its few whole values must share that.
		whole := c.axis.Type == core.Integer || c.axis.Type == core.Date
		if whole && (c.mentioned.ordered || c.mentioned.statistics != nil) {
			distinct = min(distinct, c.steps(i))
		}
		c.Distinct[i] = rounded(max(distinct, 1), multiplierDigits)
	}
}

// unnamedCell returns the cell of the categories that have no name, if no query tells
// those apart.
func (c *cells) unnamedCell() (int32, bool) {
	named := float64(len(c.axis.Categories))
	i := c.cellOf(named)
	if c.axis.Type != core.Text || c.axis.Subtype == core.Bytewise || !c.inDomain(i) {
		return i, false
	}
	allUnnamed := core.Interval{Min: named, Max: c.axis.Domain.Max}
	return i, c.constantIn[i].mentions == 0 && c.values(i) == allUnnamed
}

// evenOutUnasked gives each category that has a name but no query the mass of a typical
// unnamed one. A fit that leaves some queries out has such categories.
func (c *cells) evenOutUnasked(unnamed int32) {
	var unasked []int32
	total := c.Masses[unnamed]
	for i := c.cellOf(0); i < unnamed; i++ {
		k := c.constantIn[i]
		asked := k.mentions > 0 || c.mentioned.listed[c.Starts[i]]
		if !asked && !k.common && c.Masses[i] > 0 {
			unasked = append(unasked, i)
			total += c.Masses[i]
		}
	}
	typical := c.unaskedMass()
	if len(unasked) == 0 || typical == nil || c.Masses[unnamed] == 0 {
		return
	}
	each := rounded(min(typical(0), total/float64(len(unasked)+1)), massDigits)
	c.Distinct = make([]float64, c.count())
	if each > 0 {
		for _, i := range unasked {
			c.Masses[i] = each
			c.Distinct[i] = 1
		}
		c.Masses[unnamed] = rounded(total-each*float64(len(unasked)), massDigits)
	}
}

// countUnnamed gives a text axis as many unnamed categories as the statistics show, or
// else so many that each gets what similar named ones got. This changes the axis, and no
// estimate of the workload.
func (c *cells) countUnnamed() {
	const mostUnnamed = 1 << 31
	i, ok := c.unnamedCell()
	if !ok {
		return
	}
	c.evenOutUnasked(i)
	var count float64
	named := float64(len(c.axis.Categories))
	statistics := c.mentioned.statistics
	if statistics != nil && statistics.Distinct > named {
		count = statistics.Distinct - named
	} else if unasked := c.unaskedMass(); unasked != nil {
		count = c.Masses[i] / max(unasked(named), leastRowMass)
	} else {
		return
	}
	end := named + min(max(math.Round(count), 1), mostUnnamed)
	c.axis.Domain.Max = end - 1
	c.axis.Window.Max = end - 1
	c.Starts[i+1] = end
}
