package density

// Every constant in this file is empirical. They were chosen by holding out training
// queries, and no proof rests on one: the density's error is measured afterwards.
//
// A comment that starts with "of" names the whole that its constant is a share of.

// Cells and precision.
const (
	mostEnds       = 4096 // constants a column keeps, beside those of equalities
	mostStepDigits = 12   // a constant with more digits shows no precision
	fewestSteps    = 20   // the step is made finer until so many span the constants, unless rows tie
	// roundingMass is the most that a cell between two steps may hold and still be drawn
	// as a neighbour.
	roundingMass = 0.002

	// The selectivity of a row, where the table's size is unknown.
	guessedRowMass, leastRowMass = 1e-5, 1e-12
)

// The size of a network.
const (
	// Its tables have so many entries a query, within these limits. A small workload should not
	// take seconds to fit, or give a file of many megabytes.
	entriesPerQuery, baseEntries, mostFittedEntries = 1000, 1 << 19, 1 << 22
	// One pass visits at most so many times the budget of entries, and at most mostVisits.
	visitsPerEntry, mostVisits = 16, 1 << 25

	// A workload is tabular if tabularShare of its queries are cells of tables, each of which
	// holds leastTableShare of the rows or more. A few cells may have been withheld.
	tabularShare, leastTableShare = 0.9, 0.8
)

// The projection of a network.
const (
	constantShare = 1e-3  // of the narrowest gap is the width of a constant at which no rows tie
	fineShare     = 0.002 // of the window is the width of a fine step, at most
	mostInGaps    = 0.1   // of the window may lie between steps, and still be kept empty
	// A reserve starts with the lightest other cell's mass, times that of so many rows.
	reserveRows = 1e-4

	// The work stops once the labels are met to exactRows. The exponentials have nine digits, so
	// no tolerance is under leastTolerance.
	exactRows, leastTolerance = 1e-5, 1e-9
	negligibleRows            = 0.01 // matter neither as a miss, nor as the mass of some groups
	projectionSteps           = 200

	// Each round takes a column's groups back to their statistics, by at most a factor.
	statisticsRounds, largestReturn = 10, 8

	// In a round of a compromise, a label gives way by this share of itself, times its multiplier.
	compromiseSlack  = 0.02
	compromiseRounds = 10
	roundSteps       = 30 // in a round of either kind

	// A probability is saved with so many more digits than the table's size has, up to a limit.
	spareDigits, mostDigits = 4, 10
)

// The size of the mixture.
const (
	// A column has about baseGroups, or the root of the queries if that is more, within a
	// budget for all the columns.
	fewestGroups, baseGroups, groupBudget = 16, 64, 1280
	loneCategories                        = 400 // that get a group each, beside those of a cross-tab
	mentionShare                          = 0.4 // of a group's size; the rest is its mass

	baseComponents, mostComponents = 128, 512
	queriesPerComponent            = 8  // past baseComponents
	componentsPerColumn            = 64 // at most, unless there are many categories
	componentsPerCategory          = 2  // since each category may go with others of its own
	// The multipliers are held to a base number, or to so many a query if that is more.
	baseMultipliers, multipliersPerQuery = 400_000, 20

	// The significant digits that are saved.
	massDigits, multiplierDigits = 6, 4
	leastMultiplier              = 1e-6
)

// The masses to start from.
const (
	// Shares of the particles' mass that are spread by size.
	cellSmoothing, categorySmoothing = 0.5, 0.1

	// A rare category rises by this power of its ratio to the mean, halved at so many mentions.
	flatteningPower, flatteningMentions = 0.5, 20

	mentionPower      = 0.25
	tieShare          = 0.2  // a real constant counts as this much of a step, unless rows are known to tie
	betweenStepsShare = 0.1  // where they are, a cell between two steps counts as this much of its width
	floorMass         = 1e-4 // is shared by all the open cells, so that each can grow
	statisticsShare   = 0.95
)

