package augment

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// span is the epochs from first to last, and a bound on the depth of their points.
type span struct {
	first, last int
	bound       float64
}

// noEpoch is the epoch of a point that was not found for any one.
const noEpoch = -1

// arrivalSearch is one call to Deepest.
type arrivalSearch struct {
	*withArrival
	query core.DepthQuery
	// base is the depth that each epoch has from the ranges of the earlier sizes.
	base   []float64
	random *rand.Rand
	answer core.DepthAnswer
}

// Deepest searches for a deep point, and then proves a bound if the query asks for one.
func (f *withArrival) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	s := &arrivalSearch{
		withArrival: f,
		query:       q,
		base:        make([]float64, len(f.sizes)),
		random:      rand.New(rand.NewPCG(q.Seed, epochStream)),
		answer:      noAnswer(),
	}
	s.query.Hints = f.innerPoints(q.Hints)
	// A row is in the range of its own epoch's size, and in those of all the later ones.
	for epoch := len(f.sizes) - 2; epoch >= 0; epoch-- {
		s.base[epoch] = s.base[epoch+1] + q.Weights[f.inner.Len()+epoch]
	}
	if err := s.search(ctx); err != nil {
		return s.answer, err
	}
	s.answer.Bound = math.Inf(1)
	if !proving(q) {
		return s.answer, nil
	}
	bound, err := s.prove(ctx)
	if err != nil {
		return s.answer, err
	}
	s.answer.Bound = max(bound, s.answer.Depth)
	return s.answer, nil
}

// search alternates between the best point of an epoch and the best epoch of a point. It takes
// turns between a random epoch and that of the deepest point so far.
func (s *arrivalSearch) search(ctx context.Context) error {
	if err := s.offerAll(ctx, s.query.Hints, noEpoch); err != nil {
		return err
	}
	s.answer.Others = core.Points{} // of the hints, only the deepest is worth passing on
	for call := range min(searchCalls, len(s.sizes)) {
		epoch := s.random.IntN(len(s.sizes))
		if call%2 == 1 || call == 0 && s.answer.Point != nil {
			epoch, _ = slices.BinarySearch(s.sizes, int64(s.answer.Point[s.axis]))
		}
		if _, err := s.solve(ctx, epoch, epoch, false); err != nil {
			return err
		}
	}
	return nil
}

// prove returns a bound on every depth, by branch and bound. It keeps halving the span of epochs
// that has the highest bound.
func (s *arrivalSearch) prove(ctx context.Context) (float64, error) {
	if len(s.sizes) == 1 {
		only, err := s.solve(ctx, 0, 0, true)
		return only.bound, err
	}
	open := []span{{first: 0, last: len(s.sizes) - 1, bound: math.Inf(1)}}
	for calls := 0; calls < proofCalls; calls += 2 {
		highest := open[0]
		closeEnough := highest.bound <= s.answer.Depth+s.query.Slack
		if highest.first == highest.last || closeEnough {
			break
		}
		middle := (highest.first + highest.last) / 2
		earlier, err := s.solve(ctx, highest.first, middle, true)
		if err != nil {
			return 0, err
		}
		later, err := s.solve(ctx, middle+1, highest.last, true)
		if err != nil {
			return 0, err
		}
		open = append(open[1:], earlier, later)
		slices.SortStableFunc(open, func(a, b span) int { return cmp.Compare(b.bound, a.bound) })
	}
	return open[0].bound, nil
}

// solve asks the inner oracle about a span of epochs. A range that sees only some of them counts
// only if that adds to the depth, so the bound holds for them all.
func (s *arrivalSearch) solve(ctx context.Context, first, last int, prove bool) (span, error) {
	q := s.query
	q.Prove = prove
	q.Seed = s.random.Uint64()
	q.Weights = slices.Clone(q.Weights[:s.inner.Len()])
	for i, w := range q.Weights {
		seesNone, seesAll := s.lastEpoch[i] < first, s.lastEpoch[i] >= last
		if seesNone || !seesAll && w < 0 {
			q.Weights[i] = 0
		}
	}
	found, err := s.inner.Deepest(ctx, q)
	if err != nil {
		return span{}, err
	}
	bound := min(found.Bound, positiveSum(q.Weights)) + slices.Max(s.base[first:last+1])
	return span{first, last, bound}, s.offerAll(ctx, allPoints(found), first)
}

// offerAll offers each of the inner family's points in its best epoch, and the first also in the
// epoch that it was found for.
func (s *arrivalSearch) offerAll(ctx context.Context, points core.Points, foundFor int) error {
	weights, epochs := s.query.Weights[:s.inner.Len()], len(s.sizes)
	// Each point first gets, for each epoch, the weight of its queries that see no later one.
	depths := make([]float64, points.Len()*epochs)
	addWeight := func(i, p int) { depths[p*epochs+s.lastEpoch[i]] += weights[i] }
	if err := visitMembers(ctx, s.inner, weights, points, addWeight); err != nil {
		return err
	}
	for p := range points.Len() {
		// Its depth in an epoch is the sum of those from that epoch on.
		byEpoch := depths[p*epochs : (p+1)*epochs]
		sum := 0.0
		for epoch := epochs - 1; epoch >= 0; epoch-- {
			sum += byEpoch[epoch]
			byEpoch[epoch] = sum + s.base[epoch]
		}
		best := slices.Index(byEpoch, slices.Max(byEpoch))
		s.offerIn(points.At(p), best, byEpoch[best])
		if p == 0 && foundFor != noEpoch && foundFor != best {
			s.offerIn(points.At(p), foundFor, byEpoch[foundFor])
		}
	}
	return nil
}

// offerIn offers one of the inner family's points as a random row of an epoch.
func (s *arrivalSearch) offerIn(point []float64, epoch int, depth float64) {
	var before int64
	if epoch > 0 {
		before = s.sizes[epoch-1]
	}
	row := before + 1 + s.random.Int64N(s.sizes[epoch]-before)
	offer(&s.answer, s.arriving(point, row), depth)
}
