package core

// Every constant in this file is empirical. They were chosen by holding out
// training queries, and change only speed and accuracy: no proof rests on one.
// Derived margins are in search_rounding.go.
//
// A comment that starts with "of" names the whole that its constant is a share of.

// Mirror descent.
const (
	firstCurvature  = 1e-3 // a low guess, since raising it on the first step is free
	curvatureDecay  = 0.85 // after a step that was safe
	curvatureGrowth = 2.5  // after one that was not
)

// The search.
const (
	// A large workload is fitted in parts. The first has so many queries, and each of the
	// others so many times more than the last.
	firstPart, partGrowth = 2048, 3

	// Shares of delta that the gap must close to, when the search's result is the
	// final one and when it is not.
	finalWidth, interimWidth = 0.95, 0.5
	// tentativeShare of that width is for the tentative gap, and the rest for the
	// slack of its proof.
	tentativeShare = 0.8

	anywhereShare = 0.1  // of the first points, drawn without regard to the ranges
	freshShare    = 0.05 // of a warm start's mass, for places that it leaves empty

	smallestPool, largestPool = 256, 4096
	lightWeight               = 1e-3 // of an even share: too light to keep a point for
	negligibleShare           = 1e-4 // of delta, which dropping light points may cost
	// Perturbations run from this share of the window down by so many halvings.
	longestPerturbation, perturbationOctaves = 0.3, 7
)

// The probe for an exact fit.
const (
	exactFitSteps, exactFitRank = 30, 24
	exactFitVarianceFloor       = 0.02
	exactFitRefresh             = 8 // rounds for which a preconditioner serves
	// It ends after so many rounds that each leave more than this share of the error.
	exactFitPatience, exactFitProgress = 2, 0.92
)

// The surrogate's temperature.
const (
	hottest, temperaturePerError = 0.05, 10 // at the start
	cooling                      = 0.7
	coldestDivisor               = 100 // of delta
	surrogateShare               = 0.4 // of a probe's accuracy, which smoothing the loss may cost
)

// The length and number of rounds.
const (
	minSteps, maxSteps                      = 20, 5000
	shorterRoundPercent, longerRoundPercent = 90, 125
	slowRound                               = 0.9  // a round is slow if it leaves this share of the gap
	newRecord                               = 0.97 // progress is a gap below this share of the record

	searchPatience, repairPatience = 60, 10 // rounds without a record
	// Work counts entries of the bit matrix, once for each step.
	searchWork, searchWorkPerQuery, repairWork = 2e12, 2e7, 2e11
)

// The oracle.
const (
	askEvery         = 4       // rounds between calls, while perturbations find deep points
	searchEffort     = 300_000 // for a call that need not prove
	mostEffortGrowth = 10      // that effort grows up to so many times, as rounds stop helping

	searchHints, proofHints = 8, 16

	firstProofEffort  = 2_000_000
	proofEffortGrowth = 4                  // the factor after a proof that did not finish
	proofBudget       = 15 * DefaultEffort // for all the unfinished proofs together
	spareProofEffort  = DefaultEffort / 4  // the same, once there is a certificate
	unboundedProofs   = 3                  // after so many answers without a bound, none is expected
	lastProofs        = 8                  // the most that are tried after the last round
	slacksPerWidth    = 10                 // a proof within a round may lose the width over this
	proofSlackShare   = 0.9                // of the room that a closing proof has, which it may lose
)

// Choosing the prior.
const (
	// The even prior is drawn with so many points for each that the result may have. From
	// leastAnywhere to mostAnywhere of them ignore the ranges.
	evenOversampling            = 4
	leastAnywhere, mostAnywhere = 0.1, 0.5
	volumeRounds                = 8
	missedHits                  = 0.1  // are credited to a range that no point from anywhere hit
	searchedFactor              = 1e-3 // makes the search's points lighter than the drawn ones beside them

	// Ranges tile the rows if the variance of a row's depth is below both of these: a share
	// of what it would be for independent ranges, and a number.
	tilingVarianceShare, tilingVariance = 0.25, 1
	// That is not even tested if tilingProbes of the search's points are, on average, more
	// than tilingExcess too deep.
	tilingProbes, tilingExcess = 256, 0.5

	// The labels of a partition add up to 1, give or take partitionMiss. Each of its ranges adds
	// pointsPerPart to the base size, up to partitionCoordinates in all.
	partitionMiss                       = 0.01
	pointsPerPart, partitionCoordinates = 1000, 120_000

	fewestTrialQueries, mostTrialQueries = 12, 256
	trialFolds                           = 4
	trialPoints, trialSteps              = 6000, 40 // of a projection in one fold
	trialParticles, trialGenerations     = 600, 16
	trialReweightSteps                   = 12
	trialFloor                           = 0.01 // misses of √selectivity below this hardly count
	trialDeviations                      = 2    // by which the smoother must win

	// Beside a given prior, its points with one coordinate changed weigh changedShare of the
	// resolution in all, and the even ones evenShare of that.
	changedShare, evenShare = 1e-4, 1e-6

	settledShare = 0.5 // of delta: a smaller miss of the search's says nothing against a label
)

// Points around the middles of small ranges.
const (
	fewestMiddles, mostMiddles = 20, 4096
	drawsPerMiddle             = 32 // whose mean it is
	pointsPerMiddle            = 16
	middleNeighbours           = 64
	middlesShare               = 0.5  // of the prior's mass, if every query is small
	middleBackStep             = -0.3 // of the way to a neighbour, at most, away from it
	middleJitter               = 0.3  // of the way to a point of the range, at most
)

