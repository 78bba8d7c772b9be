package conformance

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/selfit-dev/selfit/core"
)

// outlasts reports whether done stays open while this goroutine does a fixed
// amount of work. Work, unlike time, stretches with the load on the machine and
// with the race detector, just as the call that is awaited does.
func (w *watchdog) outlasts(done <-chan struct{}) bool {
	table := make([]uint64, 1<<16)
	state := uint64(1)
	for range w.grace {
		select {
		case <-done:
			return false
		default:
		}
		for i := range table { // one lap: arithmetic that the compiler cannot leave out
			state = state*6364136223846793005 + table[i]
			table[i] = state>>29 + 1
		}
		runtime.Gosched()
	}
	return true
}

// interrupt makes a call whose context is canceled after the delay, or before the
// call if there is none. The error is nil if the call finished, and
// context.Canceled if it gave way.
func (t trial) interrupt(ctx context.Context, m method, a arguments, delay time.Duration) (any, error) {
	cancelable, cancel := context.WithCancel(ctx)
	defer cancel()
	if delay == 0 {
		cancel()
	}
	var (
		answer any
		err    error
	)
	done := make(chan struct{})
	go func() {
		defer close(done)
		answer, err = watch(ctx, t.family.watch, m.name, func() (any, error) { return m.call(cancelable, a) })
	}()
	select {
	case <-done:
	case <-time.After(delay):
		cancel()
	}
	if t.family.watch.outlasts(done) {
		return nil, broken("%s was still running long after its context was canceled", m.name)
	}
	if err != nil && !isViolation(err) && !errors.Is(err, context.Canceled) {
		return nil, broken("%s answered cancellation with an error that is not context.Canceled: %w", m.name, err)
	}
	return answer, err
}

func (s *suite) checkCancellation(ctx context.Context) error {
	t := s.probed(ctx)
	for _, m := range t.methods() {
		_, err := t.interrupt(ctx, m, t.arguments(), 0)
		if err == nil {
			err = broken("%s returned no error although its context had been canceled", m.name)
		}
		if !errors.Is(err, context.Canceled) {
			return s.base.withInput(err)
		}
	}

	// Calls this large are likely to be under way when the context ends. One that
	// finishes first is fine, if it does not pass half a proof off as a whole one.
	large := t.arguments()
	large.draws = slices.Repeat(large.draws, 100)
	large.query.Effort = 1000 * core.DefaultEffort
	t.query = large.query
	for _, m := range t.methods() {
		answer, err := t.interrupt(ctx, m, large, 5*time.Millisecond)
		if deepest, ok := answer.(core.DepthAnswer); ok && err == nil {
			err = t.sound(ctx, deepest)
		}
		if err != nil && !errors.Is(err, context.Canceled) {
			return t.withInput(err)
		}
	}

	// A canceled call must leave the family usable.
	t.query.Effort = searchEffort
	return t.withInput(soundAnswer(ctx, t))
}
