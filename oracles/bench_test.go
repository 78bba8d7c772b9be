package oracles_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
	balls "github.com/selfit-dev/selfit/ranges/ball"
)

type cutsLines struct {
	core.Membership
	core.LineCutter
}

type classifiesBoxes struct {
	core.Membership
	core.BoxClassifier
}

// randomBalls returns real balls, whose own methods are as fast as a family's get,
// under each set of optional interfaces.
func randomBalls(b *testing.B, dim, count int) (map[string]core.Membership, []float64) {
	random := rand.New(rand.NewPCG(1, 0))
	table, weights := &core.Table{}, make([]float64, count)
	for j := range dim {
		table.Header = append(table.Header, fmt.Sprint("x", j))
	}
	table.Header = append(table.Header, "radius")
	row := make([]float64, dim+1)
	for i := range weights {
		for j := range row {
			row[j] = random.Float64()
		}
		row[dim] *= 0.2 + float64(dim)/8
		table.AppendNumbers(row...)
		weights[i] = random.NormFloat64()
	}
	family, err := balls.Kind().Read(b.Context(), table, core.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	cutter, _ := core.As[core.LineCutter](family)
	classifier, _ := core.As[core.BoxClassifier](family)
	return map[string]core.Membership{
		"membership": struct{ core.Membership }{family},
		"lines":      cutsLines{family, cutter},
		"boxes":      classifiesBoxes{family, classifier},
	}, weights
}

// BenchmarkDeepest reports the depth and the gap beside the time, as effort trades
// one for the other.
func BenchmarkDeepest(b *testing.B) {
	for _, c := range []struct {
		offer      string
		dim, count int
		query      core.DepthQuery
	}{
		{"membership", 8, 1000, core.DepthQuery{Effort: 3e5}},
		{"lines", 8, 1000, core.DepthQuery{Effort: 3e5}},
		{"boxes", 2, 1000, core.DepthQuery{Oracle: core.OracleExact}},
		{"boxes", 3, 100, core.DepthQuery{Oracle: core.OracleExact}},
		{"boxes", 2, 20_000, core.DepthQuery{Oracle: core.OracleSampled, Effort: 1e6}},
	} {
		b.Run(fmt.Sprintf("%s/%v/d=%d/n=%d", c.offer, c.query.Oracle, c.dim, c.count), func(b *testing.B) {
			offers, weights := randomBalls(b, c.dim, c.count)
			family, q := oracles.Complete(offers[c.offer]), c.query
			q.Weights = weights
			// The first call finds a point of every range, once for all calls.
			if _, err := family.Deepest(b.Context(), q); err != nil {
				b.Fatal(err)
			}
			var depth, gap float64
			b.ReportAllocs()
			for b.Loop() {
				q.Seed++
				answer, err := family.Deepest(b.Context(), q)
				if err != nil {
					b.Fatal(err)
				}
				depth, gap = depth+answer.Depth, gap+answer.Bound-answer.Depth
			}
			b.ReportMetric(depth/float64(b.N), "depth")
			if q.Oracle == core.OracleExact {
				b.ReportMetric(gap/float64(b.N), "gap")
			}
		})
	}
}

func BenchmarkSample(b *testing.B) {
	offers, weights := randomBalls(b, 8, 1000)
	draws := make([]core.Draw, len(weights))
	for i := range draws {
		draws[i] = core.Draw{Range: i, Count: 4}
	}
	for _, offer := range []string{"membership", "lines", "boxes"} {
		b.Run(offer, func(b *testing.B) {
			var samples []core.Points
			for b.Loop() {
				var err error
				if samples, err = oracles.Sample(b.Context(), offers[offer], draws, 1); err != nil {
					b.Fatal(err)
				}
			}
			found := 0
			for _, sample := range samples {
				found += min(sample.Len(), 1)
			}
			b.ReportMetric(float64(found), "ranges-found")
		})
	}
}
