package sweep

// These constants are empirical. No bound's validity rests on any of them.
const (
	// OffCentre is how far along a stretch, or into a cell, a point is put. It is
	// near a half, but misses the boundaries that symmetry puts in the very middle.
	OffCentre = 0.4812118250596034
	// EffortPerStep converts [Arrangement.Steps] to the units of a query's effort.
	EffortPerStep = 4

	stepsPerJob = 20_000 // enough to be worth waking a thread
	thinArc     = 1e-5   // some 80 times √RelativeError; see ThinArc
	// An answer has up to mostInterior points, few of them equally deep.
	mostInterior, interiorPerDepth = 64, 2
	// Up to mostProbed unreached candidates get probesEach points.
	mostProbed, probesEach = 48, 128
	// Past mostRegions of them, branch and bound takes the whole domain at once.
	mostRegions = 2000
	// If every axis is real, branch and bound gets only 1/sliverShare of the effort.
	sliverShare = 16
)
