package calibrate

// Every constant in this file is empirical. They were chosen by holding out training
// queries.

// How many different queries a calibration takes, and uses.
const (
	// FewestQueries is the least from which a 90% interval can be read.
	FewestQueries       = 20
	fewestForCorrection = 60
	MostExamples        = 10_000
	mostKeys            = 100_000 // about a megabyte
)

// The features. A change to these needs a new version of a saved calibration.
const (
	featureOffsetShare = 0.01 // of half a row, so that features tell fractions of a row apart
	mostListed         = 16   // categories of a list that are looked at
)

const mostColumns = 24 // with features of their own

// Boosting.
const (
	correctionTrees, spreadTrees = 220, 80
	treeDepth, treeFolds         = 4, 4
	learningRate                 = 0.04
	exampleShare, featureShare   = 0.7, 0.5 // that each tree and each node sees
	// An example weighs 1 plus so many times its residual, since the tail is what misleads.
	tailWeight = 1.5

	smallestLeaf, largestLeaf, examplesPerLeaf = 4, 8, 20
	leafPrior                                  = 5   // examples' worth of no change
	leafScale                                  = 1e5 // leaves keep five decimals
)

// The correction.
const (
	leastGain         = 0.03 // it is made only if it takes this share off the squared log error
	absoluteAllowance = 1.06 // it may raise the RMS error to so many times the plain one
	fadeStep          = 2    // the ratio between the fades that are tried
)

// The ranges.
const (
	// missedShare of the left-out queries fall outside their range. The whole fit has half as
	// many queries again as those that left them out, and so misses only about one in ten.
	missedShare             = 0.12
	leastSpread             = 0.003 // is added to an error's size, so that its logarithm is finite
	kindsDivisor, mostKinds = 4, 12 // there are √examples/kindsDivisor kinds
)

// Telling a query that is unlike the examples.
const (
	// mostSingularShare of the examples may have a trait of their own, in a settled aspect.
	mostSingularShare = 0.02
	// A measure's tail is tailShare of the examples. At most strangeShare of them come within a
	// factor of strangeRatio of its limit.
	tailShare, strangeShare, strangeRatio = 0.1, 0.001, 3
	// remoteShare of the examples may lie farther from the others than the limit.
	remoteShare   = 0.01
	leastDistance = 0.002 // of the window's width, below which all are near
	largestPlaced = 0.02  // the estimate from which a query is never remote
	// These keep the places to under a megabyte.
	mostPlaces, mostCoordinates = 4000, 100_000
)
