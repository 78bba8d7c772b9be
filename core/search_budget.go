package core

// A budget sets the length of a round, and says when to give up. It counts work and
// never time, so that fits repeat.
type budget struct {
	steps int // of descent, in a round
	// work counts entries of the bit matrix, once for each step of descent.
	work float64
	// record is the gap at the last round that made real progress, or 0 before any.
	record float64
	// idle is the number of rounds since then.
	idle    int
	lastGap float64
}

// adjust lengthens rounds while they are slow for want of descent, and shortens
// them while they are slow for want of points.
func (b *budget) adjust(gap float64, descentLags bool) {
	switch {
	case !descentLags:
		b.steps = max(minSteps, b.steps*shorterRoundPercent/100)
	case gap > slowRound*b.lastGap:
		b.steps = min(maxSteps, b.steps*longerRoundPercent/100)
	}
	b.lastGap = gap
	b.idle++
	if b.record == 0 || gap < newRecord*b.record {
		b.record = gap
		b.idle = 0
	}
}

// exhausted reports whether rounds have stopped helping, or have used up the work allowed:
// some tens of seconds, and more for a large workload.
func (b *budget) exhausted(queries int) bool {
	return b.idle > searchPatience || b.work > searchWork+searchWorkPerQuery*float64(queries)
}
