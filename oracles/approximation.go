package oracles

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// signedRanges are the ranges whose weights have one sign: the paper's w⁺ or w⁻.
type signedRanges struct {
	ranges []int
	weighted.Choice[float64]
}

func (s *solver) withSign(sign float64) *signedRanges {
	part := &signedRanges{make([]int, 0, len(s.active)), weighted.WithRoom[float64](len(s.active))}
	for _, i := range s.active {
		if w := sign * s.query.Weights[i]; w > 0 {
			part.ranges = append(part.ranges, i)
			part.Add(w)
		}
	}
	return part
}

// draw picks ranges in proportion to their weights, with replacement.
func (r *signedRanges) draw(count int, random *rand.Rand) []int {
	if len(r.ranges) == 0 {
		return nil
	}
	picks := r.Stratified(count, random)
	for k, at := range picks {
		picks[k] = r.ranges[at]
	}
	return picks
}

// repeats is how many samples are solved: O(log n), so that one is likely good.
func (s *solver) repeats() int { return max(2, bits.Len(uint(len(s.active)))/4) }

// sampleSize is how many ranges of each sign make an ε-approximation, for the ε
// that Slack allows or the least that Effort pays for. It is 0 where all the
// samples together would be no smaller than the query itself.
func (s *solver) sampleSize() int {
	size := float64(s.query.Effort / int64(2*s.repeats()*effortPerRange))
	if epsilon := s.query.Slack / s.norm; epsilon > 0 {
		size = min(size, 1/(epsilon*epsilon))
	}
	size = max(size, smallestSample)
	if 2*size*float64(s.repeats()) >= float64(len(s.active)) {
		return 0
	}
	return int(size)
}

// solveSamples is the approximate deepest point of the paper's Section 3: it draws
// ε-approximations of the positive and of the negative weights, solves that sample
// exactly, and repeats. The paper keeps the candidate of median depth; here each is
// measured on all the ranges, and the deepest wins. A sample's bound holds only with
// high probability, so it is not used.
func (s *solver) solveSamples(ctx context.Context, exact Prover) error {
	size, repeats := s.sampleSize(), s.repeats()
	positive, negative := s.withSign(1), s.withSign(-1)
	q := core.DepthQuery{
		Weights: make([]float64, len(s.query.Weights)),
		Oracle:  core.OracleExact,
		Prove:   true,
		Slack:   s.norm / math.Sqrt(float64(size)) / 4, // small beside the sampling error
		Effort:  max(s.query.Effort/int64(repeats), 1),
	}
	for range repeats {
		clear(q.Weights)
		for _, i := range positive.draw(size, s.random) {
			q.Weights[i] += positive.Total() / float64(size)
		}
		for _, i := range negative.draw(size, s.random) {
			q.Weights[i] -= negative.Total() / float64(size)
		}
		q.Seed = s.random.Uint64()
		if _, err := s.ask(ctx, exact, q); err != nil {
			return err
		}
	}
	return nil
}
