package model

import "gonum.org/v1/gonum/stat/distuv"

// promisedShare of the true values should lie in their intervals.
const promisedShare = 0.9

// Failed reports whether the intervals held clearly less often than they promise: by more than chance
// explains, and by enough to matter.
func (r RangeMetrics) Failed() bool {
	const tolerance, rarely = 0.03, 0.005
	held := distuv.Binomial{N: float64(r.Queries), P: promisedShare}
	// Half a query keeps rounding from making the count one less.
	return r.Queries > 0 && r.Held < promisedShare-tolerance && held.CDF(r.Held*held.N+0.5) < rarely
}

// LookBlind reports whether far more of some answers are to nearly empty queries than the
// calibration's were. One such query may be about something rare that exists, as the workload's
// were. Many suggest that they were written without regard to the rows, and then the correction
// makes them worse.
func (m *Model) LookBlind(answers []Answer) bool {
	const leastRatio, rarely = 1.5, 1e-4
	if m.calibration == nil || m.calibration.Support == nil {
		return false
	}
	var faint float64
	for _, a := range answers {
		if a.faint {
			faint++
		}
	}
	usual := distuv.Binomial{N: float64(len(answers)), P: m.calibration.Support.FaintShare}
	return faint > leastRatio*usual.Mean() && usual.Survival(faint-1) < rarely
}
