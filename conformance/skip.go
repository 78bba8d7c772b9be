package conformance

import (
	"context"
	"errors"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// checkSkip reads records with and without ReadOptions.Skip. Exactly those that fail
// with core.ErrUnsupported must be reported and left out. It tries the workload's own
// unsupported records, and odd versions of a good one.
func (s *suite) checkSkip(ctx context.Context) error {
	rng := s.random("skip-unsupported")
	rows := pick(rng, s.base.records.rows, 2)
	good, other := rows[0], rows[len(rows)-1]
	try := func(row int, edits map[cell]string) error {
		return s.checkSkipping(ctx, selection{source: s.source, rows: []int{good, row, row, good}, edits: edits})
	}
	for _, row := range append(pick(rng, s.unsupported, 4), other) {
		if err := try(row, nil); err != nil {
			return err
		}
	}
	if other == good {
		return nil
	}
	if err := try(other, s.nonsenseIn(other)); err != nil {
		return err
	}
	cells := selection{source: s.source, rows: []int{other}}.cells(0)
	for _, c := range pick(rng, upTo(len(cells)), 2) {
		for _, odd := range oddVersions(cells[c]) {
			if err := try(other, map[cell]string{{other, c}: odd}); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkSkipping takes four records: a good one, another twice, and the first again.
func (s *suite) checkSkipping(ctx context.Context, records selection) error {
	options := s.ownSpace()
	_, withoutSkip := s.openRecords(ctx, records, options)
	if withoutSkip != nil && !errors.Is(withoutSkip, errRefused) {
		return withoutSkip
	}
	// The second record is good, unsupported or plainly bad.
	unsupported := errors.Is(withoutSkip, core.ErrUnsupported)
	bad := withoutSkip != nil && !unsupported

	var told []int
	toldWrongly := false
	options.Skip = func(e *core.RangeError) {
		told = append(told, e.Record)
		toldWrongly = toldWrongly || !unsupported || !errors.Is(e, core.ErrUnsupported)
	}
	t, err := s.openRecords(ctx, records, options)
	switch {
	case err != nil && !errors.Is(err, errRefused):
		return err
	case err != nil && bad:
		return nil // Skip does not excuse a bad record
	case err != nil:
		const rule = "Read must go on past unsupported records when ReadOptions.Skip is set, but: %v"
		return t.withInput(broken(rule, err.Error()))
	case bad || toldWrongly:
		const rule = "with ReadOptions.Skip, Read passed over a record that does not fail with core.ErrUnsupported"
		return t.withInput(broken(rule))
	case !unsupported:
		return nil
	}
	slices.Sort(told)
	if !slices.Equal(told, []int{1, 2}) {
		return t.withInput(broken("ReadOptions.Skip was told of the records %v, but the unsupported ones are [1 2]", told))
	}
	return t.withInput(s.checkRemaining(ctx, t))
}

// checkRemaining compares the two ranges that were not skipped with their record.
func (s *suite) checkRemaining(ctx context.Context, t trial) error {
	if len(t.space()) == 0 {
		return nil
	}
	alone, err := s.reopen(ctx, t, t.records.rows[:1])
	if err != nil {
		return err
	}
	alone.points = probes(ctx, alone.family, t.random())
	got, err := t.family.Contains(ctx, nil, alone.points)
	if err != nil {
		return err
	}
	return alone.agrees(ctx, got, []int{0, 0}, upTo(alone.points.Len()), "beside skipped records")
}
