package halfspace

// These constants are empirical. No bound's validity rests on any of them.
const (
	// The window is estimated from windowSample boundaries. It reaches at most these
	// multiples of the 95th percentile and the median of their distances from its centre.
	windowSample               = 400
	reachOfMost, reachOfMedian = 1.25, 20
	// A reach under leastReach of the centre's size is only rounding.
	leastReach = 1e-13
	// The columns' units, and then the window's centre, are refined so many times.
	balanceRounds, centreRounds = 6, 7
	// Conjugate gradients stop after mostDescentSteps, when the squared gradient has fallen to
	// settledGradient of the first, or in a direction that the planes hardly fix.
	mostDescentSteps, settledGradient, leastCurvature = 20, 1e-20, 1e-12

	// Rounding may have made a stretch that is shorter than thinRelative of its place
	// plus thinShare of the window.
	thinRelative, thinShare = 0x1p-42, 1e-12
	// A boundary may take spareStepFactor·dim times the average steps, and spareSteps
	// more, before its flats get a cruder bound.
	spareStepFactor, spareSteps = 8, 100_000
)
