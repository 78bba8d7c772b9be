package parallel

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// lingering is how long a goroutine with nothing to do polls before it sleeps or ends. Waking a
// thread takes some tens of microseconds, which is as long as a whole loop of a fit often does.
const lingering = 300 * time.Microsecond

// team is the goroutines that help the callers of For. With one caller, they fill the cores.
type team struct {
	mutex sync.Mutex
	// open has the loops with room for another worker, the oldest first.
	open    []*loop
	anyOpen atomic.Bool
	// busyCores counts the helpers, less the callers that sleep. Of the helpers, idle have no loop.
	busyCores, idle int
}

var helpers team

// offer lets helpers join a loop.
func (t *team) offer(l *loop) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.open = append(t.open, l)
	t.anyOpen.Store(true)
	t.hire()
}

// hire starts helpers until the idle ones can fill the open loops, or no core is free. The lock is held.
func (t *team) hire() {
	wanted := 0
	for _, l := range t.open {
		wanted += len(l.stretches) - l.joined
	}
	for t.idle < wanted && t.busyCores+1 < runtime.GOMAXPROCS(0) {
		t.busyCores++
		t.idle++
		go t.help()
	}
}

// withdraw lets no more helpers join a loop. The lock is held.
func (t *team) withdraw(l *loop) {
	t.open = slices.DeleteFunc(t.open, func(other *loop) bool { return other == l })
	t.anyOpen.Store(len(t.open) > 0)
}

// finish waits for the helpers of a loop whose jobs have all started.
func (t *team) finish(l *loop) {
	t.mutex.Lock()
	t.withdraw(l)
	t.mutex.Unlock()
	if poll(func() bool { return l.helping.Load() == 0 }) {
		return
	}
	// The last jobs are long, and may have loops of their own. Those get this core meanwhile.
	t.mutex.Lock()
	t.busyCores--
	t.hire()
	t.mutex.Unlock()
	l.helped.Wait()
	t.mutex.Lock()
	t.busyCores++
	t.mutex.Unlock()
}

// help works on one loop after another, for as long as they keep coming.
func (t *team) help() {
	for {
		found := poll(t.anyOpen.Load)
		t.mutex.Lock()
		crowded := t.busyCores >= runtime.GOMAXPROCS(0) // since a caller has woken
		switch {
		case crowded || !found && len(t.open) == 0:
			t.busyCores--
			t.idle--
			t.mutex.Unlock()
			return
		case len(t.open) == 0: // another helper was quicker
			t.mutex.Unlock()
		default:
			t.join(t.open[0])
		}
	}
}

// join works on a loop. It is called with the lock held, and releases it.
func (t *team) join(l *loop) {
	worker := l.joined
	l.joined++
	if l.joined == len(l.stretches) {
		t.withdraw(l)
	}
	t.idle--
	l.helping.Add(1)
	l.helped.Add(1)
	t.mutex.Unlock()

	l.work(worker)

	t.mutex.Lock()
	t.idle++
	t.mutex.Unlock()
	l.helping.Add(-1)
	l.helped.Done()
}

// poll reports whether a condition comes true within the time of lingering.
func poll(condition func() bool) bool {
	for start := time.Now(); !condition(); {
		if time.Since(start) > lingering {
			return false
		}
	}
	return true
}
