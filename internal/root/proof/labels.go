package proof

import (
	"math"
	"math/big"
	"slices"

	"github.com/selfit-dev/selfit/internal/root/problem"
	"github.com/selfit-dev/selfit/prove"
)

// labelsOf returns the exact label of each of a problem's queries, as a share of the final table.
func (o Options) labelsOf(p *problem.Problem) []problem.ExactLabel {
	labels := p.ExactLabels()
	for i := range labels {
		label := &labels[i]
		if o.Tolerance != nil {
			label.Tolerance = problem.Decimal(*o.Tolerance)
			label.Loosest = label.Tolerance
		}
		if p.Grew() { // the file has shares of the table of their time
			scale := big.NewRat(p.Sizes[i], p.TotalRows)
			label.Value = new(big.Rat).Mul(label.Value, scale)
			label.Tolerance = new(big.Rat).Mul(label.Tolerance, scale)
			label.Loosest = new(big.Rat).Mul(label.Loosest, scale)
		}
	}
	return labels
}

// workloadOf gives each of a problem's ranges its label. A new query has none.
func workloadOf(p *problem.Problem, ofQueries []problem.ExactLabel) prove.Workload {
	labels := make([]prove.Label, len(p.Labels))
	for i, label := range ofQueries {
		labels[i] = label.Label
	}
	for _, share := range p.Selectivities[len(labels):] { // the earlier sizes of a table that grew
		rows := math.Round(share * float64(p.TotalRows))
		size := prove.Count(int64(rows), p.TotalRows)
		size.Trusted = true
		labels = append(labels, size)
	}
	return prove.Workload{Family: p.Family, Labels: labels}
}

// shortenedIn returns a query of a conflict whose label is shortened, if the conflict would be
// none with each label only as exact as it is written. Otherwise it returns -1.
func shortenedIn(c prove.Conflict, labels []problem.ExactLabel) int {
	heaviest := max(slices.Max(c.Weights), -slices.Min(c.Weights))
	excess := new(big.Rat).Set(c.Excess)
	shortened := -1
	for k, i := range c.Ranges {
		if i >= len(labels) {
			continue // an earlier size of the table is exact
		}
		share := big.NewRat(max(c.Weights[k], -c.Weights[k]), heaviest)
		excess.Sub(excess, share.Mul(share, labels[i].Loosest))
		if labels[i].Shortened() {
			shortened = i
		}
	}
	if excess.Sign() > 0 {
		return -1
	}
	return shortened
}
