package oracles

// These constants are empirical: they trade time against the depth that is found.
// No bound's validity rests on any of them.

// Effort is counted in tests of one range against one point.
const (
	callEffort     = 64 // the fixed cost of one call to a family
	classifyEffort = 4  // of one range against a box
	// A search that comes with a proof gets 1/searchShare of the effort, up to a limit.
	searchShare   = 4
	longestSearch = 2_000_000
)

// Branch and bound.
const (
	mostStored = 1 << 22 // words of queued boxes, past which it goes depth first
	// After mostUndecided boxes have shrunk to single points, the classifier is most likely
	// stuck on a whole curve of them. On a real axis that would never end, so it gives up.
	mostUndecided = 2048
	// After mostIdleSplits that decided no range, a box is searched once for an edge to split at.
	mostIdleSplits = 5
	// Axis j of a box is split at firstPivot + pivotStep·(j mod pivotCycle) of its width:
	// near the middle, but off the round numbers and diagonals where users' ranges end.
	firstPivot, pivotStep, pivotCycle = 0.4871, 0.0037, 7
)

// The ε-approximation.
const (
	smallestSample = 256 // ranges of each sign
	effortPerRange = 64  // the least with which an exact oracle gets anywhere
)

// A search starts from seeds, which get 1/seedShare of its effort.
const (
	seedShare              = 8
	fewestSeeds, mostSeeds = 32, 512
)

// The generations of the evolution strategy are few and large, as each may be a
// call to another process.
const (
	fewestGenerations, mostGenerations = 3, 24
	fewestOffspring, mostOffspring     = 64, 2048
)

// Coordinate ascent.
const (
	bestStarts = 8 // it starts from this many of the best points, and later from mutations
	mostPasses = 8 // over the axes, to end a climb that creeps along a ridge
	// It stops after leastPatience + ranges/rangesPerPatience starts without a gain.
	leastPatience, rangesPerPatience = 64, 4

	climbsPerBatch = 56  // the ends of this many climbs are measured in one call
	lineBuckets    = 128 // the parts of the window that a line search sorts separately
)

// The sampler.
const (
	samplerEffort = 32 << 20
	mostBits      = 64 << 20 // in one answer from Contains
	// The first pool has poolPerPoint uniform points for each that is wanted.
	poolPerPoint                        = 8
	smallestFirstPool, largestFirstPool = 256, 16 << 10
	// Later pools look for the ranges that it missed. mostPooled points in all bounds
	// the time spent on a few empty ranges.
	smallestPool, largestPool = 1 << 10, 1 << 16
	mostPooled                = 1 << 18
	mostLines                 = 128 // random lines that look for those ranges
	// Bisection gives one range at most 1/bisectionShares of the calls that are left, unless
	// fewer ranges remain. callsPerAxis gets down to one float on each axis several times over.
	bisectionShares, callsPerAxis = 16, 1024
	// Contains tests every point against every range, and a walk needs only its own,
	// so groups are a compromise between few calls and little waste.
	walkGroup    = 48
	walkRounds   = 10
	fewestTrials = 24 // steps that are tried for each range in each round
	// A search draws from a cache of cachedPoints for each range, if the ranges are not too many.
	cachedPoints, mostCachedRanges = 8, 20_000
)
