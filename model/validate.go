package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// The limits of a model file. They bound the reader's memory.
const (
	maxFileBytes        = 256 << 20
	maxColumnBytes      = 32 << 20 // the "columns" field, categories included
	maxProofBytes       = 64 << 20 // room for the weights of some millions of queries
	maxCountsBytes      = 32 << 20
	maxDensityBytes     = 96 << 20
	maxCalibrationBytes = 8 << 20
	maxFieldBytes       = 1 << 20 // any other field but "points" and "weights"
	maxColumns          = 10_000
	maxValues           = 32_000_000 // points times columns
)

// weightSlack is how far from 1 the weights may sum.
const weightSlack = 1e-6

var (
	errTooLarge = fmt.Errorf("the model is larger than the limit of %d MiB; fit with a smaller --max-points",
		maxFileBytes>>20)
	errTooManyValues = fmt.Errorf("the model has more than the limit of %d values; fit with a smaller --max-points",
		maxValues)
	errTooManyColumns = fmt.Errorf("the model has more than the limit of %d columns", maxColumns)
)

// validate holds the writer and the reader to the same rules, so that whatever
// is saved opens again.
func (m *Model) validate() error {
	if err := validateSpace(m.Space); err != nil {
		return err
	}
	if err := m.validateFit(); err != nil {
		return err
	}
	return m.validateDistribution()
}

// validateParts checks what a model has beside its points.
func (m *Model) validateParts() error {
	badEnds := func(ends []float64) bool { return len(ends) != 0 && len(ends) != 2 }
	if m.covered != nil && (len(m.covered) != len(m.Space) || slices.ContainsFunc(m.covered, badEnds)) {
		return errors.New(`"covered" must have two ends or none for each column`)
	}
	if err := m.profile.check(len(m.Space)); err != nil {
		return err
	}
	if err := m.counts.check(len(m.Space), m.TotalRows); err != nil {
		return fmt.Errorf("the counts are damaged: %w", err)
	}
	switch d := m.density; {
	case d == nil:
	case len(d.Space()) != len(m.Space):
		return errors.New("the density is for other columns")
	case !(d.pointShare >= 0 && d.pointShare <= 1) || d.error < 0:
		return errors.New("the density's share of the points must be from 0 to 1, and its error cannot be negative")
	case m.Certified && !(d.error-m.LowerBound <= m.Delta):
		return errors.New("the fit is marked as certified, " +
			"but the density's error is more than delta above its lower bound")
	}
	if m.calibration == nil {
		return nil
	}
	return m.calibration.check(m)
}

func validateSpace(space core.Space) error {
	if len(space) == 0 {
		return errors.New("the model has no columns")
	}
	if len(space) > maxColumns {
		return errTooManyColumns
	}
	if err := validateNames(space.Names()); err != nil {
		return fmt.Errorf("among the columns, %w", err)
	}
	for j := range space {
		if err := validateAxis(&space[j]); err != nil {
			return fmt.Errorf("column %.80q: %w", space[j].Name, err)
		}
	}
	return nil
}

func validateAxis(axis *core.Axis) error {
	switch {
	case axis.Name == "":
		return errors.New("it needs a name")
	case axis.Type > core.Text:
		return fmt.Errorf("its type is %s", axis.Type)
	case axis.Subtype > core.Opaque || axis.Subtype != 0 && axis.Subtype.Type() != axis.Type:
		return fmt.Errorf("its type is %s, but its subtype %s", axis.Type, axis.Subtype)
	case axis.Subtype == core.Bytewise && !slices.IsSorted(axis.Categories):
		return errors.New("its categories must be sorted")
	case !slices.Equal(axis.BigIntegers, coord.KeepBig(axis.BigIntegers)):
		return errors.New("its big integers must rise, and be of size 2^53 or more")
	case axis.Domain.Empty():
		return errors.New("its domain is empty")
	case axis.Window.Empty() || math.IsInf(axis.Window.Min, 0) || math.IsInf(axis.Window.Max, 0):
		return errors.New("its window must be finite and not empty")
	}
	return validateNames(axis.Categories)
}

func validateNames(names []string) error {
	seen := make(map[string]bool)
	for _, name := range names {
		if !utf8.ValidString(name) {
			return fmt.Errorf("%.80q is not UTF-8", name)
		}
		if seen[name] {
			return fmt.Errorf("%.80q appears twice", name)
		}
		seen[name] = true
	}
	return nil
}

func (m *Model) validateFit() error {
	switch {
	case m.Loss > core.LInf || m.Status > core.Interrupted:
		return fmt.Errorf("the fit has the loss %s and the status %s", m.Loss, m.Status)
	case m.TotalRows < 0 || m.Queries < 0 || m.Round < 0 || m.Delta < 0 || m.Error < 0 || m.LowerBound < 0:
		return errors.New("a count, the fit's delta, its error or its lower bound is negative")
	case m.Certified && !(m.Error-m.LowerBound <= m.Delta):
		return errors.New("the fit is marked as certified, but its error is more than delta above its lower bound")
	}
	return nil
}

func (m *Model) validateDistribution() error {
	count := m.Points.Len()
	switch {
	case count == 0:
		return errors.New("the model has no points")
	case m.Points.Dim != len(m.Space) || len(m.Points.Coords) != count*len(m.Space):
		return fmt.Errorf("each point must have one value for each of the %d columns", len(m.Space))
	case len(m.Points.Coords) > maxValues:
		return errTooManyValues
	case len(m.Weights) != count:
		return fmt.Errorf("there are %d points but %d weights", count, len(m.Weights))
	}
	values := make([]core.Interval, len(m.Space))
	for j := range values {
		values[j] = valueRange(&m.Space[j])
	}
	var total float64
	for p, weight := range m.Weights {
		if !(weight > 0) {
			return fmt.Errorf("weight %d is %v, but must be above 0", p+1, weight)
		}
		total += weight
		for j, x := range m.Points.At(p) {
			axis := &m.Space[j]
			valid := axis.Nullable
			if x != core.Null {
				valid = values[j].Holds(x) && (axis.Type == core.Real || x == math.Trunc(x))
			}
			if !valid {
				return fmt.Errorf("point %d lies outside the %s domain of column %.80q", p+1, axis.Type, axis.Name)
			}
		}
	}
	if math.Abs(total-1) > weightSlack {
		return fmt.Errorf("the weights sum to %v, not 1", total)
	}
	return nil
}

// valueRange is the part of an axis's domain that its type can express.
func valueRange(axis *core.Axis) core.Interval {
	expressible := core.Interval{Min: -math.MaxFloat64, Max: math.MaxFloat64}
	switch axis.Type {
	case core.Boolean:
		expressible = core.Interval{Min: 0, Max: 1}
	case core.Text:
		expressible = core.Interval{Min: 0, Max: 1<<53 - 1}
	}
	return axis.Domain.Intersect(expressible)
}
