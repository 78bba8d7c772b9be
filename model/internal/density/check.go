package density

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

const (
	// mostEntries, of groups times components in whole lanes, bounds the memory of a
	// density's tables to 256 MiB.
	mostEntries = 1 << 24
	// Weights, masses and multipliers stay within a factor of this from 1, or are 0, so
	// that no product or quotient of them overflows.
	largestRatio = 1e100
)

func (m *Mixture) check(space core.Space) error {
	if len(m.Columns) != len(space) {
		return fmt.Errorf("it has %d columns, but the model has %d", len(m.Columns), len(space))
	}
	if !proportions(m.Weights) || sum(m.Weights) == 0 {
		return errors.New("its weights must be proportions, and not all 0")
	}
	entries := 0
	for j := range m.Columns {
		if err := m.Columns[j].check(&space[j], len(m.Weights)); err != nil {
			return fmt.Errorf("column %.80q: %w", space[j].Name, err)
		}
		entries += len(m.Columns[j].Multipliers) * roundUp(len(m.Weights))
	}
	if entries > mostEntries {
		return fmt.Errorf("it has more than the limit of %d multipliers", mostEntries)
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

func (c *Column) check(axis *core.Axis, components int) error {
	cells := len(c.Starts)
	optional := func(list []float64) bool { return len(list) == 0 || len(list) == cells }
	switch {
	case cells == 0 || c.Starts[0] != core.Null:
		return errors.New("its first cell must start at the lowest float")
	case len(c.Masses) != cells || len(c.Groups) != cells || !optional(c.Slopes) || !optional(c.Distinct):
		return errors.New("its lists must have one entry for each cell")
	case !proportions(c.Masses) || sum(c.Masses) == 0:
		return errors.New("its masses must be proportions, and not all 0")
	case c.Groups[0] != 0 || int(c.Groups[cells-1])+1 != len(c.Multipliers):
		return errors.New("it must have multipliers for each group, from 0 up")
	case !(c.Step >= 0):
		return errors.New("its step is negative")
	}
	for _, multipliers := range c.Multipliers {
		if len(multipliers) != components || !proportions(multipliers) || slices.Min(multipliers) == 0 {
			return errors.New("each group must have a multiplier above 0 for each component")
		}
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
