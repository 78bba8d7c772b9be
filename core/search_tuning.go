package core

// These constants are empirical, like those of tuning.go.

// recheckEffort is the most that checking a saved proof spends in one call: more than
// the fit that made it could.
const recheckEffort = proofEffortGrowth * proofBudget

// The search on part of a workload ends once its tentative bound is this share of its error.
const hopelessPartShare = 0.5

// Once groups have given the best bound.
const (
	// groupedWidth is the share of delta that the gap must close to. Their bound is well
	// below the optimum, so the usual room for smoothing would take long to gain.
	groupedWidth = 0.85
	// The oracle is given up once it has wasted hopelessEffort, if its bound on the depth is
	// still far from proving anything: hopelessRatio times as far above the target as the
	// deepest known point is below it.
	hopelessEffort, hopelessRatio = 16 * firstProofEffort, 10
)

// The tables of dual decomposition.
const (
	mostCells       = 1 << 18 // in all the groups together
	mostLinkedCells = 3 * mostCells / 2
	mostLinks       = 4096
	largestGroup    = 512 // ranges
	// mostProofCells bounds the memory that a proof from a file can ask for.
	mostProofCells = 16 * mostCells
	// wholeScale is the largest weight once they are rounded. That loses about
	// 1/wholeScale of the error's scale, and keeps a saved proof short.
	wholeScale = 1 << 20
)

// The primal-dual method that finds their weights.
const (
	firstBalance = 0.3
	l2Radius     = 200
	linfRadius   = 0.1 // for each range

	// The steps in a run start at firstRun, and grow by a percentage up to longestRun.
	firstRun, longestRun = 40, 1100
	longerRunPercent     = 150
	// From tellingRun steps on, the method stops if two runs together have not raised the
	// bound by the factor worthwhileRise.
	tellingRun     = 300
	worthwhileRise = 1.1
)
