package conformance

import (
	"context"
	"errors"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// works asks a small family all three questions, once for each set of weights.
func (s *suite) works(ctx context.Context, t trial, weights ...[]float64) error {
	if _, err := t.family.Contains(ctx, nil, t.points); err != nil {
		return t.blame(err)
	}
	sampled := t
	sampled.points = core.Points{}
	if err := s.hold(ctx, sampled, samplesInside); err != nil {
		return err
	}
	for _, w := range weights {
		t.query = core.DepthQuery{Weights: w, Prove: true, Effort: searchEffort / 4, Seed: s.seed}
		if err := s.hold(ctx, t, soundAnswer); err != nil {
			return err
		}
	}
	return nil
}

// worksAlone is works for ranges that choose their own space.
func (s *suite) worksAlone(ctx context.Context, t trial, weights ...[]float64) error {
	if len(t.space()) == 0 {
		return nil // such as the condition TRUE: there is nowhere to put a point
	}
	t.points = probes(ctx, t.family, t.random())
	return s.works(ctx, t, weights...)
}

// ownSpace is the user's options without those that name columns, which a few of
// the ranges may not have.
func (s *suite) ownSpace() core.ReadOptions {
	if len(s.read.Domains)+len(s.read.Types) > 0 {
		return s.within(s.base.space())
	}
	return s.read
}

func (s *suite) checkNoRanges(ctx context.Context) error {
	alone, err := s.open(ctx, []int{}, s.ownSpace())
	if err != nil {
		return err
	}
	if err := s.worksAlone(ctx, alone, []float64{}); err != nil {
		return err
	}
	return s.eachArena(ctx, func(t trial) error {
		none, err := s.reopen(ctx, t, []int{})
		if err != nil {
			return err
		}
		return s.works(ctx, none, []float64{})
	})
}

func (s *suite) checkOneRange(ctx context.Context) error {
	rng := s.random("one-range")
	for _, row := range pick(rng, s.base.records.rows, 6) {
		alone, err := s.open(ctx, []int{row}, s.ownSpace())
		if err != nil {
			return err
		}
		if err := s.worksAlone(ctx, alone, []float64{1}, []float64{-1}); err != nil {
			return err
		}
	}
	return s.eachArena(ctx, func(t trial) error {
		for _, row := range pick(rng, t.records.rows, 6) {
			one, err := s.reopen(ctx, t, []int{row})
			if err != nil {
				return err
			}
			if err := s.works(ctx, one, []float64{1}, []float64{-1}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *suite) checkDuplicates(ctx context.Context) error {
	rng := s.random("duplicates")
	return s.eachArena(ctx, func(t trial) error {
		for range 3 {
			rows := pick(rng, t.records.rows, 3)
			twice, err := s.reopen(ctx, t, slices.Concat(rows, rows))
			if err != nil {
				return err
			}
			if err := s.hold(ctx, twice, copiesAgree); err != nil {
				return err
			}
			ones := slices.Repeat([]float64{1}, len(rows))
			against := func(w float64) []float64 { return slices.Concat(ones, slices.Repeat([]float64{w}, len(rows))) }
			if err := s.works(ctx, twice, against(1), against(-1), against(-0.5)); err != nil {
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

// checkBadRanges spoils the second of two records. The suite cannot know which
// odd cells make sense to a family, so only nonsense must be refused; anything
// else that is accepted must work.
func (s *suite) checkBadRanges(ctx context.Context) error {
	rng := s.random("bad-ranges")
	rows := pick(rng, s.base.records.rows, 2)
	at := len(rows) - 1
	spoilt := selection{source: s.source, rows: rows, edits: make(map[cell]string)}
	for c := range s.source.header {
		spoilt.edits[cell{rows[at], c}] = `?! ) "nonsense`
	}
	t, err := s.openRecords(ctx, spoilt, s.ownSpace())
	if err == nil {
		return t.blame(broken("Read accepted a record of nonsense"))
	}
	if !errors.Is(err, errRefused) {
		return err
	}
	if fault, ok := errors.AsType[*core.RangeError](err); !ok || fault.Record != at {
		return t.blame(broken("Read must refuse record %d with a *core.RangeError for that Record, but: %v", at, err.Error()))
	}

	cells := selection{source: s.source, rows: rows}.cells(at)
	for _, c := range pick(rng, upTo(len(cells)), 4) {
		text := []rune(cells[c])
		for _, odd := range []string{"", "inf", "-inf", "0", "-1", string(text[:len(text)/2])} {
			spoilt.edits = map[cell]string{{rows[at], c}: odd}
			t, err := s.openRecords(ctx, spoilt, s.ownSpace())
			if err == nil {
				err = s.worksAlone(ctx, t, []float64{-1, 1}[2-len(rows):])
			} else if errors.Is(err, errRefused) {
				continue
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
