package oracles

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
	"github.com/selfit-dev/selfit/internal/base/shortlist"
)

// solver is one query under way.
type solver struct {
	ranges core.Membership
	space  core.Space
	query  core.DepthQuery
	active []int   // the ranges that have weight; never nil, which would mean all
	norm   float64 // Σ|weight|
	random *rand.Rand
	// best holds only points of the domain, with the depths that Contains gave.
	best  shortlist.List[float64, float64]
	bound float64 // on every depth; +Inf until one is proven
	spent int64   // the effort so far
}

// newSolver checks a query and measures its hints.
func newSolver(ctx context.Context, ranges core.Membership, q core.DepthQuery) (*solver, error) {
	space := ranges.Space()
	switch {
	case len(space) == 0:
		return nil, errors.New("the ranges have no axes")
	case len(q.Weights) != ranges.Len():
		return nil, fmt.Errorf("there are %d weights for %d ranges", len(q.Weights), ranges.Len())
	case q.Hints.Len() > 0 && q.Hints.Dim != len(space):
		return nil, fmt.Errorf("the hints have %d coordinates, but the ranges have %d", q.Hints.Dim, len(space))
	case !(q.Slack >= 0) || q.Effort < 0:
		return nil, fmt.Errorf("the slack is %v and the effort %d; neither may be below 0", q.Slack, q.Effort)
	case q.Oracle > core.OracleSearch:
		return nil, fmt.Errorf("there is no oracle %v", q.Oracle)
	}
	if q.Effort == 0 {
		q.Effort = core.DefaultEffort
	}
	s := &solver{
		ranges: ranges,
		space:  space,
		query:  q,
		active: make([]int, 0, min(len(q.Weights), 4096)),
		random: newRandom(q.Seed),
		bound:  math.Inf(1),
	}
	for i, w := range q.Weights {
		if w == 0 {
			continue
		}
		s.norm += math.Abs(w)
		if !(s.norm <= math.MaxFloat64) { // infinite or NaN
			return nil, fmt.Errorf("weight %d is %v; the weights and their sum must be finite", i, w)
		}
		s.active = append(s.active, i)
	}
	var hints core.Points
	s.appendInDomain(&hints, q.Hints)
	_, err := s.measure(ctx, hints)
	return s, err
}

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, shortlist.Hash(seed))) }

func (s *solver) appendInDomain(dst *core.Points, points core.Points) {
	for p := range points.Len() {
		if s.space.Holds(points.At(p)) {
			dst.Append(points.At(p))
		}
	}
}

// measurement is a point's depth, and a hash of the ranges that hold it.
type measurement struct {
	depth float64
	cell  uint64
}

func (m *measurement) add(i int, weight float64) {
	m.depth += weight
	m.cell += shortlist.Hash(uint64(i))
}

// measure asks Contains about points of the domain, and keeps the deepest.
func (s *solver) measure(ctx context.Context, points core.Points) ([]measurement, error) {
	measurements := make([]measurement, points.Len())
	if points.Len() > 0 && len(s.active) > 0 {
		inside, err := checked.Contains(ctx, s.ranges, s.active, points)
		if err != nil {
			return nil, err
		}
		for r, i := range s.active {
			weight, hash := s.query.Weights[i], shortlist.Hash(uint64(i))
			for k, word := range inside.Row(r) {
				for ; word != 0; word &= word - 1 {
					m := &measurements[64*k+bits.TrailingZeros64(word)]
					m.depth += weight
					m.cell += hash
				}
			}
		}
	}
	for p, m := range measurements {
		s.best.Offer(points.At(p), m.depth, m.cell)
	}
	return measurements, ctx.Err()
}

// chargePoints counts the effort of measuring a batch of points, in which each test counts half.
func (s *solver) chargePoints(count int) { s.spent += int64(count * len(s.active) / 2) }

// depth is the greatest measured so far.
func (s *solver) depth() float64 {
	if len(s.best) == 0 {
		return math.Inf(-1)
	}
	return s.best[0].Depth
}

// rounding is the tolerance within which two depths count as equal. It is half the worst
// error of one sum of the weights, which is usually more than the real error.
//
// It must not be too large, because answer lowers a bound by up to this much to meet the
// depth that was reached. The fit allows for sixteen times as much.
func (s *solver) rounding() float64 { return roundoff.Sum(len(s.active), s.norm) / 2 }

func (s *solver) bestPoints() core.Points {
	points := core.Points{Dim: len(s.space), Coords: make([]float64, 0, len(s.space)*len(s.best))}
	for _, entry := range s.best {
		points.Append(entry.Point)
	}
	return points
}

func (s *solver) answer() core.DepthAnswer {
	points, depth := s.bestPoints(), s.depth()
	answer := core.DepthAnswer{
		Point:  points.At(0),
		Depth:  depth,
		Bound:  s.bound,
		Others: points.Slice(1, points.Len()),
	}
	if s.bound-depth <= s.rounding() {
		answer.Bound = depth
	}
	return answer
}
