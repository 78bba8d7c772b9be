package joins

// Every constant in this file is empirical. They were chosen by holding out training queries.

// The start.
const (
	groups = 24 // of a column, roughly

	// The rows of a table's components fall geometrically, over so many powers of e. A parent
	// needs light components, for its few rows that have very many children.
	parentSpan, childSpan = 9.0, 2.0
	// A link starts by choosing a parent's component in proportion to this power of its rows.
	linkPower   = 0.3
	orphanShare = 0.02 // starts without a parent

	// Components must differ to learn different things. These are deviations of logarithms: of the
	// tilt from a column's first group to its last, and of each share of a link.
	columnTilt, linkNoise = 2.0, 0.5
	startFloor            = 1e-4 // is added to each group's mass, so that it can grow soon
)

// The loss.
const (
	offsetRows = 0.5 // is added to a count before its logarithm is taken
	// The loss is quadratic for errors of the logarithm that are well below this, and linear above.
	// A low knee lets the many labels that can be met exactly outweigh the few that cannot.
	lossKnee = 0.02
	// sampledWeight is that of an example that restates statistics, beside a label.
	sampledWeight = 0.5

	// A penalty draws each cell back to where it started. These are its strengths beside a label: on
	// a value that an equality asks for, and on any other cell.
	valuePull, cellPull = 0.03, 0.25
)

// Statistics give at most mostStars stars, and a star has at most mostStarLinks links.
const mostStars, mostStarLinks = 256, 4

// Adam.
const (
	// Each batch has some stars. They are few, so a draw from all the statistics would seldom pick one.
	batchLabels, batchSampled, batchStars = 256, 96, 4
	// Each label is seen so many times, within limits on the steps.
	epochs, fewestSteps, mostSteps = 100, 600, 12_000
	warmUpSteps                    = 20
	stepsPerCellStep               = 4 // the cells are many, and each is seldom named

	meanMemory, squareMemory = 0.9, 0.95
	shareRate, rowsRate      = 0.12, 0.06
	valueRate, cellRate      = 0.8, 0.2
	// These are added to squared gradients, so that what hardly matters hardly moves.
	damping, cellDamping = 1e-5, 1e-3

	leastShare = 1e-8 // of a group or a parent's component, so that it can grow again
)
