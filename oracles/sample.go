package oracles

import (
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Sample is the whole body of a family's Sample method, and needs only membership.
// Points of a large range are uniform. A small range is first found, with the help
// of CutLine and ClassifyBox where the family has them, and then explored from
// there. A range that is not found within a fixed effort gets no points.
func Sample(ctx context.Context, ranges core.Membership, draws []core.Draw, seed uint64) ([]core.Points, error) {
	return sampleWithin(ctx, ranges, draws, seed, samplerEffort)
}

// sampling is one call of the sampler under way.
type sampling struct {
	ranges core.Membership
	space  core.Space
	random *rand.Rand
	quotas []*quota
	// effort is what each way of finding small ranges may spend.
	effort int64
}

// quota gathers the points of one range, for all of its draws.
type quota struct {
	index  int
	want   int
	points core.Points
	empty  bool // the range is proven to have no point
}

func (q *quota) short() bool   { return q.points.Len() < q.want }
func (q *quota) missing() bool { return q.points.Len() == 0 && !q.empty }

func sampleWithin(
	ctx context.Context, ranges core.Membership, draws []core.Draw, seed uint64, effort int64,
) ([]core.Points, error) {
	s := &sampling{ranges: ranges, space: ranges.Space(), random: newRandom(seed), effort: effort}
	if len(s.space) == 0 {
		return nil, errors.New("the ranges have no axes")
	}
	if err := validate.Draws(ranges, draws); err != nil {
		return nil, err
	}
	byRange := make(map[int]*quota)
	total := 0
	for _, draw := range draws {
		if draw.Range == core.Anywhere || draw.Count == 0 {
			continue
		}
		if byRange[draw.Range] == nil {
			byRange[draw.Range] = &quota{index: draw.Range, points: core.Points{Dim: len(s.space)}}
			s.quotas = append(s.quotas, byRange[draw.Range])
		}
		byRange[draw.Range].want += draw.Count
		total += draw.Count
	}
	if len(s.quotas) > 0 {
		if err := s.fill(ctx, total); err != nil {
			return nil, err
		}
	}
	samples := make([]core.Points, len(draws))
	for k, draw := range draws {
		samples[k].Dim = len(s.space)
		if draw.Range == core.Anywhere {
			samples[k] = uniformPoints(s.space, draw.Count, s.random)
		} else if q := byRange[draw.Range]; q != nil {
			count := min(draw.Count, q.points.Len())
			samples[k] = q.points.Slice(0, count)
			q.points = q.points.Slice(count, q.points.Len())
		}
	}
	return samples, ctx.Err()
}

// fill gathers the points of every quota. Uniform points serve the large ranges. Then three
// searches look for a first point in each of the others, and walks from there give the rest.
func (s *sampling) fill(ctx context.Context, total int) error {
	// Several times the points wanted, so that ranges seldom share one.
	pool := uniformPoints(s.space, min(max(poolPerPoint*total, smallestFirstPool), largestFirstPool), s.random)
	if err := s.distribute(ctx, s.quotas, pool); err != nil {
		return err
	}
	for _, find := range []func(context.Context) error{s.findOnLines, s.findInBoxes, s.findInPools} {
		if err := find(ctx); err != nil {
			return err
		}
	}
	return s.fillByWalks(ctx)
}

func (s *sampling) quotasThat(test func(*quota) bool) []*quota {
	var chosen []*quota
	for _, q := range s.quotas {
		if test(q) {
			chosen = append(chosen, q)
		}
	}
	return chosen
}

func indexes(quotas []*quota) []int {
	list := make([]int, len(quotas))
	for k, q := range quotas {
		list[k] = q.index
	}
	return list
}

// distribute gives each range the points of a pool that it holds, up to its quota.
func (s *sampling) distribute(ctx context.Context, quotas []*quota, pool core.Points) error {
	for len(quotas) > 0 && pool.Len() > 0 {
		batch := quotas[:min(len(quotas), 1+mostBits/pool.Len())]
		quotas = quotas[len(batch):]
		inside, err := checked.Contains(ctx, s.ranges, indexes(batch), pool)
		if err != nil {
			return err
		}
		for r, q := range batch {
			s.take(q, pool, inside.Row(r))
		}
	}
	return nil
}

// take fills a quota from the points of a pool whose bits are set. It starts at a random word
// and bit, so that ranges that overlap do not all take the same points.
func (s *sampling) take(q *quota, pool core.Points, row []uint64) {
	start := s.random.IntN(len(row))
	turn := s.random.IntN(64)
	for step := 0; step < len(row) && q.short(); step++ {
		k := (start + step) % len(row)
		for word := bits.RotateLeft64(row[k], -turn); word != 0 && q.short(); word &= word - 1 {
			bit := (bits.TrailingZeros64(word) + turn) % 64
			q.points.Append(pool.At(64*k + bit))
		}
	}
}
