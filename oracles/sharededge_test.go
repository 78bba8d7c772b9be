package oracles_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/oracles"
)

// tiles are rectangles that hold their lower sides and not their upper ones. They offer only
// Contains and ClassifyBox, which is exact to the last bit.
type tiles struct {
	space core.Space
	list  [][2]core.Interval
}

func (f *tiles) Space() core.Space { return f.space }
func (f *tiles) Len() int          { return len(f.list) }

func (f *tiles) classify(i int, box []core.Interval) core.Side {
	side := core.Inside
	for j, own := range f.list[i] {
		if box[j].Max < own.Min || box[j].Min >= own.Max {
			return core.Outside
		}
		if box[j].Min < own.Min || box[j].Max >= own.Max {
			side = core.Crossing
		}
	}
	return side
}

func (f *tiles) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	for r, i := range ranges {
		dst[r] = f.classify(i, box)
	}
	return ctx.Err()
}

func (f *tiles) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	inside := core.NewBitMatrix(validate.Count(ranges, f.Len()), points.Len())
	for r, i := range validate.Listed(ranges, f.Len()) {
		for p := range points.Len() {
			x, y := points.At(p)[0], points.At(p)[1]
			if f.classify(i, []core.Interval{{Min: x, Max: x}, {Min: y, Max: y}}) == core.Inside {
				inside.Set(r, p)
			}
		}
	}
	return inside, ctx.Err()
}

// newTiles cuts a square at the given numbers on each axis.
func newTiles(xs, ys []float64) *tiles {
	axis := func(cuts []float64) core.Axis {
		return core.Axis{Domain: core.Everything(), Window: core.Interval{Min: cuts[0] - 0.1, Max: cuts[len(cuts)-1] + 0.1}}
	}
	f := &tiles{space: core.Space{axis(xs), axis(ys)}}
	for i := range len(xs) - 1 {
		for j := range len(ys) - 1 {
			f.list = append(f.list, [2]core.Interval{{Min: xs[i], Max: xs[i+1]}, {Min: ys[j], Max: ys[j+1]}})
		}
	}
	return f
}

func TestNeighboursAlongAnAxisCannotBothHoldMostRows(t *testing.T) {
	for _, f := range []*tiles{
		newTiles([]float64{0, 1, 2}, []float64{0, 1}),
		newTiles([]float64{-0.3, 0.7}, []float64{-1, 0, 1}),
		newTiles([]float64{5e5, 500123.4, 500500}, []float64{4e6, 4.001e6}),
	} {
		problem := core.Problem{Family: oracles.Complete(f), Selectivities: []float64{0.6, 0.6}}
		result, err := core.Fit(t.Context(), problem, core.Settings{MaxPoints: 100})
		if err != nil || !result.Certified || result.LowerBound > 0.1 || result.LowerBound < 0.1-result.Delta {
			t.Errorf("%v: got %+v, %v", f.list, result.Bracket, err)
		}
	}
}

// Halving alone would need twenty times this effort.
func TestBranchAndBoundClosesOnAGrid(t *testing.T) {
	cuts := []float64{-0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6}
	f := newTiles(cuts, cuts)
	random := rand.New(rand.NewPCG(1, 0))
	q := core.DepthQuery{Weights: make([]float64, f.Len()), Effort: 3e6}
	want := 0.0
	for i := range q.Weights {
		q.Weights[i] = 1 + random.Float64()
		want = max(want, q.Weights[i])
	}
	answer, err := oracles.BranchAndBound(t.Context(), f, q)
	if err != nil || answer.Depth != want || answer.Bound != want {
		t.Errorf("got %v and the bound %v, want %v: %v", answer.Depth, answer.Bound, want, err)
	}
}
