package density

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

const (
	// mostEntries, of groups times components in whole lanes, bounds the memory of a
	// density's tables to 256 MiB.
	mostEntries = 1 << 24
	// mostProbabilities bounds the memory of a network in the same way.
	mostProbabilities = 1 << 23
	// Weights, masses, multipliers and probabilities stay within a factor of this from 1, or
	// are 0, so that no product or quotient of them overflows.
	largestRatio = 1e100
)

func (r *Record) check(space core.Space) error {
	if len(r.Columns) != len(space) {
		return fmt.Errorf("it has %d columns, but the model has %d", len(r.Columns), len(space))
	}
	for j := range r.Columns {
		if err := r.Columns[j].check(&space[j]); err != nil {
			return fmt.Errorf("column %.80q: %w", space[j].Name, err)
		}
	}
	if len(r.Network) > 0 {
		return r.checkNetwork(space)
	}
	return r.checkMixture(space)
}

func (r *Record) checkMixture(space core.Space) error {
	if !proportions(r.Weights) || weighted.Total(r.Weights) == 0 {
		return errors.New("its weights must be proportions, and not all 0")
	}
	entries := 0
	for j := range r.Columns {
		if err := r.Columns[j].checkMultipliers(len(r.Weights)); err != nil {
			return fmt.Errorf("column %.80q: %w", space[j].Name, err)
		}
		entries += len(r.Columns[j].Multipliers) * roundUp(len(r.Weights))
	}
	if entries > mostEntries {
		return fmt.Errorf("it has more than the limit of %d multipliers", mostEntries)
	}
	return nil
}

func (c *Column) checkMultipliers(components int) error {
	if len(c.Multipliers) != c.groupCount() {
		return errors.New("it must have multipliers for each group, from 0 up")
	}
	for _, multipliers := range c.Multipliers {
		if len(multipliers) != components || !proportions(multipliers) || slices.Min(multipliers) == 0 {
			return errors.New("each group must have a multiplier above 0 for each component")
		}
	}
	return nil
}

func (r *Record) checkNetwork(space core.Space) error {
	hasMultipliers := func(c Column) bool { return len(c.Multipliers) > 0 }
	if len(r.Weights) > 0 || slices.ContainsFunc(r.Columns, hasMultipliers) {
		return errors.New("it has both a network and a mixture")
	}
	if len(r.Network) != len(space) {
		return errEachColumnOnce
	}
	earlier := make(map[int]*Conditional)
	entries := 0
	for k := range r.Network {
		c := &r.Network[k]
		if c.Column < 0 || c.Column >= len(space) || earlier[c.Column] != nil {
			return errEachColumnOnce
		}
		entries += len(c.Probabilities)
		if entries > mostProbabilities {
			return fmt.Errorf("it has more than the limit of %d probabilities", mostProbabilities)
		}
		err := c.checkGiven(earlier)
		if err == nil {
			err = c.checkProbabilities(r.Columns)
		}
		if err != nil {
			return fmt.Errorf("column %.80q: %w", space[c.Column].Name, err)
		}
		earlier[c.Column] = c
	}
	return nil
}

var errEachColumnOnce = errors.New("its network must have each column once")

// checkGiven requires the form that makes the network a junction tree.
func (c *Conditional) checkGiven(earlier map[int]*Conditional) error {
	if len(c.Given) == 0 {
		return nil
	}
	parent := earlier[c.parent()]
	if parent == nil {
		return errors.New("it must come after the columns that it is given")
	}
	rest := parent.Given
	for _, j := range c.Given[:len(c.Given)-1] {
		at := slices.Index(rest, j)
		if at < 0 {
			return errors.New("the last column that it is given must be given the others, in the same order")
		}
		rest = rest[at+1:]
	}
	return nil
}

