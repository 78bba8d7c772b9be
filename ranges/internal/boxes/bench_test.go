package boxes

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// BenchmarkDeepest reports the depth and the bound beside the time, as effort
// trades one for the other.
func BenchmarkDeepest(b *testing.B) {
	for _, c := range []struct {
		dim, count, active int
		prove              bool
		effort             int64
	}{
		{2, 1000, 1000, true, 0},
		{2, 50_000, 50_000, true, 0},
		{2, 1_000_000, 5000, true, 0},
		{2, 1_000_000, 1_000_000, true, 0},
		{4, 1000, 1000, false, 2e5},
		{10, 1000, 1000, false, 2e5},
		{3, 1000, 1000, true, 0},
		{4, 1000, 1000, true, 0},
		{6, 1000, 1000, true, 0},
		{10, 1000, 1000, true, 0},
	} {
		b.Run(fmt.Sprintf("d=%d/n=%d/active=%d/prove=%v", c.dim, c.count, c.active, c.prove), func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 0))
			set := cubeWorkload(c.dim, c.count, random).Set
			q := core.DepthQuery{Weights: make([]float64, c.count), Prove: c.prove, Effort: c.effort}
			for i := range c.active {
				q.Weights[i*(c.count/c.active)] = random.NormFloat64()
			}
			var depth, gap float64
			b.ReportAllocs()
			for b.Loop() {
				q.Seed++
				answer, err := set.Deepest(b.Context(), q)
				if err != nil {
					b.Fatal(err)
				}
				depth, gap = depth+answer.Depth, gap+answer.Bound-answer.Depth
			}
			b.ReportMetric(depth/float64(b.N), "depth")
			if c.prove {
				b.ReportMetric(gap/float64(b.N), "gap")
			}
		})
	}
}
