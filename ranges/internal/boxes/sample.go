package boxes

import (
	"context"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Sample implements [core.RangeFamily]. It finds points in every range that has
// any in the domain.
func (s *Set) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	if err := validate.Draws(s, draws); err != nil {
		return nil, err
	}
	total := 0
	for _, draw := range draws {
		total += draw.Count
	}
	dim := len(s.space)
	random := rand.New(rand.NewPCG(seed, 0))
	pool := core.MakePoints(dim, total)
	used := 0
	samples := make([]core.Points, len(draws))
	sides := make([]core.Interval, dim)
	var choice boxChoice
	for k, draw := range draws {
		choice.reset(s, draw.Range)
		start := used
		count := draw.Count
		if len(choice.boxes) == 0 {
			count = 0
		}
		for ; used < start+count; used++ {
			if used%1024 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			choice.pick(random).writeSides(sides)
			for j := range sides {
				pool.Coords[used*dim+j] = coord.Random(&s.space[j], sides[j], random.Float64())
			}
		}
		samples[k] = pool.Slice(start, used)
	}
	return samples, ctx.Err()
}

// writeSides writes the box as one interval an axis.
func (b Box) writeSides(sides []core.Interval) {
	for j := range sides {
		sides[j] = core.Everything()
	}
	for _, limit := range b {
		sides[limit.Axis] = limit.Interval
	}
}

// boxChoice picks among a range's boxes by volume.
type boxChoice struct {
	boxes   []Box // those that meet the domain
	volumes weighted.Choice[float64]
}

func (c *boxChoice) reset(s *Set, i int) {
	c.boxes = c.boxes[:0]
	c.volumes.Reset()
	if i == core.Anywhere {
		c.boxes = append(c.boxes, nil)
		return
	}
	for b := s.firstBox[i]; b < s.firstBox[i+1]; b++ {
		if !s.box(b).meets(s.space) {
			continue
		}
		volume := 1.0
		for _, limit := range s.box(b) {
			if share := s.share(limit); share > noWidth {
				volume *= share
			} else {
				volume *= thinnestShare
			}
		}
		c.boxes = append(c.boxes, s.box(b))
		c.volumes.Add(volume)
	}
}

func (c *boxChoice) pick(random *rand.Rand) Box {
	if len(c.boxes) == 1 {
		return c.boxes[0]
	}
	return c.boxes[c.volumes.Pick(random.Float64())]
}
