package sql

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

func (f *family) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	if err := validate.Draws(f, draws); err != nil {
		return nil, err
	}
	s := sampler{space: f.preferred, random: rand.New(rand.NewPCG(seed, 0)), sides: make([]side, len(f.space))}
	samples := make([]core.Points, len(draws))
	for k, draw := range draws {
		source := &formula{}
		if draw.Range != core.Anywhere {
			source = &f.formulas[draw.Range]
		}
		var err error
		if samples[k], err = s.sample(ctx, source, draw.Count); err != nil {
			return nil, err
		}
	}
	return samples, ctx.Err()
}

// sampler draws a point by taking one branch of each OR, which leaves a set of
// values for each axis, and then one value from each set.
type sampler struct {
	space  core.Space
	random *rand.Rand
	sides  []side
}

func (s *sampler) sample(ctx context.Context, f *formula, count int) (core.Points, error) {
	points := core.Points{Dim: len(s.space), Coords: make([]float64, 0, count*len(s.space))}
	branches := f.isOr || len(f.parts) > 0
	for p := range count {
		if p%64 == 0 && ctx.Err() != nil {
			return points, ctx.Err()
		}
		// Without an OR there is one choice of sides, which serves for all the points.
		needsChoice := p == 0 || branches
		if needsChoice && !s.choose(f, branches) {
			break
		}
		for j := range s.sides {
			points.Coords = append(points.Coords, s.sides[j].draw(&s.space[j], s.random))
		}
	}
	return points, nil
}

// choose prepares sides whose points all lie in f, and reports whether it could.
func (s *sampler) choose(f *formula, branches bool) bool {
	sets := make([]set, len(s.space))
	for range branchAttempts {
		for j := range sets {
			sets[j] = wholeLine
		}
		if s.narrow(sets, f) {
			for j := range sets {
				s.sides[j].reset(&s.space[j], sets[j])
			}
			return true
		}
		if !branches {
			break
		}
	}
	return false
}

// narrow confines the sets to one branch of f. It may spoil them when it fails.
func (s *sampler) narrow(sets []set, f *formula) bool {
	tests := f.allTests()
	term := func(k int) bool {
		if k >= len(tests) {
			return s.narrow(sets, &f.parts[k-len(tests)])
		}
		j := tests[k].axis
		sets[j] = sets[j].intersect(tests[k].set)
		return slices.ContainsFunc(sets[j], func(v core.Interval) bool { return coord.Meets(&s.space[j], v) })
	}
	if !f.isOr {
		for k := range f.terms() {
			if !term(k) {
				return false
			}
		}
		return true
	}
	// Of an OR, take the first term that works, from a random one on.
	before := slices.Clone(sets)
	start := s.random.IntN(max(1, f.terms()))
	for k := range f.terms() {
		if term((start + k) % f.terms()) {
			return true
		}
		copy(sets, before)
	}
	return false
}

// side draws from a set, giving each interval its share of the window.
type side struct {
	intervals []core.Interval // those that meet the domain
	shares    weighted.Choice[float64]
}

func (d *side) reset(axis *core.Axis, s set) {
	d.intervals = d.intervals[:0]
	d.shares.Reset()
	for _, v := range s {
		if !coord.Meets(axis, v) {
			continue
		}
		switch size := share(axis, v); {
		case size > 0:
			d.shares.Add(size)
		case v == onlyNull || v.Min == v.Max && axis.Window.Holds(v.Min):
			d.shares.Add(pointShare)
		default:
			d.shares.Add(outsideShare)
		}
		d.intervals = append(d.intervals, v)
	}
}

func (d *side) draw(axis *core.Axis, random *rand.Rand) float64 {
	k := 0
	if len(d.intervals) > 1 {
		k = d.shares.Pick(random.Float64())
	}
	return coord.Random(axis, d.intervals[k], random.Float64())
}
