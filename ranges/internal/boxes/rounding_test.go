package boxes

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func TestFixedPointWeightsAreRoundedUp(t *testing.T) {
	weights := []float64{1, 1e-30, -1e-30, 1e-9 / 3, -1e-9 / 3}
	v := cubeWorkload(3, len(weights), rand.New(rand.NewPCG(1, 1))).newSolver(core.DepthQuery{Weights: weights})
	for b, i := range v.owners {
		exact := new(big.Rat).SetFloat64(math.Ldexp(weights[i], v.shift))
		if big.NewRat(v.weights[b], 1).Cmp(exact) < 0 || big.NewRat(v.weights[b]-1, 1).Cmp(exact) >= 0 {
			t.Errorf("the weight %v is %v in fixed point, but became %d", weights[i], exact.FloatString(3), v.weights[b])
		}
	}
}

// With weights of only a few units, rounding a mixture the wrong way shows at once.
func TestRefinedCeilingsBoundEveryPlace(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		w := cubeWorkload(2, 6, random)
		v := w.newSolver(core.DepthQuery{Weights: []float64{1, 1, 1, 1, 1, 1}})
		for b := range v.weights {
			v.weights[b] = random.Int64N(15) - 7
		}
		whole := v.wholeRegion()
		work := newScratch(len(whole.cells))
		var r region
		r.simplify(whole, whole.axes, work)
		r.relax(work)
		for range refinements {
			before := r.offset
			r.refine(work, 4)
			// The ceilings often have enough to spare to hide an offset that was rounded down.
			aim := r.base + r.replaceBySlabs(work)
			clear(work.steps)
			if 4*r.offset < 3*before+aim {
				t.Fatalf("a quarter of the way from %d to %d is more than %d", before, aim, r.offset)
			}
		}
		for x := r.axes[0].lo; x < r.axes[0].hi; x++ {
			for y := r.axes[1].lo; y < r.axes[1].hi; y++ {
				r.argmax = []int32{x, y}
				if depth, bound := r.argmaxDepth(), r.offset+r.ceilings[x]+r.ceilings[y]; depth > bound {
					t.Fatalf("under the weights %v, a place of depth %d has the bound %d", v.weights, depth, bound)
				}
			}
		}
	}
}
