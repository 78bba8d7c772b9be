// Package parallel spreads independent jobs over the available cores.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// For runs job(0) to job(count-1), in any order, on the caller's goroutine and on whichever cores
// are free. It starts no job after one has failed or the context has ended, and returns that error.
// Results stay independent of the thread count if each job writes only its own result.
//
// A job may call For itself. If a job panics, For panics on the caller's goroutine, which can recover.
func For(ctx context.Context, count int, job func(i int) error) error {
	workers := max(min(count, runtime.GOMAXPROCS(0)), 1)
	l := &loop{ctx: ctx, count: count, job: job, stretches: make([]stretch, workers), joined: 1}
	if workers > 1 {
		helpers.offer(l)
	}
	l.work(0)
	if workers > 1 {
		helpers.finish(l)
	}
	if err := l.crash.Load(); err != nil {
		panic(*err)
	}
	if err := l.failure.Load(); err != nil {
		return *err
	}
	return ctx.Err()
}

// Each is [For] for work that cannot fail, and is too short to need interrupting.
func Each(count int, job func(i int)) {
	_ = For(context.Background(), count, func(i int) error {
		job(i)
		return nil
	})
}

// ForSpans is [For] on consecutive spans of at most size, which together run from 0 up to length.
// A length of 10 and a size of 4 give job(0, 4), job(4, 8) and job(8, 10).
func ForSpans(ctx context.Context, length, size int, job func(start, end int) error) error {
	return For(ctx, (length+size-1)/size, func(i int) error { return job(i*size, min((i+1)*size, length)) })
}

// ForBatched is [For] for jobs that cannot fail, and are so short that a core should take a batch
// of them at a time.
func ForBatched(ctx context.Context, count, batch int, job func(i int)) error {
	return ForSpans(ctx, count, batch, func(start, end int) error {
		for i := start; i < end; i++ {
			job(i)
		}
		return nil
	})
}

// Spans is [ForSpans] for work that cannot fail, and is too short to need interrupting.
func Spans(length, size int, job func(start, end int)) {
	if 0 < length && length <= size {
		job(0, length)
		return
	}
	_ = ForSpans(context.Background(), length, size, func(start, end int) error {
		job(start, end)
		return nil
	})
}

// loop is one call of For.
type loop struct {
	ctx   context.Context
	count int
	job   func(i int) error
	// stretches has an entry for each worker that the loop has room for. The caller is the first.
	stretches      []stretch
	failure, crash atomic.Pointer[error]

	joined int // workers so far, under the team's lock
	// helping counts the helpers that are still at work, and the caller polls it for a short while.
	// helped has the same count, so that the caller can then sleep until they are done.
	helping atomic.Int64
	helped  sync.WaitGroup
}

// A stretch is the jobs that one worker starts with: of 10 jobs, two workers get 0 to 4 and 5 to 9.
// It fills a cache line, so that no two cores contend for one.
type stretch struct {
	started atomic.Int64
	_       [56]byte
}

// work does the jobs of a worker's own stretch, and then those that are left of the others'. A fit
// runs the same loops over and over, so a job mostly finds its data in the cache of the same core.
func (l *loop) work(worker int) {
	defer func() {
		if cause := recover(); cause != nil {
			err := fmt.Errorf("%v\n\n%s", cause, debug.Stack())
			l.failure.Store(&err)
			l.crash.Store(&err)
		}
	}()
	workers := len(l.stretches)
	for turn := range workers {
		w := (worker + turn) % workers
		first, end := w*l.count/workers, (w+1)*l.count/workers
		for l.failure.Load() == nil && l.ctx.Err() == nil {
			i := first + int(l.stretches[w].started.Add(1)) - 1
			if i >= end {
				break
			}
			if err := l.job(i); err != nil {
				failure := err // a copy, so that only a failure allocates
				l.failure.CompareAndSwap(nil, &failure)
			}
		}
	}
}
