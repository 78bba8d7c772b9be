package oracles

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// climber is coordinate ascent with an exact line search: it improves a point along
// one axis at a time.
type climber struct {
	*solver
	cutter core.LineCutter
	spans  []core.Span
	line   line
	met    core.Points // where climbs ended; not yet measured
}

// climbFrom climbs in turn from seeds and from the best points, or later mutations of
// them, until the effort is spent or many starts in a row have gained nothing.
func (s *solver) climbFrom(ctx context.Context, cutter core.LineCutter, seeds core.Points, effort int64) error {
	c := &climber{solver: s, cutter: cutter}
	point := make([]float64, len(s.space))
	best := s.bestPoints()
	patience := leastPatience + len(s.active)/rangesPerPatience
	seeded, lastGain := 0, 0
	for start := 0; start-lastGain < patience; start++ {
		if start > 0 && s.spent >= effort {
			break
		}
		// Every other start is a seed. Those between are the best points, and then mutations.
		switch turn := start / 2; {
		case start%2 == 0 && turn < min(best.Len(), bestStarts):
			copy(point, best.At(turn))
		case start%2 == 0 && turn >= bestStarts:
			s.mutate(point, seeds)
		default:
			copy(point, seeds.At(seeded%seeds.Len()))
			seeded++
		}
		if err := c.climb(ctx, point, effort); err != nil {
			return err
		}
		if c.met.Len() >= climbsPerBatch {
			before := s.depth()
			if err := c.flush(ctx); err != nil {
				return err
			}
			if s.depth() > before {
				lastGain = start
			}
		}
	}
	return c.flush(ctx)
}

// flush measures the points that were met, as spans may be off by rounding.
func (c *climber) flush(ctx context.Context) error {
	c.chargePoints(c.met.Len())
	_, err := c.measure(ctx, c.met)
	c.met.Coords = c.met.Coords[:0]
	return err
}

// climb moves a point until no line through it has a deeper stretch. It makes one
// pass over the axes whatever the effort.
func (c *climber) climb(ctx context.Context, point []float64, effort int64) error {
	dim := len(point)
	first := c.random.IntN(dim)
	settled := 0 // the axes in a row along which the point is in the deepest stretch
	for k := 0; k < mostPasses*dim && settled < dim; k++ {
		if k >= dim && c.spent >= effort {
			break
		}
		gained, err := c.move(ctx, point, (first+k)%dim)
		if err != nil {
			return err
		}
		if gained {
			settled = 0
		}
		settled++
	}
	c.met.Append(point)
	return nil
}

// move puts one coordinate well inside the deepest stretch of its line, and
// reports whether that is deeper than where it was.
func (c *climber) move(ctx context.Context, point []float64, j int) (bool, error) {
	var err error
	if c.spans, err = c.cutter.CutLine(ctx, c.spans[:0], c.active, point, j); err != nil {
		return false, err
	}
	c.spent += int64(2*len(c.active) + 4*len(c.spans) + callEffort)
	axis := &c.space[j]
	c.line.reset(axis)
	var here float64 // the depth before the move
	for _, span := range c.spans {
		if span.Range < 0 || span.Range >= len(c.query.Weights) {
			return false, fmt.Errorf("the family's CutLine gave a span of range %d, but there are %d",
				span.Range, len(c.query.Weights))
		}
		weight := c.query.Weights[span.Range]
		c.line.add(span.Interval, weight)
		if span.Holds(point[j]) {
			here += weight
		}
	}
	stretch, depth := c.line.deepest()
	gained := depth > here+c.rounding()
	// Moving to a stretch that is only as deep gets a climb off a plateau.
	point[j] = wellInside(axis, stretch, c.random)
	return gained, nil
}

// wellInside returns a random value from the middle half of a stretch.
func wellInside(axis *core.Axis, stretch core.Interval, random *rand.Rand) float64 {
	if stretch.Max == core.Null {
		return core.Null
	}
	return coord.At(axis, coord.Near(axis, stretch), 0.25+random.Float64()/2)
}
