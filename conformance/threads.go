package conformance

import (
	"context"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"sync"
)

// gomaxprocs keeps two runs in one process from changing the setting under each other.
var gomaxprocs sync.Mutex

// checkThreadCount reads the ranges and asks each method on one thread and on several.
// One seed must give one model on any machine.
func (s *suite) checkThreadCount(ctx context.Context) error {
	gomaxprocs.Lock()
	defer gomaxprocs.Unlock()
	usual := runtime.GOMAXPROCS(0)
	defer runtime.GOMAXPROCS(usual)
	t := s.probed(ctx)
	one, err := s.answersOn(ctx, t, 1)
	if err != nil {
		return t.withInput(err)
	}
	several, err := s.answersOn(ctx, t, severalThreads)
	if err != nil {
		return t.withInput(err)
	}
	for _, method := range slices.Sorted(maps.Keys(one)) {
		if !reflect.DeepEqual(one[method], several[method]) {
			const rule = "%s gave one answer with GOMAXPROCS 1 and another with %d; split work by size, not by thread"
			return t.withInput(broken(rule, method, severalThreads))
		}
	}
	return nil
}

// answersOn returns each method's answer, by name, under a thread count.
func (s *suite) answersOn(ctx context.Context, t trial, threads int) (map[string]any, error) {
	runtime.GOMAXPROCS(threads)
	kind := s.kind
	if s.restart != nil {
		var release func()
		var err error
		if kind, release, err = s.restart(ctx); err != nil {
			return nil, err
		}
		defer release()
	}
	var err error
	if t.family, err = readGuarded(ctx, s.watch, kind, t.records, s.read); err != nil {
		return nil, err
	}
	answers := map[string]any{"Read": t.space()}
	for _, m := range t.methods() {
		// A family is likely to share out only large batches.
		a := t.arguments()
		a.points.Coords = slices.Repeat(a.points.Coords, batchCopies)
		a.draws = slices.Repeat(a.draws, batchCopies)
		if answers[m.name], err = t.ask(ctx, m, a); err != nil {
			return nil, err
		}
	}
	return answers, nil
}
