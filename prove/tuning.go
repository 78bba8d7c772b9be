package prove

import "github.com/selfit-dev/selfit/core"

// These constants are empirical. They change how tight a bound is, which conflicts are
// found and how soon, and never whether a result is true.

// culpritShare is the share of the usual penalty that a culprit pays for missing its label. That
// draws it towards its label, but is too little to pull any other query away from its own.
const culpritShare = 1e-3

// The limits on work, at an effort of 1.
const (
	second     = core.DefaultEffort // about what one core does in a second
	mostEffort = 1e6                // keeps the limits within 64 bits

	screenWork  = 6 * second  // to fit all the labels at once
	pairWork    = 5 * second  // to look for conflicts between two queries
	suspectWork = 5 * second  // to look for them around the queries that a fit misses
	fewAxesWork = 4 * second  // to look for them among queries on the same few axes
	nestWork    = 10 * second // to look for them between a range and those inside it
	exhaustWork = 25 * second // to blame queries until the rest agree
	confirmWork = second      // to find second conflicts for the culprits

	suspectAttemptWork = second / 10 // for one suspect at one widening
	leastShrinkWork    = second / 50 // to shrink a conflict, even when the budget is spent
	screenShare        = 4           // the check before a bound gets fewAxesWork/screenShare

	// Each end of each bound may spend this much.
	wholeBoundWork = 4 * second // on the whole program
	growthWork     = second / 2 // on a program that grows row by row
	longGrowthWork = second     // on growing it further, where there is no whole program
	statedWork     = 2 * second // on the labels that may state the bound outright
)

// Estimates of the work that a family does.
const (
	// A call of its oracle costs this much for each axis, for each axis of each weighted
	// range, and for each range.
	callWorkPerAxis, callWorkPerSide, callWorkPerRange = 4000, 300, 8
	// Measuring a range's selectivity costs measureEffort, and 1 for every testsPerWork points.
	testsPerWork, measureEffort = 8, 16
)

// Column generation.
const (
	// A whole program has a row for every label. These are the most rows for which one is tried.
	quickRows       = 400  // as the first step in the search for conflicts
	boundRows       = 700  // for bounds, or once the quicker searches are done
	consistencyRows = 1200 // to show that there is no conflict at all
	mostRows        = 4000 // at any effort; the inverse then takes 128 MB

	firstPoints      = 16 // random points that a program starts with
	pointsPerRow     = 2  // points of its own range that each new row brings
	variationOctaves = 5  // a variation's step is halved up to variationOctaves - 1 times

	// Between calls of the oracle there are up to leastPivots + rows/rowsPerPivot pivots.
	leastPivots, rowsPerPivot = 20, 16
	// Each end of a row is widened by one to two times tieBreak, which is well within Accuracy.
	tieBreak = 2e-10

	// The oracle first only searches, from searchHints points of the solution. Its effort is
	// searchEffortPerRange for each weighted range, up to searchEffort.
	searchHints                        = 8
	searchEffortPerRange, searchEffort = 2000, 200_000
	// A proof starts with firstProofEffort, which is multiplied each time that it falls short.
	firstProofEffort, proofEffortGrowth = 1_000_000, 4
	// The oracle may stop within slackShare of the mean weight.
	slackShare = 1e-7

	// The price of missing a label by one unit, in finding a bound and in examining a suspect.
	boundPenalty, suspectPenalty = 4096, 4
)

// Row generation.
const (
	// A round adds up to leastBatch + rows/rowsPerAdded rows.
	leastBatch, rowsPerAdded = 3, 4

	neighbourPoints = 1008 // that measure closeness; with firstPoints they fill 16 words of bits
	leastCloseness  = 0.02 // of two ranges that share none of those points
	sameAxesFactor  = 1000 // favours a range that names only axes that the target names
)

// The bounds that labels state outright.
const (
	specimensPerRange = 4   // points that show whether a range reaches into another
	mostInnerRows     = 200 // ranges inside the target that are added up
)

// The search for conflicts.
const (
	// A fit that only picks suspects has the accuracy roughDelta. Where labels are small, as those of
	// thousands of regions are, it needs roughShare of the mean label, down to finestDelta.
	roughDelta, roughShare, finestDelta = 0.003, 0.03, 1e-6

	scanPoints    = 32      // drawn from each range to rule out pairs; it must divide 64
	rangesPerScan = 64      // whose points are tested in one call
	pairEffort    = 100_000 // for the oracle to decide one pair

	mostSuspectRows = 120 // in the program around one suspect
	suspectPatience = 12  // the search stops after so many suspects in a row without a conflict
	mostConfirmed   = 20  // a second conflict is sought for this many culprits

	// A workload is taken to be nested if a range's point lies, on average, in at most so many ranges.
	mostLevels = 6

	fewAxes = 3 // the most that searchFewAxes takes together
)

// wideningShares are tried in turn by conflictOf, as shares of a suspect's miss.
var wideningShares = [...]float64{1.0 / 8, 1.0 / 64, 0}
