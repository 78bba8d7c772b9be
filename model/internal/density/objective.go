package density

import (
	"math"

	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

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
	return weighted.Total(o.values(queries, estimates))
}

// values returns each query's part of that.
func (o *objective) values(queries []query, estimates []float64) []float64 {
	values := make([]float64, len(queries))
	parallel.Spans(len(queries), queriesPerJob, func(start, end int) {
		for i := start; i < end; i++ {
			if e, s, _ := o.powers(queries[i], estimates[i]); !queries[i].sampled {
				values[i] = (e - s) * (e - s)
			}
		}
	})
	return values
}

// setSlopes sets dst to the objective's derivative in each estimate, up to a factor.
func (o *objective) setSlopes(dst []float64, queries []query, estimates []float64, done float64) {
	parallel.Spans(len(queries), queriesPerJob, func(start, end int) {
		for i := start; i < end; i++ {
			e, s, shifted := o.powers(queries[i], estimates[i])
			dst[i] = queries[i].weight(done) * (e - s) * e / shifted
		}
	})
}