// Projection.
const (
	priorSteps, refineSteps = 200, 50
	// Before a density, the points are refined only roughly, on a matrix of so many bits.
	densityRefineSteps, densityRefineBits = 32, 1 << 25
	refineRank                            = 24
	projectionTolerance                   = 1e-6
	ruledOutFactor                        = 1e-30
	// The lightest points are dropped, up to this share of the resolution in all.
	negligibleShareOfRow = 0.01
	// A row is taken to be the smallest selectivity above 0, within these limits.
	finestRow, coarsestRow = 1e-9, 1e-4
)

// The size of smoothing. Growth is √(queries/baseQueries).
const (
	baseQueries              = 1000
	leastGrowth, mostGrowth  = 0.25, 3
	baseParticles, baseBatch = 3600, 1500
	fewestParticles          = 256
	mostParticleCoordinates  = 1 << 19 // bounds the memory of the pooled sample
	// Generations are skipped to keep the pooled sample within pooledCoordinates, or within
	// pooledPerKept times the model's points if that is more.
	pooledCoordinates, pooledPerKept = 9_000_000, 8
	pointsPerParticle                = 16 // a filter has a particle for each so many of MaxPoints

	mostGenerations      = 45
	generationsPerGrowth = 5 // are taken off, since more particles need fewer generations
	pooledPercent        = 80

	baseFilters = 2
	// Before a density, and past this growth, there are more filters of fewer generations.
	shortFiltersGrowth, shortFilters    = 1.2, 4
	shortGenerations, fewestGenerations = 38, 10 // the first is divided by the growth
	densityParticlesPercent             = 64     // of the particles are enough before a density

	// Before a density, the particles and their batch grow no further than this for each axis.
	growthPerAxis = 0.4

	fewestWarmGenerations = 5
	// A warm start runs this share of the generations, and more as its error grows.
	warmGenerations, generationsPerDrift = 0.2, 8
	driftQueries                         = 128

	searchShare          = 0.1 // of the starting mass is the search's
	particlesPerSearched = 4
	particlesPerFresh    = 8 // in a warm start
	particlesPerInjected = 200
	injectedMass         = 0.002
)

// Reweighting and resampling the particles.
const (
	reweightSteps, noisyReweightSteps = 16, 10
	batchLife                         = 10 // generations, since a new batch needs a new preconditioner
	varianceFloor                     = 1.5e-4
	emptyRangeFactor                  = 1e-4

	preconditionerRank = 48 // for baseQueries
	leastEigenvalue    = 1e-3
	levelMemory        = 0.75 // in the running mean of the eigenvalues

	// A particle's importance is its rarity times this power of its weight.
	resamplePower, thinPower      = 0.75, 0.6
	raritySelectivity, baseRarity = 1e-4, 0.2

	noisePerResidual    = 1.5
	noiseSampleSize     = 300 // the noise is weighed against the spread of a sample of so many rows
	outlierDeviations   = 3
	shortfallDeviations = 2
	shortfallFloor      = 1e-5
)

// Moving the particles.
const (
	firstMove, lastMove = 0.16, 0.015 // shares of the window
	stepSpread          = 0.7         // each step is from 0.7 to 1.4 times its generation's

	// The cumulative probability of each kind of move. The rest jitter by rank.
	copyMoves, crossMoves, differenceMoves = 0.34, 0.55, 0.74
	jitterSomeMoves, jitterAllMoves        = 0.84, 0.92

	crossCandidates  = 8
	mismatchDistance = 0.5 // between two categories, in spreads
	leastWholeStep   = 0.7 // on an axis of whole numbers, so that a step often reaches the next one
	fewValues        = 50  // an axis of no more whole numbers than this likely names categories
)

// Thinning.
const (
	defaultPoints, pointsPerPrecision = 20000, 4 // the limit is min(20000, 4/δ²)
	// In many dimensions the default size is also held to so many coordinates, or to fewer
	// if a density follows. It is never cut below fewestDefaultPoints for that.
	defaultCoordinates, densityCoordinates = 2_000_000, 300_000
	fewestDefaultPoints                    = 64

	// Each query below smallSelectivity adds pointsPerSmallQuery to the default size, up to
	// grownCoordinates. It adds as few as fewestPerSmallQuery if testing every query against
	// the new points would take more than mostMembershipTests.
	smallSelectivity                         = 0.02
	pointsPerSmallQuery, fewestPerSmallQuery = 20, 2
	grownCoordinates                         = 1_000_000
	mostMembershipTests                      = 2_000_000_000

	// A range with rows should hold fewestPerRange points. Up to one point in reserveDivisor
	// is kept back for that.
	fewestPerRange, reserveDivisor = 4, 3
	leastFilledShare               = 0.5 // of a range's label starts on the points that it is given

	// Without a density, the default size has at least so many coordinates. In two dimensions
	// points are cheap, and their number is what limits the accuracy.
	leastCoordinates = 64_000

	pointsShareOfDelta = 0.55 // what the points may use of it, if a density follows
	spreadSample       = 8    // points that choose a cell's cut
	fewDimensions      = 3    // up to so many, a cell's most central point stands for it

	repairShare = 0.05 // of the mass starts on the search's points
)
