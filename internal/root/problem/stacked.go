package problem

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/workload"
)

// stacked is a workload's records, and then some new ones. A proof weighs both in one family,
// whose columns, types and categories must suit them all.
type stacked struct {
	*workload.File
	more core.Records
}

func (s stacked) Len() int { return s.File.Len() + s.more.Len() }

// Columns takes only limits from the new records, since any other could pass for a coordinate.
func (s stacked) Columns() []string {
	columns := s.File.Columns()
	if !s.HasLimits() {
		return columns
	}
	for _, name := range s.more.Columns() {
		folded := sheet.Fold(name)
		isLimit := strings.HasSuffix(folded, "_min") || strings.HasSuffix(folded, "_max")
		if isLimit && !queries.Has(columns, name) {
			columns = append(columns, name)
		}
	}
	return columns
}

func (s stacked) Numbers(column string) ([]float64, error) {
	return stack(s, column, core.Records.Numbers, math.NaN())
}

func (s stacked) Text(column string) ([]string, error) {
	return stack(s, column, core.Records.Text, "")
}

// stack reads a column of both parts. If one of them lacks it, that one gets empty cells.
func stack[T any](s stacked, column string, read func(core.Records, string) ([]T, error), empty T) ([]T, error) {
	first, firstErr := read(s.File, column)
	second, secondErr := read(s.more, column)
	if fault, located := errors.AsType[*core.RangeError](secondErr); located {
		return nil, shifted(fault, s.File.Len())
	}
	if errors.Is(secondErr, sheet.ErrNoColumn) {
		second = slices.Repeat([]T{empty}, s.more.Len())
		secondErr = nil
	} else if secondErr == nil && errors.Is(firstErr, sheet.ErrNoColumn) {
		first = slices.Repeat([]T{empty}, s.File.Len())
		firstErr = nil
	}
	return append(first, second...), errors.Join(firstErr, secondErr)
}

// shifted returns the same fault, so many records further on.
func shifted(fault *core.RangeError, records int) *core.RangeError {
	return &core.RangeError{Record: fault.Record + records, Column: fault.Column, Err: fault.Err}
}
