package conformance

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// holdForSamples checks a property that makes its own points.
func (s *suite) holdForSamples(ctx context.Context, p property) error {
	return s.eachSpace(ctx, func(t trial) error {
		t.points = core.Points{}
		return s.hold(ctx, t, p)
	})
}

func (s *suite) checkSampleInside(ctx context.Context) error {
	return s.holdForSamples(ctx, samplesInside)
}

func samplesInside(ctx context.Context, t trial) error {
	if _, err := t.family.Sample(ctx, nil, t.seed); err != nil {
		return err
	}
	draws := drawsOf(t.family.count, 6)
	slices.Reverse(draws)
	draws = append(draws, core.Draw{Range: core.Anywhere, Count: 6})
	draws = append(draws, core.Draw{Range: draws[0].Range, Count: 0})
	samples, err := t.family.Sample(ctx, draws, t.seed)
	if err != nil {
		return err
	}
	for d, sample := range samples {
		r := draws[d].Range
		for p := range sample.Len() {
			if !t.space().Holds(sample.At(p)) {
				return broken("Sample gave %s for range %d, which is outside the domain", show(sample.At(p)), r)
			}
		}
		if r == core.Anywhere || sample.Len() == 0 {
			continue
		}
		inside, err := t.family.Contains(ctx, []int{r}, sample)
		if err != nil {
			return err
		}
		for p := range sample.Len() {
			if !inside.Get(0, p) {
				return broken("Sample gave %s for range %d, which does not hold it", show(sample.At(p)), r)
			}
		}
	}
	return nil
}

// largeRange is a range that fills enough of the window for any sampler to hit.
type largeRange struct {
	index int
	// free lists the axes along which no one value has most of its volume.
	free []int
}

// largeRanges returns a few of the ranges that hold a twentieth of the window.
func largeRanges(ctx context.Context, t trial) ([]largeRange, error) {
	const (
		tested = 400
		most   = 12
	)
	even := evenPoints(t.space(), t.random(), tested)
	inside, err := t.family.Contains(ctx, nil, even)
	if err != nil {
		return nil, err
	}
	var large []largeRange
	for _, r := range t.random().Perm(t.family.count) {
		held := slices.DeleteFunc(upTo(even.Len()), func(p int) bool { return !inside.Get(r, p) })
		if len(held) >= tested/20 && len(large) < most {
			large = append(large, largeRange{r, freeAxes(gatherPoints(even, held))})
		}
	}
	return large, nil
}

// freeAxes lists the axes on which no more than a third of the points share one value.
func freeAxes(points core.Points) []int {
	return slices.DeleteFunc(upTo(points.Dim), func(j int) bool { return commonest(points, j) > points.Len()/3 })
}

// commonest counts the points that share the most frequent value of an axis.
func commonest(points core.Points, axis int) int {
	counts := make(map[float64]int)
	most := 0
	for p := range points.Len() {
		counts[points.At(p)[axis]]++
		most = max(most, counts[points.At(p)[axis]])
	}
	return most
}

// pooledSample makes the same draw several times, and joins the answers.
func pooledSample(ctx context.Context, t trial, draw core.Draw, times int, seed uint64) (core.Points, error) {
	samples, err := t.family.Sample(ctx, slices.Repeat([]core.Draw{draw}, times), seed)
	pool := core.Points{Dim: len(t.space())}
	for _, sample := range samples {
		pool.Coords = append(pool.Coords, sample.Coords...)
	}
	return pool, err
}

func (s *suite) checkSampleSeed(ctx context.Context) error {
	return s.holdForSamples(ctx, func(ctx context.Context, t trial) error {
		draws := append(drawsOf(t.family.count, 2), core.Draw{Range: core.Anywhere, Count: 2})
		sample := func() ([]core.Points, error) { return t.family.Sample(ctx, draws, t.seed) }
		if err := repeatable("Sample", sample); err != nil {
			return err
		}
		large, err := largeRanges(ctx, t)
		if err != nil {
			return err
		}
		anywhere := largeRange{core.Anywhere, freeAxes(evenPoints(t.space(), t.random(), 400))}
		for _, r := range append(large, anywhere) {
			draw := core.Draw{Range: r.index, Count: significant}
			one, err := pooledSample(ctx, t, draw, 1, t.seed)
			if err != nil {
				return err
			}
			other, err := pooledSample(ctx, t, draw, 1, t.seed+1)
			if err != nil {
				return err
			}
			if len(r.free) > 0 && one.Len() == significant && slices.Equal(one.Coords, other.Coords) {
				return broken("Sample gave the same %d points of range %d for seeds %d and %d",
					significant, r.index, t.seed, t.seed+1)
			}
		}
		return nil
	})
}

func (s *suite) checkSampleSpread(ctx context.Context) error {
	return s.holdForSamples(ctx, func(ctx context.Context, t trial) error {
		large, err := largeRanges(ctx, t)
		if err != nil {
			return err
		}
		const total = 2 * significant
		for _, r := range large {
			// One large draw, and many small ones as the fit makes them.
			for _, count := range []int{total, 1} {
				pool, err := pooledSample(ctx, t, core.Draw{Range: r.index, Count: count}, total/count, t.seed)
				if err != nil {
					return err
				}
				if err := spreadOver(t.space(), r, pool); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// spreadOver checks that a range's samples vary along each of its free axes, and lie
// mostly in the window.
func spreadOver(space core.Space, r largeRange, pool core.Points) error {
	if pool.Len() == 0 {
		return broken("Sample found no point of range %d, which holds a twentieth of the window or more", r.index)
	}
	if pool.Len() < significant {
		return nil
	}
	for _, j := range r.free {
		if commonest(pool, j) == pool.Len() {
			return broken("all %d samples of range %d have the same %q, as %s does",
				pool.Len(), r.index, space[j].Name, show(pool.At(0)))
		}
	}
	outside := slices.DeleteFunc(upTo(pool.Len()), func(p int) bool { return inWindow(space, pool.At(p)) })
	if len(outside) > pool.Len()/2 {
		return broken("%d of %d samples of range %d are outside the window, as %s is",
			len(outside), pool.Len(), r.index, show(pool.At(outside[0])))
	}
	return nil
}

func (s *suite) checkSampleAnywhere(ctx context.Context) error {
	return s.holdForSamples(ctx, func(ctx context.Context, t trial) error {
		const count = 400
		pool, err := pooledSample(ctx, t, core.Draw{Range: core.Anywhere, Count: count}, 1, t.seed)
		if err != nil || len(t.space()) == 0 {
			return err
		}
		if pool.Len() < count/2 {
			return broken("Sample gave %d points for a draw of %d from Anywhere", pool.Len(), count)
		}
		for p := range pool.Len() {
			if !t.space().Holds(pool.At(p)) || !inWindow(t.space(), pool.At(p)) {
				return broken("Sample gave %s for Anywhere, which is outside the window", show(pool.At(p)))
			}
		}
		for j, axis := range t.space() {
			// A tenth is lenient, because even a fair spread on a sphere may split as 1 to 3.
			if low, high := halves(pool, j, axis.Window); min(low, high) < (low+high)/10 {
				return broken("Sample put %d points from Anywhere in the lower half of %q, and %d in the upper",
					low, axis.Name, high)
			}
		}
		return nil
	})
}

// halves counts the points on each side of the window's middle.
func halves(points core.Points, axis int, window core.Interval) (low, high int) {
	middle := window.Min/2 + window.Max/2
	for p := range points.Len() {
		switch x := points.At(p)[axis]; {
		case x == core.Null:
		case x < middle:
			low++
		case x > middle:
			high++
		}
	}
	return low, high
}
