package conformance

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
)

// checkRandomRanges gives Random many rows, one row, and rows with missing cells.
func (s *suite) checkRandomRanges(ctx context.Context) error {
	if s.kind.Random == nil {
		return skip("the Kind has no Random")
	}
	space := s.base.space()
	rows := evenPoints(space, s.random("random-ranges"), 50)
	for _, rows := range []core.Points{rows, rows.Slice(0, min(1, rows.Len()))} {
		if err := s.checkRandomOn(ctx, space, rows); err != nil {
			return err
		}
	}
	// As in a real table, any column may have gaps, whatever the family's own space.
	nullable := slices.Clone(space)
	for p := 0; p < rows.Len(); p += 2 {
		j := p / 2 % len(space)
		rows.At(p)[j] = core.Null
		nullable[j].Nullable = true
	}
	if err := s.checkRandomOn(ctx, nullable, rows); err != nil {
		return fmt.Errorf("on rows whose missing cells are core.Null: %w", err)
	}
	return nil
}

func (s *suite) checkRandomOn(ctx context.Context, space core.Space, rows core.Points) error {
	const count = 12
	random := func() (*core.Table, error) {
		return call(ctx, s.watch, "Random", func() (*core.Table, error) {
			return s.kind.Random(ctx, slices.Clone(space), clonePoints(rows), count, s.seed)
		})
	}
	table, err := random()
	if err != nil {
		return err
	}
	if table == nil || table.Len() != count {
		return broken("Random did not return the %d ranges that were asked for", count)
	}
	records := selection{source: newSource(table), rows: upTo(count)}
	if err := checked.Random(rows.Coords, table.Rows); err != nil {
		return trial{records: records}.withInput(broken("Random's %w", err))
	}
	if _, err := s.openRecords(ctx, records, core.ReadOptions{Space: space}); err != nil {
		return fmt.Errorf("on the ranges from Random: %w", err)
	}
	return repeatable("Random", random)
}
