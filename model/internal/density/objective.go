package density

import "math"

// objective is the sum of the squared differences of (selectivity + offset)^lossPower,
// which lies between absolute and relative error.
type objective struct {
	// offset is about half a row, below which differences mean little.
	offset float64
}

// powers returns a query's estimate e and label s as the objective compares them: plus the
// offset, and raised to the power. Shifted is the estimate plus the offset.
func (o *objective) powers(q query, estimate float64) (e, s, shifted float64) {
	offset := o.offset
	if q.label == 0 && !q.sampled {
		offset *= emptyOffsetShare
	}
	power := func(x float64) float64 { return math.Exp(lossPower * math.Log(x)) }
	shifted = max(estimate, 0) + offset
	return power(shifted), power(q.label + offset), shifted
}

// weight is how much a query counts once the given share of the steps is done. Statistics
// fade during the second half, so that the exact labels have the last word.
func (q query) weight(done float64) float64 {
	switch {
	case !q.sampled:
		return 1
	case done == 1:
		return 0
	}
	return statisticsWeight * math.Pow(statisticsFade, max(0, 2*done-1))
}

// value is the objective of the exact queries.
func (o *objective) value(queries []query, estimates []float64) float64 {
	var total float64
	for i, q := range queries {
		if e, s, _ := o.powers(q, estimates[i]); !q.sampled {
			total += (e - s) * (e - s)
		}
	}
	return total
}

// setSlopes sets dst to the objective's derivative in each estimate, up to a factor.
func (o *objective) setSlopes(dst []float64, queries []query, estimates []float64, done float64) {
	for i, q := range queries {
		e, s, shifted := o.powers(q, estimates[i])
		dst[i] = q.weight(done) * (e - s) * e / shifted
	}
}
