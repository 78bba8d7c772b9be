package boxes

// These constants are empirical: they trade time against the depth that is found.
// No bound's validity rests on any of them.

const (
	// A proof first spends 1/searchShare of its effort, up to longestSearch, on
	// finding a deep point to prune with.
	searchShare   = 4
	longestSearch = 2_000_000
	// Coordinate ascent makes at most leastStarts starts, and startsPerBox for each weighted box.
	leastStarts, startsPerBox = 16, 4
	// When under 1/sparseShare of the ranges have weight, it pays to rank them anew.
	sparseShare = 4
	// snapshotCount trades memory for the events that a jump along an axis replays.
	snapshotCount = 32
)

// The tiles of a sweep.
const (
	planeStrips = 8
	planeBands  = 16
	lineBands   = 64 // in one dimension, which has one strip
)

// Simplify and divide.
const (
	refinements = 2 // of each bound; more cost as much as they save
	// Each dive begins with a pass over the root region. To make that worth while, it lasts
	// as long as diveLength such passes, and for an effort of at least shortestDive.
	diveLength, shortestDive = 32, 1 << 14
	// Once the queue holds mostQueued spans, a dive goes on to its end.
	mostQueued = 1 << 22
	// A part of a cut gains most from a box that then misses it, and less from one that
	// is left with a face fewer. The floor makes every face count for something.
	positiveFaceGain = 0.1
	negativeFaceGain = 0.3
	gainFloor        = 1e-3
)

// The sampler counts a side that holds under noWidth of its window, such as IS NULL,
// as holding thinnestShare, to give it a fair chance.
const noWidth, thinnestShare = 1e-9, 0.02
