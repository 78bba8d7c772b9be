package conformance

import (
	"context"
	"errors"

	"github.com/selfit-dev/selfit/core"
)

// checkBadRanges corrupts the second of two records. The suite cannot know which
// odd cells make sense to a family, so only nonsense must be refused; anything
// else that is accepted must work.
func (s *suite) checkBadRanges(ctx context.Context) error {
	rng := s.random("bad-ranges")
	rows := pick(rng, s.base.records.rows, 2)
	at := len(rows) - 1
	corrupt := selection{source: s.source, rows: rows, edits: s.nonsenseIn(rows[at])}
	t, err := s.openRecords(ctx, corrupt, s.ownSpace())
	if err == nil {
		return t.withInput(broken("Read accepted a record of nonsense"))
	}
	if !errors.Is(err, errRefused) {
		return err
	}
	if fault, ok := errors.AsType[*core.RangeError](err); !ok || fault.Record != at {
		const rule = "Read must refuse record %d with a *core.RangeError for that Record, but: %v"
		return t.withInput(broken(rule, at, err.Error()))
	}

	weights := []float64{-1, 1}[2-len(rows):] // a workload may have just one record
	cells := selection{source: s.source, rows: rows}.cells(at)
	for _, c := range pick(rng, upTo(len(cells)), 4) {
		for _, odd := range oddVersions(cells[c]) {
			corrupt.edits = map[cell]string{{rows[at], c}: odd}
			t, err := s.openRecords(ctx, corrupt, s.ownSpace())
			if err == nil {
				err = s.checkSmallAlone(ctx, t, weights)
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

// nonsenseIn returns edits that make a record one that no family can read.
func (s *suite) nonsenseIn(row int) map[cell]string {
	edits := make(map[cell]string)
	for c := range s.source.header {
		edits[cell{row, c}] = `?! ) "nonsense`
	}
	return edits
}

// oddVersions returns what a family may or may not accept in place of a cell. The
// last is well formed in most languages of conditions, but supported by none.
func oddVersions(text string) []string {
	runes := []rune(text)
	return []string{"", "inf", "-inf", "0", "-1", string(runes[:len(runes)/2]), "no_such_function(" + text + ") > 0"}
}
