package oracles

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
)

// urn holds the ranges whose weights have one sign.
type urn struct {
	ranges []int
	sums   []float64 // of the weights' sizes so far
}

func (h *hunt) newUrn(sign float64) urn {
	u := urn{make([]int, 0, len(h.active)), make([]float64, 0, len(h.active))}
	for _, i := range h.active {
		if w := sign * h.query.Weights[i]; w > 0 {
			u.ranges, u.sums = append(u.ranges, i), append(u.sums, u.total()+w)
		}
	}
	return u
}

func (u urn) total() float64 {
	if len(u.sums) == 0 {
		return 0
	}
	return u.sums[len(u.sums)-1]
}

// draw picks ranges in proportion to their weights, with replacement. It takes one
// from each equal share of the total, which varies less than independent picks.
func (u urn) draw(count int, random *rand.Rand) []int {
	if len(u.ranges) == 0 {
		return nil
	}
	picks, at := make([]int, count), 0
	for k := range picks {
		mark := (float64(k) + random.Float64()) / float64(count) * u.total()
		for at+1 < len(u.sums) && u.sums[at] <= mark {
			at++
		}
		picks[k] = u.ranges[at]
	}
	return picks
}

const (
	smallestSample = 256
	effortPerRange = 64 // the least that an exact oracle can do something with
)

// repeats is how many samples are solved: O(log n), so that one is likely good.
func (h *hunt) repeats() int { return max(2, bits.Len(uint(len(h.active)))/4) }

// sampleSize is how many ranges of each sign make an ε-approximation, for the ε
// that Slack allows or the least that Effort pays for. It is 0 where all the
// samples together would be no smaller than the query itself.
func (h *hunt) sampleSize() int {
	size := float64(h.query.Effort / int64(2*h.repeats()*effortPerRange))
	if epsilon := h.query.Slack / h.mass; epsilon > 0 {
		size = min(size, 1/(epsilon*epsilon))
	}
	size = max(size, smallestSample)
	if 2*size*float64(h.repeats()) >= float64(len(h.active)) {
		return 0
	}
	return int(size)
}

// solveSamples is the paper's oracle: it samples the positive and the negative
// weights, solves the sample, and repeats. Each candidate is measured on all the
// ranges. A sample's bound is only probable, and is thrown away.
func (h *hunt) solveSamples(ctx context.Context, exact Prover) error {
	size, repeats := h.sampleSize(), h.repeats()
	positive, negative := h.newUrn(1), h.newUrn(-1)
	q := core.DepthQuery{
		Weights: make([]float64, len(h.query.Weights)),
		Oracle:  core.OracleExact,
		Prove:   true,
		Slack:   h.mass / math.Sqrt(float64(size)) / 4, // small beside the sampling error
		Effort:  max(h.query.Effort/int64(repeats), 1),
	}
	for range repeats {
		clear(q.Weights)
		for _, i := range positive.draw(size, h.random) {
			q.Weights[i] += positive.total() / float64(size)
		}
		for _, i := range negative.draw(size, h.random) {
			q.Weights[i] -= negative.total() / float64(size)
		}
		q.Seed = h.random.Uint64()
		if _, err := h.ask(ctx, exact, q); err != nil {
			return err
		}
	}
	return nil
}
