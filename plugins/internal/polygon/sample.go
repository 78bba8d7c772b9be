package polygon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/base/shortlist"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Sample is even by area, which on the globe is area on the sphere. Each point alone is a fair
// draw, and the points of one draw keep apart, so they measure an area with little error.
func (f *family) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	if err := cmp.Or(validate.Draws(f, draws), ctx.Err()); err != nil {
		return nil, err
	}
	samples := make([]core.Points, len(draws))
	err := parallel.For(ctx, len(draws), func(k int) error {
		t, err := f.tilingOf(ctx, draws[k].Range)
		if err != nil {
			return err
		}
		random := rand.New(rand.NewPCG(seed, shortlist.Hash(uint64(k))))
		samples[k], err = t.sample(ctx, draws[k].Count, random)
		return err
	})
	if err != nil {
		return nil, err
	}
	return samples, nil
}

// tiling is the part of a region that lies within a box of the space, as trapezoids.
type tiling struct {
	*surface
	region *region // or nil for the whole box
	within box

	trapezoids []trapezoid // from left to right
	// A trapezoid's weight is the area that it would have if it were all stretched as much as it is anywhere.
	weights weighted.Choice[float64]
	starts  []float64 // the total weight before each, and then that of all
}

// tilingOf returns the part of a range that is in the window, or failing that in the domain.
func (f *family) tilingOf(ctx context.Context, i int) (*tiling, error) {
	if i == core.Anywhere {
		return f.newTiling(ctx, nil, f.window())
	}
	if t := f.tilings[i].Load(); t != nil {
		return t, nil
	}
	t, err := f.newTiling(ctx, f.regions[i], f.window())
	if err == nil && len(t.trapezoids) == 0 {
		t, err = f.newTiling(ctx, f.regions[i], f.domain())
	}
	if errors.Is(err, errTangled) {
		return nil, &core.RangeError{Record: i, Err: fmt.Errorf("%w; check the order of its points", err)}
	}
	if err != nil {
		return nil, err
	}
	f.tilings[i].Store(t)
	return t, nil
}

func (s *surface) newTiling(ctx context.Context, r *region, within box) (*tiling, error) {
	var regions []*region
	if r != nil {
		regions = append(regions, r)
	}
	frame, _ := s.fold(within)
	o, err := s.newOverlay(ctx, regions, frame)
	if err != nil {
		return nil, err
	}
	t := &tiling{surface: s, region: r, within: within, starts: []float64{0}}
	inRegion := o.totals([]int64{1, 0}) // if there is no region, the frame gets the 1
	for _, piece := range o.trapezoids {
		if inRegion[piece.cell] == 1 {
			t.trapezoids = append(t.trapezoids, piece)
			t.weights.Add(piece.area() * s.stretch(piece.nearestToZero()))
			t.starts = append(t.starts, t.weights.Total())
		}
	}
	return t, nil
}

// sample lays a Fibonacci lattice on the unit square, shifts it at random, and maps it onto the
// trapezoids. It returns fewer points than were asked for only if the region has next to none.
func (t *tiling) sample(ctx context.Context, count int, random *rand.Rand) (core.Points, error) {
	points := core.MakePoints(len(t.space), count)
	shift := random.Float64()
	heights := weighted.Sequence(random.Uint64())
	found, failed := 0, 0
	for k := 0; k < count && failed <= found+mostFailures; k++ {
		if k%stepsPerCheck == 0 && ctx.Err() != nil {
			return core.Points{}, ctx.Err()
		}
		coords := points.At(found)
		for j := range coords { // this matters for the axes that the regions ignore
			coords[j] = coord.Random(&t.space[j], core.Everything(), random.Float64())
		}
		// A point that is turned down is replaced by an independent one, which keeps the draw fair.
		ok := t.try(coords, (float64(k)+shift)/float64(count), heights.Next(), random)
		for tries := 1; !ok && tries < mostTries; tries++ {
			ok = t.try(coords, random.Float64(), random.Float64(), random)
		}
		if ok {
			found++
		} else {
			failed++
		}
	}
	return points.Slice(0, found), nil
}

// try moves a point to the place that (u, v) in the unit square stands for, and reports
// whether to keep it.
func (t *tiling) try(coords []float64, u, v float64, random *rand.Rand) bool {
	if len(t.trapezoids) == 0 {
		return t.region == nil // a window that is all off the map is drawn from as it is
	}
	position := u * t.weights.Total()
	k := t.weights.At(position)
	piece := &t.trapezoids[k]
	p := piece.at(min((position-t.starts[k])/(t.starts[k+1]-t.starts[k]), 1), v)
	if random.Float64()*t.stretch(piece.nearestToZero()) > t.stretch(p.y) {
		return false // parallels are shorter towards the poles
	}
	t.unfold(coords, p, t.within)
	// Rounding may have carried the point over an edge.
	return t.region == nil || t.region.holds(t.place(coords))
}
