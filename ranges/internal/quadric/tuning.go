package quadric

// These constants are empirical. They were chosen by the depth reached under the
// weights of fits in 3 to 30 dimensions.
const (
	fewestAxes = 3 // the plane has an exact sweep
	// A fit asks with less than leastEffort while it is going well. It then needs none
	// of these points, whose cells are extreme and make it worse on unseen queries.
	leastEffort = 500_000
	// A start costs effortPerRange for each range. Hints get at most mostEffort, however
	// much the query allows for a proof.
	effortPerRange         = 80
	mostEffort, mostStarts = 3_000_000, 64
)

// Annealing starts at the median distance to a boundary, or as low as coolestStart of
// it, and ends at a tenth of that.
const (
	coolestStart             = 0.3
	annealSteps, recordEvery = 40, 5 // the point after every fifth step becomes a hint
	cooling                  = 0.944 // multiplies the temperature at each step
	stride                   = 1.5   // the length of a step, in temperatures
	momentum                 = 0.6   // the share of its velocity that a step keeps
	blurReach                = 5     // in temperatures, past which a boundary has no say
)

// Each start has so many relaxations, each on up to 1 + mostRelaxed ranges.
const (
	relaxations, mostRelaxed = 8, 12
	mostSweeps               = 40  // passes over those ranges
	overshoot                = 1.3 // 1 would stop on the boundary, and 2 reflect in it
)
