package rounding

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// threeMargins returns a problem whose counts are the two-way margins of a random table. Its
// probabilities are theirs by proportional fitting.
func threeMargins(rng *rand.Rand, a, b, c, rows int) Problem {
	cells := a * b * c
	p := Problem{
		Rows:          int64(rows),
		Probabilities: slices.Repeat([]float64{1}, cells),
		Splits:        []Split{{End: int32(cells)}},
		Counts:        make([]Count, a*b+a*c+b*c),
	}
	countsOf := func(cell int) [3]int {
		return [3]int{cell / c, a*b + cell/(b*c)*c + cell%c, a*b + a*c + cell%(b*c)}
	}
	for cell := range cells {
		for _, k := range countsOf(cell) {
			p.Counts[k].Cells = append(p.Counts[k].Cells, int32(cell))
		}
	}
	for range rows {
		for _, k := range countsOf(rng.IntN(cells)) {
			p.Counts[k].Rows++
		}
	}
	for range 30 {
		for _, count := range p.Counts {
			factor := float64(count.Rows) / float64(rows) / max(sumAt(p.Probabilities, count.Cells), 1e-300)
			for _, cell := range count.Cells {
				p.Probabilities[cell] *= factor
			}
		}
	}
	return p
}

func TestThreeMarginsAreMetNearTheExpectedRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, rows := range []int{300, 3000, 300_000} {
		p := threeMargins(rng, 40, 6, 5, rows)
		got, excess, err := Round(t.Context(), p, rng)
		if err != nil {
			t.Fatal(err)
		}
		for k, count := range p.Counts {
			if sumAt(got, count.Cells) != count.Rows || excess[k] != 0 {
				t.Fatalf("of %d rows, count %d has %d, want %d", rows, k, sumAt(got, count.Cells), count.Rows)
			}
		}
		for cell, probability := range p.Probabilities {
			expected := probability * float64(rows)
			if got[cell] < 0 || math.Abs(float64(got[cell])-expected) > 2.5 || expected == 0 && got[cell] > 0 {
				t.Errorf("of %d rows, a cell has %d, where %v are expected", rows, got[cell], expected)
			}
		}
	}
}

func TestRoundingFavoursNoCell(t *testing.T) {
	const trials = 1000
	rng := rand.New(rand.NewPCG(1, 1))
	p := threeMargins(rng, 3, 3, 3, 40)
	means := make([]float64, len(p.Probabilities))
	for range trials {
		got, _, err := Round(t.Context(), p, rng)
		if err != nil {
			t.Fatal(err)
		}
		for cell, rows := range got {
			means[cell] += float64(rows) / trials
		}
	}
	for cell, probability := range p.Probabilities {
		if math.Abs(means[cell]-40*probability) > 0.15 {
			t.Errorf("cell %d has %v rows on average, want %v", cell, means[cell], 40*probability)
		}
	}
}

func TestSplitsHoldWhereCountsCannot(t *testing.T) {
	p := Problem{
		Rows:          10,
		Probabilities: []float64{0.5, 0.5, 0.3, 0.7, 0},
		Splits:        []Split{{First: 0, End: 2}, {First: 2, End: 5, Sources: []int32{1}}},
		Counts:        []Count{{[]int32{2}, 6}, {[]int32{3}, 6}, {[]int32{4}, 1}},
	}
	rng := rand.New(rand.NewPCG(1, 1))
	got, excess, err := Round(t.Context(), p, rng)
	if err != nil || got[0] != 0 || got[1] != 10 || got[2]+got[3] != 10 || excess[0]+excess[1] != -2 || excess[2] != -1 {
		t.Errorf("got %v and %v: %v", got, excess, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Round(ctx, p, rng); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkRound(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	p := threeMargins(rng, 3000, 20, 10, 2_000_000)
	for b.Loop() {
		_, excess, _ := Round(b.Context(), p, rng)
		b.ReportMetric(float64(max(slices.Max(excess), -slices.Min(excess))), "worst-miss")
	}
}
