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
	// mostStretch is how many times longer a plugin may stay silent if the machine keeps it
	// waiting. There must be some limit, because a wait for a lost disk never ends.
	mostStretch = 60
)

// activity is what the system says of a plugin's processes at one moment. The zero value
// stands in where the system says nothing, and leaves the clock alone to decide.
type activity struct {
	// cpu is the processor time that they have used so far.
	cpu   time.Duration
	state runState
}

// runState is what a thread is doing. A plugin has the highest state of any of its threads.
type runState int

const (
	asleep    runState = iota
	suspended          // by a signal or a debugger
	working            // on a processor, or waiting for one or for a disk
)

// hangWatch notices a plugin that answers none of its open calls for too long.
//
// It holds against the plugin only the time that the plugin could use. One that sleeps
// through a tick is charged all of it, and one that works is charged the processor time
// that it got. So on a machine that gives it a tenth of a core, a healthy plugin has ten
// times as long. A deadlocked one ends as soon as ever, and one in an endless loop ends
// once it has computed for the whole timeout.
//
// It counts ticks instead of reading the clock. A host that is itself suspended or starved
// misses ticks, so that time is not held against the plugin either.
type hangWatch struct {
	timeout time.Duration
	period  time.Duration // of a tick
	observe func() activity
	closed  chan struct{}

	mu       sync.Mutex
	calls    int
	work     float64 // of the open calls, which may be waiting on one another
	answered bool    // a call has ended since the last tick

	// Only tick uses these. They describe the present silence.
	charged time.Duration
	last    *activity
}

func newHangWatch(timeout time.Duration, observe func() activity) *hangWatch {
	period := max(timeout/ticksPerTimeout, time.Microsecond)
	return &hangWatch{timeout: timeout, period: period, observe: observe, closed: make(chan struct{})}
}

// run calls hung if the plugin hangs before the watch is closed.
func (w *hangWatch) run(hung func(error)) {
	ticker := time.NewTicker(w.period)
	defer ticker.Stop()
	for {
		select {
		case <-w.closed:
			return
		case <-ticker.C:
			if err := w.tick(); err != nil {
				hung(err)
				return
			}
		}
	}
}

// tick charges the plugin for one more period of silence, and fails if that is more than its
// open calls allow. It asks the system nothing while the plugin keeps answering.
func (w *hangWatch) tick() error {
	work, silent := w.silence()
	if !silent {
		w.charged = 0
		w.last = nil
		return nil
	}
	now := w.observe()
	if w.last != nil {
		w.charged += w.charge(*w.last, now)
	}
	w.last = &now
	allowed := float64(w.timeout) * (1 + work/workPerTimeout)
	if float64(w.charged) < allowed {
		return nil
	}
	return fmt.Errorf("it gave no answer for %v%s and was stopped; if it is only slow, raise SELFIT_PLUGIN_TIMEOUT",
		time.Duration(allowed).Round(w.period), now.diagnosis())
}

// charge returns how much of the tick between two observations counts against the plugin.
func (w *hangWatch) charge(before, now activity) time.Duration {
	if now.state != working {
		return w.period
	}
	return min(max(now.cpu-before.cpu, w.period/mostStretch), w.period)
}

// diagnosis tells an endless loop from a deadlock, for the middle of a sentence.
func (a activity) diagnosis() string {
	switch {
	case a == activity{}:
		return ""
	case a.state == working:
		return ", though it kept working,"
	case a.state == suspended:
		return ", being suspended,"
	default:
		return ", lying idle,"
	}
}

// silence reports whether calls are open and none has ended since it was last asked, and
// returns their work.
func (w *hangWatch) silence() (work float64, silent bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	silent = w.calls > 0 && !w.answered
	w.answered = false
	return w.work, silent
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
	w.answered = true
}

func (w *hangWatch) close() { close(w.closed) }
