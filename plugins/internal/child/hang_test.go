package child

import (
	"strings"
	"testing"
	"time"
)

const testTimeout = time.Minute

// pretendWatch watches a plugin that is always in one state, and gets so many cores.
func pretendWatch(state runState, cores float64) *hangWatch {
	now := activity{cpu: time.Second, state: state}
	return newHangWatch(testTimeout, func() activity {
		now.cpu += time.Duration(cores * float64(testTimeout/ticksPerTimeout))
		return now
	})
}

// timeoutsUntilHung ticks by hand, so that no clock is involved.
func timeoutsUntilHung(t *testing.T, w *hangWatch) (float64, error) {
	t.Helper()
	for ticks := range 1000 * ticksPerTimeout {
		if err := w.tick(); err != nil {
			return float64(ticks) / ticksPerTimeout, err
		}
	}
	t.Fatal("the hang was never noticed")
	return 0, nil
}

func TestOnlyTheTimeThatAPluginCouldUseCounts(t *testing.T) {
	tests := []struct {
		name         string
		state        runState
		cores, work  float64
		wantTimeouts float64
		want         string
	}{
		{"deadlocked", asleep, 0, 0, 1, "no answer for 1m0s, lying idle, and was stopped"},
		{"deadlocked, with a thread that polls", asleep, 0.01, 0, 1, "lying idle"},
		{"suspended", suspended, 0, 0, 1, "being suspended"},
		{"spinning", working, 1, 0, 1, "though it kept working"},
		{"spinning on four cores", working, 4, 0, 1, "though it kept working"},
		{"on a tenth of a core", working, 0.1, 0, 10, "no answer for 1m0s"},
		{"waiting for a lost disk", working, 0, 0, mostStretch, "SELFIT_PLUGIN_TIMEOUT"},
		{"a large request", asleep, 0, 2 * workPerTimeout, 3, "no answer for 3m0s"},
		{"a large request on half a core", working, 0.5, 2 * workPerTimeout, 6, "no answer for 3m0s"},
	}
	for _, test := range tests {
		w := pretendWatch(test.state, test.cores)
		w.begin(test.work)
		got, err := timeoutsUntilHung(t, w)
		if got != test.wantTimeouts || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: after %v timeouts, %q; want %v and %q", test.name, got, err, test.wantTimeouts, test.want)
		}
	}
}

func TestTheClockDecidesWhereTheSystemSaysNothing(t *testing.T) {
	w := newHangWatch(testTimeout, func() activity { return activity{} })
	w.begin(0)
	if got, err := timeoutsUntilHung(t, w); got != 1 || !strings.Contains(err.Error(), "for 1m0s and was stopped") {
		t.Errorf("after %v timeouts, %q", got, err)
	}
}

func TestAnAnswerEndsTheSilence(t *testing.T) {
	w := pretendWatch(asleep, 0)
	w.begin(0) // a call that stays open
	for range 5 {
		w.begin(0)
		for range ticksPerTimeout {
			if err := w.tick(); err != nil {
				t.Fatal(err)
			}
		}
		w.end(0)
	}
	if got, _ := timeoutsUntilHung(t, w); got < 1 {
		t.Errorf("the open call got %v timeouts after the last answer", got)
	}
}

func TestAPluginWithNoOpenCallIsLeftAlone(t *testing.T) {
	w := newHangWatch(testTimeout, func() activity {
		t.Fatal("the system was asked")
		return activity{}
	})
	for range 2 * ticksPerTimeout {
		if err := w.tick(); err != nil {
			t.Fatal(err)
		}
	}
}