// Lookups of rare values.
const (
	leastSurprise = 16 // times more or fewer rows than by chance
	mostLookups   = 512
	lookupLeak    = 1e-5 // of a lookup's component starts outside each of its factors
)

// Values that no query named, and tails.
const (
	fewestEqualities = 5  // it takes so many to show what a typical value holds
	nearEqualities   = 15 // that is the median of so many of the nearest

	edgeCells = 8
	// A tail's mean length, as shares of the constants' extent.
	usualTail, shortestTail, longestTail = 0.5, 0.01, 2
)

// Expectation-maximisation.
const (
	particleCount, mostParticleCoordinates = 100_000, 2_000_000
	emSteps, emParts                       = 6, 3
	fewestParticles                        = 10_000 // with fewer, every step sees them all

	// A component starts as a bump that reaches over a share of the groups, on a floor that is
	// a share of its peak.
	seedReach, seedFloor = 0.08, 0.05
	priorParticles       = 3
	neighbourShare       = 0.5
	sharedShare          = 0.02 // of each component is the shared histogram
)

// The objective.
const (
	lossPower        = 0.42
	offsetRows       = 0.5
	emptyOffsetShare = 0.05 // of that, for a query that matched nothing

	// The weight of a statistic beside a query, and the share of it that is left at the end.
	statisticsWeight, statisticsFade = 0.5, 0.01
	anchorWeight                     = 0.02 // of the pull on each cell, which does not fade
	anchoredShare                    = 0.7  // of the steps are taken before the anchors move

	approaches          = 2 // further runs, before the points get a share
	largestPlannedShare = 0.6
	leastLabelShare     = 0.5  // of a label is left to the density, however much the points give
	reachShare          = 0.25 // of the points' room, by which a label may still differ from their estimate
	keptMissShare       = 0.02 // of the points' miss, below which a label is kept
	pointsResolution    = 2e-4 // a smaller miss of theirs says nothing against a label
)

// Adam.
const (
	batchProducts = 2500
	stepsPerBatch = 100
	// Beyond so many, the queries that restate statistics make the batches larger, and not more.
	mostSampledProducts = 2 * batchProducts
	// Large workloads get fewer steps a batch, but each query is seen so many times.
	mostSteps, fewestEpochs = 560, 3
	// A small one gets up to so many steps, while steps times queries stay within this.
	smallWorkloadSteps, smallWorkloadWork = 500, 50_000

	warmUpSteps, coolShare   = 5, 0.5
	meanMemory, squareMemory = 0.9, 0.9

	weightRate, multiplierRate, cellRate = 0.02, 0.2, 0.1
	// So much of a vector's mean squared gradient is added to that of each entry, so that
	// entries that hardly matter move less.
	weightDamping, multiplierDamping, cellDamping = 1, 0.01, 0.01
)

// The working set of a large workload.
const (
	workingSet = 16 * batchProducts
	// Another query joins it if its share of the objective is so many times the mean.
	missedOverMean = 100
)

// Iterative scaling.
const (
	firstScalings, lastScalings = 2, 12
	scalingProgress             = 0.9  // of the objective is left after a round that is worth another
	scalingOffset               = 0.1  // of the objective's
	largestScaling              = 8    // in one round, as a logarithm
	scalingRounding             = 1e-6 // a smaller weight is left over from float32 sums
	coherence                   = 0.5  // queries are off alike if their mean explains this share of the squares
	anchorInertia               = 0.25 // of a cell's mass is its weight against the queries', in a column with statistics
	leastRoom                   = 0.1  // of their mass is kept by the cells that no query holds
)

// Opening spare cells.
const (
	// A bad miss is so many times the points', plus the smaller of a mass and a share of the label.
	missOverPoints, badMiss, badShare = 3, 0.003, 0.3
	// The cells were needed if opening them leaves less than this share of the objective.
	neededShare = 0.5
)
