package conformance

import (
	"context"
	"slices"
)

func (s *suite) checkDuplicates(ctx context.Context) error {
	rng := s.random("duplicates")
	return s.eachSpace(ctx, func(t trial) error {
		for range 3 {
			rows := pick(rng, t.records.rows, 3)
			twice, err := s.reopen(ctx, t, slices.Concat(rows, rows))
			if err != nil {
				return err
			}
			if err := s.hold(ctx, twice, copiesAgree); err != nil {
				return err
			}
			// The first copy of each range weighs 1, and the second adds to that or cancels it.
			ones := slices.Repeat([]float64{1}, len(rows))
			against := func(w float64) []float64 { return slices.Concat(ones, slices.Repeat([]float64{w}, len(rows))) }
			if err := s.checkSmall(ctx, twice, against(1), against(-1), against(-0.5)); err != nil {
				return err
			}
		}
		return nil
	})
}

func copiesAgree(ctx context.Context, t trial) error {
	inside, err := t.family.Contains(ctx, nil, t.points)
	if err != nil {
		return err
	}
	for r, row := range t.records.rows {
		if first := slices.Index(t.records.rows, row); !slices.Equal(inside.Row(first), inside.Row(r)) {
			return broken("ranges %d and %d are the same record, but hold different points", first, r)
		}
	}
	return nil
}
