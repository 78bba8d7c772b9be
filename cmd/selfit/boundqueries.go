package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/ranges/sql"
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
	for _, name := range s.more.Columns() {
		if folded := sheet.Fold(name); s.HasLimits() && len(among(columns, []string{name})) == 0 && (strings.HasSuffix(folded, "_min") || strings.HasSuffix(folded, "_max")) {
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

// stack gives empty cells to the part that lacks the column.
func stack[T any](s stacked, column string, read func(core.Records, string) ([]T, error), empty T) ([]T, error) {
	first, firstErr := read(s.File, column)
	second, err := read(s.more, column)
	switch fault, located := errors.AsType[*core.RangeError](err); {
	case located:
		return nil, &core.RangeError{Record: s.File.Len() + fault.Record, Column: fault.Column, Err: fault.Err}
	case errors.Is(firstErr, sheet.ErrNoColumn) && err == nil:
		first, firstErr = slices.Repeat([]T{empty}, s.File.Len()), nil
	case errors.Is(err, sheet.ErrNoColumn):
		second, err = slices.Repeat([]T{empty}, s.more.Len()), nil
	}
	return append(first, second...), errors.Join(firstErr, err)
}

// newQueries is those that are to be bounded: a file, or else one condition.
type newQueries struct {
	file  *workload.File
	where string
	// skipped lists the file's records that have no range, in order.
	skipped []int
}

func (q *newQueries) records() core.Records {
	if q.file == nil {
		return &core.Table{Header: []string{conditionColumn}, Rows: [][]string{{q.where}}}
	}
	return q.file.Without(q.skipped)
}

func (q *newQueries) locate(fault *core.RangeError) error {
	if q.file == nil {
		return fmt.Errorf("--where: %w", fault.Err)
	}
	return q.file.Locate(fault)
}

// withQueries returns the problem with a range for each new query, after the workload's own.
func (p *problem) withQueries(cmd *cobra.Command, q *newQueries) (*problem, error) {
	s := *p.problemSource
	if err := s.matchForms(q, p.plain.Space()); err != nil {
		return nil, err
	}
	if err := s.checkQueries(cmd, q); err != nil {
		return nil, err
	}
	read, more := s.kind.Read, q.records()
	s.kind.Read = func(ctx context.Context, _ core.Records, options core.ReadOptions) (core.RangeFamily, error) {
		return read(ctx, stacked{s.file, more}, options)
	}
	s.labels = slices.Concat(s.labels, make([]float64, more.Len()))
	if s.sizes != nil {
		s.sizes = slices.Concat(s.sizes, slices.Repeat([]int64{s.totalRows}, more.Len()))
	}
	return s.revise(cmd.Context(), nil)
}

// matchForms turns boxes into conditions, where the other file has conditions.
func (s *problemSource) matchForms(q *newQueries, space core.Space) (err error) {
	conditions := q.file == nil || q.file.HasConditions() && !hasOwnColumns(s.kind, q.file)
	switch {
	case !conditions:
		_, q.file, err = s.flags.ranges.choose(s.kind, q.file, nil)
	case s.kind.Name == defaultFamily:
		for _, axis := range space {
			if axis.Type == core.Real && s.options.Known.Index(axis.Name) < 0 { // whole limits do not make it whole
				s.options.Known = append(slices.Clip(s.options.Known), guess.Column(axis.Name, axis.Type, axis.Subtype))
			}
		}
		s.kind = sql.Kind()
		s.file, err = s.file.AsConditions(nil)
	case s.kind.Columns != conditionColumn:
		err = usageErrorf("the family %s has the columns %s, and takes no conditions; give the queries in a file with those columns", s.kind.Name, s.kind.Columns)
	}
	return err
}

// checkQueries reads the new queries once, so that a fault is reported with its own file.
func (s *problemSource) checkQueries(cmd *cobra.Command, q *newQueries) error {
	if q.file != nil && !q.file.HasConditions() && len(among(q.file.Columns(), stacked{s.file, q.file}.Columns())) == 0 {
		return fmt.Errorf("%s: the queries have none of the workload's columns, which are %s; give them the same", q.file.Name(), someOf(s.file.Columns()))
	}
	var skipped []*core.RangeError
	options, own := s.options, s.file.Len()
	if options.Domains = maps.Clone(options.Domains); s.flags.ranges.skipUnsupported && q.file != nil {
		options.Skip = func(fault *core.RangeError) { skipped = append(skipped, fault) }
	}
	locate := func(fault *core.RangeError) error {
		if fault.Record < own {
			return fmt.Errorf("beside the new queries, %w", s.file.Locate(fault))
		}
		return q.locate(&core.RangeError{Record: fault.Record - own, Column: fault.Column, Err: fault.Err})
	}
	_, err := s.kind.Read(cmd.Context(), stacked{s.file, q.records()}, options)
	if fault, ok := errors.AsType[*core.RangeError](err); ok {
		return locate(fault)
	} else if err != nil && q.file != nil {
		return q.file.Locate(err)
	} else if err != nil {
		return fmt.Errorf("--where: %w", err)
	}
	for _, fault := range skipped {
		if fault.Record < own {
			return locate(fault)
		}
		q.skipped = append(q.skipped, fault.Record-own)
	}
	if slices.Sort(q.skipped); len(skipped) > 0 {
		warnf(cmd, "skipped %d of %d queries as unsupported; one is at %v", len(skipped), q.file.Len(), locate(skipped[0]))
	}
	return nil
}
