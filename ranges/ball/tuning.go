package ball

// These constants are empirical. No bound's validity rests on any of them.
const (
	windowSample  = 128  // balls that the window's margin is estimated from
	longestRadius = 10   // in median radii; a longer radius widens the window no further
	thinChord     = 1e-6 // of the window; rounding may have made a shorter stretch of a wall

	// The window holds all of a ball if there are at most fewBalls, or if its radius is at most
	// this share of the span of the centres.
	fewBalls, smallRadius = 32, 0.2

	// A column has common values if the centres take at most mostLevels values on it, and
	// there are centresPerLevel centres for each.
	mostLevels, centresPerLevel = 16, 4
	// With fewestSnappedAxes or more, an answer gains the deepest point at those values, and
	// up to mostSnapped others.
	fewestSnappedAxes, mostSnapped = 4, 16
)
