package conformance

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/selfit-dev/selfit/internal/base/checked"
)

// watchdog gives up on calls that take too long.
type watchdog struct {
	timeout time.Duration
	// grace is how long a canceled call may go on, in laps of outlasts.
	grace int
	// fatal is a call that has not returned, or that the family did not survive.
	fatal atomic.Pointer[violation]
}

// watch runs f on a goroutine of its own, and turns a panic, a hang or the end of a
// plugin into a violation. Once ctx ends it stops waiting, whatever f does.
func watch[R any](ctx context.Context, w *watchdog, method string, f func() (R, error)) (R, error) {
	type outcome struct {
		value R
		err   error
	}
	var none R
	if fatal := w.fatal.Load(); fatal != nil {
		return none, fatal // rather than wait again
	}
	done := make(chan outcome, 1)
	go func() {
		result := outcome{err: broken("%s ended its goroutine", method)} // stands if f calls runtime.Goexit
		defer func() {
			if cause := recover(); cause != nil {
				v := broken("%s panicked: %v", method, cause)
				v.stack = panicStack()
				result.err = v
			}
			done <- result
		}()
		result.value, result.err = f()
	}()
	timer := time.NewTimer(w.timeout)
	defer timer.Stop()
	select {
	case result := <-done:
		if errors.Is(result.err, checked.ErrStopped) {
			return none, w.giveUp(broken("%w", result.err))
		}
		return result.value, result.err
	case <-ctx.Done():
		return none, ctx.Err()
	case <-timer.C:
		return none, w.giveUp(broken("%s did not return within %v", method, w.timeout))
	}
}

// giveUp makes every later call fail at once.
func (w *watchdog) giveUp(cause *violation) *violation {
	w.fatal.CompareAndSwap(nil, cause)
	return cause
}

// panicStack returns the frames nearest to the panic that is being recovered.
func panicStack() string {
	const frames = 4
	lines := strings.Split(strings.TrimSpace(string(debug.Stack())), "\n")
	at := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, "panic(") })
	lines = lines[min(at+2, len(lines)):] // a frame takes two lines
	return "stack:\n  " + strings.Join(lines[:min(2*frames, len(lines))], "\n  ") + "\n"
}

// errRefused marks an error that the family returned, as against a panic, a hang
// or a malformed answer.
var errRefused = errors.New("failed")

// call is watch for a call that has no reason to fail, so that an error is a violation
// too. That one matches errRefused.
func call[R any](ctx context.Context, w *watchdog, method string, f func() (R, error)) (R, error) {
	value, err := watch(ctx, w, method, f)
	if err != nil && !isViolation(err) {
		return value, broken("%s %w: %w", method, errRefused, err)
	}
	return value, err
}
