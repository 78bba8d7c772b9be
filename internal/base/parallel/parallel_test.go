package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestForRunsEachJobOnce(t *testing.T) {
	runs := make([]int, 1000)
	err := For(t.Context(), len(runs), func(i int) error { runs[i]++; return nil })
	if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
		t.Errorf("jobs ran %d to %d times, with error %v", slices.Min(runs), slices.Max(runs), err)
	}
}

func TestForBatchedRunsEachJobOnceThoughTheLastBatchIsShort(t *testing.T) {
	runs := make([]int, 1000)
	err := ForBatched(t.Context(), len(runs), 64, func(i int) { runs[i]++ })
	if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
		t.Errorf("jobs ran %d to %d times, with error %v", slices.Min(runs), slices.Max(runs), err)
	}
}

func TestForStopsAtAFailureOrWhenCanceled(t *testing.T) {
	failure := errors.New("failed")
	if err := For(t.Context(), 1<<30, func(int) error { return failure }); !errors.Is(err, failure) {
		t.Errorf("a failing job gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := For(ctx, 1<<30, func(int) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("canceling gave %v", err)
	}
}

func TestForPanicsOnTheCallersGoroutine(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.HasPrefix(cause, "broken job") {
			t.Errorf("recovered %q", cause)
		}
	}()
	_ = For(t.Context(), 8, func(int) error { panic("broken job") })
}

func TestNestedLoopsOfManyCallersRunEachJobOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	var callers sync.WaitGroup
	for caller := range 5 {
		callers.Go(func() {
			const outer, inner = 7, 101
			runs := make([]int, outer*inner)
			Each(outer, func(i int) {
				if i == caller {
					time.Sleep(2 * lingering) // so that some helpers end, and some callers sleep
				}
				Spans(inner, 1+i, func(start, end int) {
					for k := start; k < end; k++ {
						runs[i*inner+k]++
					}
				})
			})
			if slices.Min(runs) != 1 || slices.Max(runs) != 1 {
				t.Errorf("jobs ran %d to %d times", slices.Min(runs), slices.Max(runs))
			}
		})
	}
	callers.Wait()
}

func TestAnInnerLoopGetsTheCoresThatTheOuterOneLeaves(t *testing.T) {
	const cores = 4
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // only so that a failure ends
	defer cancel()
	for range 20 {
		var started atomic.Int64
		allStarted := make(chan struct{})
		waitForTheOthers := func(int) {
			if started.Add(1) == cores {
				close(allStarted)
			}
			select {
			case <-allStarted:
			case <-ctx.Done():
			}
		}
		Each(2, func(i int) { Each(i*cores, waitForTheOthers) })
		if ctx.Err() != nil {
			t.Fatalf("the %d inner jobs never ran at once", cores)
		}
	}
}

func TestSpansOfNothingCallNoJob(t *testing.T) {
	Spans(0, 8, func(start, end int) { t.Errorf("got the span from %d to %d", start, end) })
}

func BenchmarkShortLoop(b *testing.B) {
	for b.Loop() {
		Each(8, func(int) {})
	}
}