func (c *Conditional) checkProbabilities(columns []Column) error {
	own := &columns[c.Column]
	size := float64(own.groupCount()) // a float, which cannot wrap around
	for _, j := range c.Given {
		size *= float64(columns[j].groupCount())
	}
	if float64(len(c.Probabilities)) != size || !proportions(c.Probabilities) {
		return errors.New("it must have a probability for each of its groups, with each choice of the given ones")
	}
	hasMass := make([]bool, own.groupCount())
	for cell, g := range own.Groups {
		hasMass[g] = hasMass[g] || own.Masses[cell] > 0
	}
	for row := range slices.Chunk(c.Probabilities, own.groupCount()) {
		if weighted.Total(row) == 0 {
			return errors.New("its probabilities are all 0 for some choice of the given groups")
		}
		for g, p := range row {
			if p > 0 && !hasMass[g] {
				return fmt.Errorf("group %d has a probability, but no mass", g)
			}
		}
	}
	return nil
}

// proportions reports whether each value is 0, or positive and of moderate size.
func proportions(values []float64) bool {
	for _, x := range values {
		moderate := 1/largestRatio <= x && x <= largestRatio
		if x != 0 && !moderate {
			return false
		}
	}
	return true
}

// groupCount is for a column that has been checked.
func (c *Column) groupCount() int { return int(c.Groups[len(c.Groups)-1]) + 1 }

func (c *Column) check(axis *core.Axis) error {
	cells := len(c.Starts)
	optional := func(list []float64) bool { return len(list) == 0 || len(list) == cells }
	switch {
	case cells == 0 || c.Starts[0] != core.Null:
		return errors.New("its first cell must start at the lowest float")
	case len(c.Masses) != cells || len(c.Groups) != cells || !optional(c.Slopes) || !optional(c.Distinct):
		return errors.New("its lists must have one entry for each cell")
	case !proportions(c.Masses) || weighted.Total(c.Masses) == 0:
		return errors.New("its masses must be proportions, and not all 0")
	case c.Groups[0] != 0:
		return errors.New("it must have a number for each group, from 0 up")
	case !(c.Step >= 0):
		return errors.New("its step is negative")
	}
	m := marginal{Histogram: c.Histogram, axis: axis}
	for cell := range int32(cells) {
		if err := m.checkCell(cell); err != nil {
			return fmt.Errorf("cell %d %w", cell+1, err)
		}
	}
	return nil
}

func (m *marginal) checkCell(c int32) error {
	start, end := m.Starts[c], m.end(c)
	slope, distinct := entry(m.Slopes, c), entry(m.Distinct, c)
	endless := math.IsInf(end, 1)
	switch {
	case c > 0 && m.Groups[c] != m.Groups[c-1] && m.Groups[c] != m.Groups[c-1]+1:
		return errors.New("must be in the same group as the one before, or the next")
	case !(start < end) || m.axis.Type != core.Real && start != math.Trunc(start):
		return errors.New("must start at a value of the column, before the next cell does")
	case distinct != 0 && !(distinct >= 1):
		return errors.New("has less than one distinct value")
	// A cell's shares would be 0/0 if slope times width underflowed. A rise must have an end.
	case slope != 0 && slope*(end-start) == 0 || slope > 0 && endless:
		return errors.New("has a slope that does not suit its width")
	// Mass cannot be spread evenly over an infinite width. The last cell may be flat if it is empty.
	case slope == 0 && math.IsInf(end-start, 1) && !m.single(c) && (m.Masses[c] > 0 || !endless):
		return errors.New("is too wide to have no slope")
	case m.Masses[c] > 0 && !m.inDomain(c):
		return errors.New("has mass outside the domain")
	}
	return nil
}

// inDomain reports whether a cell lies wholly in the domain.
func (m *marginal) inDomain(c int32) bool {
	if c == 0 {
		return m.axis.Nullable && m.single(0)
	}
	values := m.values(c)
	return values.Min == m.Starts[c] && !values.Empty() && coord.Next(m.axis, values.Max) == m.end(c)
}
