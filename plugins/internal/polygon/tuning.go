package polygon

// These constants are empirical. They change speed, memory and what is guessed, and no proof
// rests on one.

// Reading.
const (
	// A map with coordinates above plainlyProjected is in metres or feet. A shape on it that
	// would fit on the globe most likely comes from another source.
	plainlyProjected = 1e5
	// The window reaches past the regions by marginShare of their extent, as that of caps does.
	marginShare, leastMargin = 0.05, 1e-6
)

// The indexes.
const (
	stripsPerEdge    = 4       // about how many of a region's strips its average edge may reach into
	squaresPerRegion = 16      // in the grid of points
	testsPerJob      = 1 << 18 // of a region against a point, at most, on one goroutine at a time
)

// The sweep.
const (
	// Edges that do not cross need fewer than trapezoidsPerEdge. For crossings, each region is
	// allowed trapezoidsPerRegion more, up to mostTrapezoids, which take about 75 MB.
	trapezoidsPerEdge, trapezoidsPerRegion, mostTrapezoids = 8, 100_000, 1_000_000

	stepsPerCheck = 1024 // of the context
	roughShare    = 1e-9 // of a segment's width, by which a trapezoid's side may miss a crossing
)

// The sampler.
const (
	mostTries    = 32 // for one point
	mostFailures = 4  // more than the points found, before a region counts as empty
)
