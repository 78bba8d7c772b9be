package child

import (
	"fmt"
	"sync"
	"time"
)

const (
	// workPerTimeout is how many tests of a range against a point earn a plugin one more
	// timeout. With a timeout of ten seconds that allows a microsecond for each test,
	// which plain Python can meet.
	workPerTimeout = 1e7
	// ticksPerTimeout is how finely silence is measured.
	ticksPerTimeout = 20
)

// hangWatch notices a plugin that answers none of its open calls for too long.
// It counts ticks instead of reading the clock, so that time spent suspended is
// not held against the plugin.
type hangWatch struct {
	closed chan struct{}

	mu     sync.Mutex
	calls  int
	work   float64 // of the open calls, which may be waiting on one another
	silent int     // ticks since a call last ended
}

func newHangWatch(timeout time.Duration, hung func(error)) *hangWatch {
	w := &hangWatch{closed: make(chan struct{})}
	if timeout > 0 {
		go w.run(max(timeout/ticksPerTimeout, time.Microsecond), hung)
	}
	return w
}

func (w *hangWatch) run(period time.Duration, hung func(error)) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-w.closed:
			return
		case <-ticker.C:
			if silent, overdue := w.tick(); overdue {
				hung(fmt.Errorf("it gave no answer for %v and was stopped; if it is only slow, raise SELFIT_PLUGIN_TIMEOUT",
					time.Duration(silent)*period))
				return
			}
		}
	}
}

// tick returns for how many whole ticks the plugin has been silent, and whether that is
// more than its open calls allow.
func (w *hangWatch) tick() (silent int, overdue bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.calls == 0 {
		return 0, false
	}
	silent = w.silent
	w.silent++
	return silent, float64(silent) >= ticksPerTimeout*(1+w.work/workPerTimeout)
}

func (w *hangWatch) begin(work float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.calls++
	w.work += work
}

func (w *hangWatch) end(work float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.calls--
	w.work = max(0, w.work-work)
	w.silent = 0
}

func (w *hangWatch) close() { close(w.closed) }
