package conformance

import (
	"cmp"
	"context"
	"reflect"
	"sync"
)

// checkConcurrency has each goroutine put its own questions to a family that has
// just been read, so that whatever it builds on first use is contended too.
func (s *suite) checkConcurrency(ctx context.Context) error {
	alone := s.probed(ctx)
	shared, err := s.open(ctx, alone.records.rows, s.read)
	if err != nil {
		return err
	}
	questions := make([]arguments, callers)
	answers := make([][]any, callers)
	for c := range callers {
		t := alone
		t.seed += uint64(c)
		t.points = gatherPoints(t.points, pick(t.random(), upTo(t.points.Len()), 100))
		questions[c] = t.arguments()
		for _, m := range alone.methods() {
			answer, err := alone.ask(ctx, m, t.arguments())
			if err != nil {
				return t.withInput(err)
			}
			answers[c] = append(answers[c], answer)
		}
	}
	failures := make([]error, callers)
	var group sync.WaitGroup
	for c := range callers {
		group.Go(func() {
			failures[c] = shared.answersAsAlone(ctx, questions[c], answers[c])
		})
	}
	group.Wait()
	return shared.withInput(cmp.Or(failures...))
}

// answersAsAlone asks each method a few times, and expects the answer that it gave to a
// single caller.
func (t trial) answersAsAlone(ctx context.Context, question arguments, alone []any) error {
	const rounds = 3
	for k, m := range t.methods() {
		for range rounds {
			answer, err := t.ask(ctx, m, question)
			if err != nil {
				return err
			}
			if !reflect.DeepEqual(answer, alone[k]) {
				return broken("%s gave another answer among %d concurrent callers than it gave alone", m.name, callers)
			}
		}
	}
	return nil
}
