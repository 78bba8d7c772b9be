package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-12*want }

// Few distinct values put many points exactly on the boxes' edges.
func TestIndexMatchesPlainLoopOnTies(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	values := []float64{core.Null, -1e300, -1, math.Copysign(0, -1), 0, 5e-324, 0.5, math.Nextafter(0.5, 1), 2, 1e300}
	ends := append([]float64{math.Inf(-1), math.Inf(1), math.NaN(), 0.7}, values...)
	for _, dim := range []int{1, 2, 3, 40} {
		for _, count := range []int{1, 2, 15, 16, 17, 63, 64, 65, 128, 700, 2049} {
			d := core.Distribution{Points: core.MakePoints(dim, count), Weights: make([]float64, count)}
			for k := range d.Points.Coords {
				d.Points.Coords[k] = values[random.IntN(len(values))]
			}
			for p := range d.Weights {
				d.Weights[p] = math.Exp(20 * random.NormFloat64())
			}
			normalize(d.Weights)
			index := NewIndex(d)
			for range 100 {
				box := make([]core.Interval, dim)
				for j := range box {
					if box[j] = core.Everything(); random.IntN(dim) < 2 {
						box[j] = core.Interval{Min: ends[random.IntN(len(ends))], Max: ends[random.IntN(len(ends))]}
					}
				}
				if got, want := index.Estimate(box), weightIn(d, box); !near(got, want) {
					t.Fatalf("%d points, box %v: got %v, want %v", count, box, got, want)
				}
			}
		}
	}
}

func TestIndexMatchesPlainLoopFromManyGoroutines(t *testing.T) {
	for _, dim := range []int{2, 10} {
		m := clustered(dim, 5000)
		index, boxes := NewIndex(m.Distribution), centredBoxes(m, 400)
		var workers sync.WaitGroup
		for start := 0; start < len(boxes); start += 50 {
			workers.Go(func() {
				for _, box := range boxes[start : start+50] {
					if got, want := index.Estimate(box), weightIn(m.Distribution, box); !near(got, want) {
						t.Errorf("box %v: got %v, want %v", box, got, want)
					}
				}
			})
		}
		workers.Wait()
	}
}

func TestIndexOfNoPoints(t *testing.T) {
	index := NewIndex(core.Distribution{Points: core.MakePoints(1, 0)})
	if got := index.Estimate([]core.Interval{core.Everything()}); got != 0 {
		t.Errorf("got %v, want 0", got)
	}
}

func BenchmarkIndexEstimate(b *testing.B) {
	for _, dim := range []int{2, 10} {
		m := clustered(dim, 20_000)
		index, boxes := NewIndex(m.Distribution), centredBoxes(m, 4000)
		for _, band := range []core.Interval{{Min: 0, Max: 1}, {Min: 0, Max: 0.01}, {Min: 0.01, Max: 0.3}, {Min: 0.3, Max: 0.7}, {Min: 0.7, Max: 1}} {
			var chosen [][]core.Interval
			for _, box := range boxes {
				if band.Holds(index.Estimate(box)) {
					chosen = append(chosen, box)
				}
			}
			b.Run(fmt.Sprintf("%d-d/selectivity=%v-%v", dim, band.Min, band.Max), func(b *testing.B) {
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					index.Estimate(chosen[i%len(chosen)])
				}
			})
		}
	}
}

func BenchmarkNewIndex(b *testing.B) {
	for _, dim := range []int{2, 10} {
		m := clustered(dim, 20_000)
		b.Run(fmt.Sprintf("%d-d", dim), func(b *testing.B) {
			for b.Loop() {
				NewIndex(m.Distribution)
			}
		})
	}
}
