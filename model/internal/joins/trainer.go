package joins

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// span is some rows of the trainer's shares, which sum to 1 in each component.
type span struct{ first, end int32 }

func (s span) of(shares []kernel.Lanes) []kernel.Lanes { return shares[s.first:s.end] }

// column has a row of shares for each of its groups.
type column struct {
	*density.Cut
	span
}

// trainer holds a model while it is fitted.
type trainer struct {
	network
	// sizes has each table's rows, or 0 where those are learned.
	sizes   []float64
	columns [][]column
	// links have a row for each component of the parent, and a last one for no parent.
	links []span
	// spans lists those of the columns and of the links.
	spans []span
	// shares has the learned rows, and then as many again: a column's running sums, with which a
	// run of groups takes two terms however long it is. The terms of summing make those.
	shares             []kernel.Lanes
	learned            int32
	summing, unsumming []kernel.Term

	// The gradient for the network's rows is for their logarithms.
	ofNetwork                network
	ofShares                 []kernel.Lanes
	shareMoments, rowMoments moments
	// batchShare is the share of the labels that a step sees.
	batchShare float32

	// The rest is the working memory of one example.
	pass
	factors, ofFactors, products, conditions []kernel.Lanes
	sums, ones, ofScales                     []float32
	ofColumns                                kernel.Combination
}

// moments are Adam's.
type moments struct{ mean, square []kernel.Lanes }

func newMoments(rows int) moments {
	return moments{make([]kernel.Lanes, rows), make([]kernel.Lanes, rows)}
}

// upTo returns the row that holds a column's running sum, up to and with the given row.
func (t *trainer) upTo(row int32) int32 { return t.learned + row }

// resize returns a list of the given length. Unlike [kernel.Resize], it keeps the entries when the
// list has to grow.
func resize[T any](list []T, length int) []T {
	if length <= cap(list) {
		return list[:length]
	}
	return slices.Grow(list[:cap(list)], length)[:length]
}

// derive brings all that follows from the learned shares and rows up to date, and clears the gradients.
func (t *trainer) derive() {
	clear(t.shares[t.learned:])
	kernel.Accumulate(t.shares, t.shares, t.summing)
	for l, link := range t.links {
		t.setLink(l, link.of(t.shares))
	}
	clear(t.ofShares)
	clear(t.ofNetwork.rows)
	clear(t.ofNetwork.partners)
}

// estimate returns an example's count, and keeps what its gradient needs.
func (t *trainer) estimate(e *example) float64 {
	for _, p := range e.pieces {
		e.terms[p.term].Scale = p.cut.Share(p.Piece)
	}
	t.factors = resize(t.factors, int(e.factors)+1)
	if e.factors > 0 {
		kernel.Combine(t.factors[1:], t.shares, e.terms)
	}
	t.products, t.sums = resize(t.products, len(e.owners)), resize(t.sums, len(e.owners))
	kernel.Multiply(t.products, t.sums, t.factors, e.products)
	t.start(len(e.nodes))
	if len(e.owners) == len(e.nodes) {
		copy(t.beliefs, t.products)
	} else {
		t.sumProducts(e)
	}
	return float64(t.count(&t.network, e.nodes))
}

// sumProducts sets the beliefs of a query in which some condition is a union of several products.
func (t *trainer) sumProducts(e *example) {
	clear(t.beliefs)
	for r, node := range e.owners {
		for k, p := range &t.products[r] {
			t.beliefs[node][k] += p
		}
	}
	t.conditions = append(t.conditions[:0], t.beliefs...)
}

// addGradient follows estimate, and adds to the gradients, given that for the count.
func (t *trainer) addGradient(e *example, ofCount float32) {
	t.pull(&t.network, &t.ofNetwork, e.nodes, ofCount)
	if e.factors == 0 {
		return
	}
	ofProducts := t.blame
	if len(e.owners) > len(e.nodes) {
		// Each product takes its part of its node's blame.
		ofProducts = t.products
		for r, node := range e.owners {
			for k := range width {
				ofProducts[r][k] *= t.blame[node][k] / t.conditions[node][k]
			}
		}
	}
	for len(t.ones) < len(e.owners) {
		t.ones = append(t.ones, 1)
	}
	t.ofFactors, t.ofScales = resize(t.ofFactors, len(t.factors)), resize(t.ofScales, len(e.terms))
	kernel.Distribute(t.ofFactors, ofProducts, t.ones, e.products)
	c := &t.ofColumns
	c.Rows, c.LogGradient, c.Terms, c.ScaleGradient = t.factors[1:], t.ofFactors[1:], e.terms, t.ofScales
	c.Backward()
	for _, p := range e.pieces {
		p.cut.AddGradient(p.Piece, t.ofScales[p.term])
	}
}

