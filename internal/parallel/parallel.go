// Package parallel spreads independent jobs over the available cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// For runs job(0) to job(count-1) on up to GOMAXPROCS goroutines. It starts no
// job after one has failed or the context has ended, and returns that error.
// Results stay independent of the thread count if each job writes only its own.
func For(ctx context.Context, count int, job func(i int) error) error {
	var (
		next    atomic.Int64
		failure atomic.Pointer[error]
		workers sync.WaitGroup
	)
	work := func() {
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
	for range min(count, runtime.GOMAXPROCS(0)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}
