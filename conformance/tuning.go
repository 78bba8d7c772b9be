package conformance

// These constants are empirical: they keep a run short, even where one test of a
// range against a point takes microseconds, and keep chance from failing a check.
const (
	// mostRanges is how many of a workload's records are checked.
	mostRanges = 64
	// searchEffort and proofEffort are what Deepest usually gets.
	searchEffort = 20_000
	proofEffort  = 100_000
	// mostAttempts is how many smaller trials are tried in shrinking one counterexample.
	mostAttempts = 400
	// significant is how many points make a coincidence among them too unlikely to count.
	significant = 24
	// callers is how many goroutines ask one family at once.
	callers = 4
	// graceLaps is a few seconds of work on an idle machine; see [watchdog.outlasts].
	graceLaps = 20_000
)

// The check of thread counts.
const (
	severalThreads = 5  // is compared with one thread; few batches divide evenly by it
	batchCopies    = 12 // times the usual points and draws, so that the work is worth sharing
)

// The checks of Decompose.
const (
	probedProducts   = 6    // of each range are probed at their edges
	probedAxes       = 8    // of each of those products
	probedIntervals  = 4    // on each of those axes
	comparedProducts = 1000 // later products are tested for an overlap with each one
)

// The check of ContainsExactly.
const (
	// mostPairs is how many pairs of a range and a point are asked about.
	mostPairs = 400
	// A point counts as clear of a boundary if a step of this share of the window, along
	// any axis, does not cross it.
	clearStep = 1e-7
)