// learn adds the gradient of one example's loss, which is √(miss² + knee²) for the miss of its
// count's logarithm.
func (t *trainer) learn(e *example) {
	const least, most = 1e-12, 1e22 // beyond these, the kernels' limits spoil the gradient
	count := t.estimate(e)
	if !(least < count && count < most) {
		return
	}
	miss := math.Log(count+offsetRows) - e.target
	slope := e.weight * miss / math.Sqrt(float64(miss*miss)+lossKnee*lossKnee)
	if miss < 0 {
		// With the offset, a count far below one row would hardly be raised.
		t.addGradient(e, float32(slope/count))
	} else {
		t.addGradient(e, float32(slope/(count+offsetRows)))
	}
}

// gather carries the gradients for the running sums and the links' matrices back to what is learned.
func (t *trainer) gather() {
	kernel.Accumulate(t.ofShares, t.ofShares, t.unsumming)
	for l, link := range t.links {
		t.pullLink(l, &t.ofNetwork, link.of(t.ofShares))
	}
}

// step moves the shares and rows against their gradients, after so many earlier steps. Pace
// scales the rates.
func (t *trainer) step(earlier int, pace float64) {
	t.gather()
	for _, s := range t.spans {
		kernel.SoftmaxGradient(s.of(t.ofShares), s.of(t.shares))
	}
	m := t.shareMoments
	newAdam(earlier, pace*shareRate, damping).Step(t.shares[:t.learned], m.mean, m.square, t.ofShares)
	for _, s := range t.spans {
		kernel.Normalize(s.of(t.shares), leastShare)
	}
	t.stepRows(newAdam(earlier, pace*rowsRate, damping))
	if (earlier+1)%stepsPerCellStep == 0 {
		turns, weight := earlier/stepsPerCellStep, float64(t.batchShare)*stepsPerCellStep
		ofValues := density.Motion{Adam: newAdam(turns, pace*valueRate, cellDamping), Pull: weight * valuePull}
		ofOthers := density.Motion{Adam: newAdam(turns, pace*cellRate, cellDamping), Pull: weight * cellPull}
		for _, c := range slices.Concat(t.columns...) {
			c.Step(ofValues, ofOthers)
		}
	}
	t.derive()
}

// stepRows keeps each table's size where that is known.
func (t *trainer) stepRows(adam *kernel.Adam) {
	for i, size := range t.sizes {
		if size > 0 {
			gradient := &t.ofNetwork.rows[i]
			perRow := gradient.Sum() / float32(size)
			for k, rows := range &t.rows[i] {
				gradient[k] -= float32(perRow * rows)
			}
		}
	}
	adam.Step(t.rows, t.rowMoments.mean, t.rowMoments.square, t.ofNetwork.rows)
	for i, size := range t.sizes {
		scale := float32(1)
		if size > 0 {
			scale = float32(size) / t.rows[i].Sum()
		}
		for k, rows := range &t.rows[i] {
			t.rows[i][k] = clampRows(rows * scale)
		}
	}
}

// clampRows keeps well within what a model may have, so that rounding stays within it too.
func clampRows(rows float32) float32 { return min(max(rows, 2*fewestRows), mostRows/2) }

// newAdam returns a step after so many earlier ones. The first few average all the gradients so
// far, which spares a correction for the moments' start at 0.
func newAdam(earlier int, rate, damping float64) *kernel.Adam {
	even := float64(earlier) / float64(earlier+1)
	mean, square := float32(min(meanMemory, even)), float32(min(squareMemory, even))
	return &kernel.Adam{
		KeepMean: mean, TakeMean: 1 - mean, KeepSquare: square, TakeSquare: 1 - square,
		Damping: float32(damping), Rate: float32(rate),
	}
}
