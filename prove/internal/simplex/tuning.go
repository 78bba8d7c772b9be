package simplex

// These constants are empirical. They decide how near the optimum a solution comes, and
// how soon.

// Tolerances.
const (
	leastGain     = 1e-8  // for an edge to count as improving
	leastPivot    = 1e-9  // of the largest change along an edge; a smaller one counts as none
	leastNorm     = 1e-6  // keeps an updated norm above 0
	stepAllowance = 1e-13 // of mass
	drift         = 1e-11 // that rounding may add to a row's mass between refreshes
	roughInverse  = 1e-10 // a drift that shows the inverse to need renewing
	narrowRow     = 1e-5  // the width under which a row is all but an equation
)

const (
	refreshEvery = 64 // pivots
	// Pruning keeps spareColumns, and columnsPerBasic for each basic column.
	spareColumns, columnsPerBasic = 256, 2
	// This many new columns are measured together, so that their bits stay in the nearest cache.
	edgesPerPass = 8

	// A unit of work is about this many entries of the inverse, or bits of a rough product.
	entriesPerWork, bitsPerWork = 16, 128
)
