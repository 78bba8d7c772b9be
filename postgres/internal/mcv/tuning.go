package mcv

// Every constant in this file is empirical. They were chosen by a real planner's q-errors on
// training queries.

// The sample.
const (
	drawsPerRow            = 4 // of the table, so that a single row's share is resolved
	fewestDraws, mostDraws = 1 << 16, 1 << 20
	mostSampledValues      = 1 << 24
	dependenceDraws        = 1 << 17
	orderedBins, textBins  = 16, 256 // for measuring dependence
	leastDependence        = 0.005   // bits; less than that is taken for none
)

// Groups.
const (
	largestGroup      = 4
	candidatesPerSize = 200
	mostCombinations  = 1024
	// A list is coarser for each column past two, and more so for one that a query leaves free.
	keptPerColumn, keptPerFreeColumn = 0.95, 0.85
	leastGain                        = 0.002 // of what the groups so far achieve
)

// Items.
const (
	// In a column with at least equalityShare of its conditions on single values, a value with
	// heavyShare of the rows is never in a box with another.
	equalityShare, heavyShare = 0.1, 1.0 / 512

	// blurCost weighs the error of taking a box for a point against that of independence.
	blurCost = 3
	// jointGain is the gain that a box with several ordered sides is taken to have from their
	// dependence, for each unit of its share.
	jointGain = 0.5
	// emptyWeight is how much a query counts that finds fewer rows than independence gives it.
	emptyWeight   = 0.3
	fewestToSplit = 16 // draws

	// reserve is the part of a box of several values that is left to the fallback. Without it,
	// a narrow range that misses every item would get no rows.
	reserve = 0.01
	// baseMargin raises the base of a box that is far emptier than independence says. The
	// server's own shares of single values are off by a few percent, and that much of the base
	// would otherwise come back through the fallback.
	baseMargin = 1.1
)
