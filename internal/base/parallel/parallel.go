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

// For runs job(0) to job(count-1) on up to GOMAXPROCS goroutines. It starts no
// job after one has failed or the context has ended, and returns that error.
// Results stay independent of the thread count if each job writes only its own result.
//
// If a job panics, For panics on the caller's goroutine, which can recover.
func For(ctx context.Context, count int, job func(i int) error) error {
	var (
		next    atomic.Int64
		failure atomic.Pointer[error]
		crash   atomic.Pointer[error]
		workers sync.WaitGroup
	)
	work := func() {
		defer func() {
			if cause := recover(); cause != nil {
				err := fmt.Errorf("%v\n\n%s", cause, debug.Stack())
				failure.Store(&err)
				crash.Store(&err)
			}
		}()
		for failure.Load() == nil {
			i := int(next.Add(1)) - 1
			err := ctx.Err()
			if err == nil {
				if i >= count {
					return
				}
				err = job(i)
			}
			if err != nil {
				first := err // a copy, so that only a failure allocates
				failure.CompareAndSwap(nil, &first)
			}
		}
	}
	// The caller's goroutine is one of the workers.
	for range min(count, runtime.GOMAXPROCS(0)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if err := crash.Load(); err != nil {
		panic(*err)
	}
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}
