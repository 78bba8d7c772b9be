package maxent

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

// listed is a prior on a few cells, and ranges that list theirs.
type listed struct {
	prior, weights []float64
	ranges         [][]int
}

func (l *listed) tilt(masses, multipliers []float64) float64 {
	l.weights = append(l.weights[:0], l.prior...)
	for i, cells := range l.ranges {
		for _, c := range cells {
			l.weights[c] *= math.Exp(multipliers[i])
		}
	}
	var total float64
	for _, weight := range l.weights {
		total += weight
	}
	for c := range l.weights {
		l.weights[c] /= total
	}
	copy(masses, l.massesOf(l.weights))
	return math.Log(total)
}

func (l *listed) massesOf(weights []float64) []float64 {
	masses := make([]float64, len(l.ranges))
	for i, cells := range l.ranges {
		for _, c := range cells {
			masses[i] += weights[c]
		}
	}
	return masses
}

// byScaling is iterative proportional fitting: it meets one range after another.
func (l *listed) byScaling(targets []float64) []float64 {
	multipliers, masses := make([]float64, len(targets)), make([]float64, len(targets))
	for range 1000 {
		for i, target := range targets {
			l.tilt(masses, multipliers)
			multipliers[i] += math.Log(target / (1 - target) * (1 - masses[i]) / masses[i])
		}
	}
	return append([]float64(nil), l.weights...)
}

func (l *listed) project(t *testing.T, p Problem) {
	t.Helper()
	p.Tilt, p.Resolution, p.Tolerance, p.Steps = l.tilt, 1e-9, 1e-9, 300
	if _, err := Project(t.Context(), p); err != nil {
		t.Fatal(err)
	}
}

func TestProjectAgreesWithProportionalFitting(t *testing.T) {
	const cells = 40
	for seed := range uint64(5) {
		rng := rand.New(rand.NewPCG(seed, 0))
		l := &listed{ranges: make([][]int, 8)}
		truth, total := make([]float64, cells), 0.0
		for c := range cells {
			l.prior = append(l.prior, math.Exp(3*rng.NormFloat64()))
			truth[c] = rng.ExpFloat64()
			total += truth[c]
			for i := range l.ranges {
				if rng.IntN(3) == 0 {
					l.ranges[i] = append(l.ranges[i], c)
				}
			}
		}
		targets := l.massesOf(truth)
		for i := range targets {
			targets[i] /= total
		}
		want := l.byScaling(targets)
		l.project(t, Problem{Targets: targets})
		for c, weight := range l.weights {
			if math.Abs(weight-want[c]) > 1e-6 {
				t.Errorf("seed %d: cell %d has %v, for %v", seed, c, weight, want[c])
			}
		}
	}
}

func TestProjectOnHardTargets(t *testing.T) {
	for name, c := range map[string]struct {
		prior   []float64
		ranges  [][]int
		problem Problem
		want    []float64
		within  float64
	}{
		"a range that the prior all but lacks": {[]float64{1, 1e-20}, [][]int{{1}}, Problem{Targets: []float64{0.3}}, []float64{0.7, 0.3}, 1e-8},
		"ranges that leave no room":            {[]float64{1, 1, 1000}, [][]int{{0}, {1}}, Problem{Targets: []float64{0.4, 0.6}}, []float64{0.4, 0.6, 0}, 1e-8},
		"a contradiction":                      {[]float64{1, 9}, [][]int{{0}, {0}}, Problem{Targets: []float64{0.4, 0.6}}, []float64{0.5, 0.5}, 0.02},
		"an ignored range":                     {[]float64{1, 1}, [][]int{{}, {0}}, Problem{Targets: []float64{0.5, 0.2}, Ignored: []int{0}}, []float64{0.2, 0.8}, 1e-8},
		"slack that outweighs the target":      {[]float64{1, 1}, [][]int{{0}}, Problem{Targets: []float64{0.9}, Slack: 1000}, []float64{0.5, 0.5}, 1e-3},
	} {
		l := &listed{prior: c.prior, ranges: c.ranges}
		l.project(t, c.problem)
		for k, weight := range l.weights {
			if !(math.Abs(weight-c.want[k]) <= c.within) {
				t.Errorf("%s: got %v, for %v", name, l.weights, c.want)
				break
			}
		}
	}
}

func TestProjectStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	l := &listed{prior: []float64{1, 1}, ranges: [][]int{{0}}}
	_, err := Project(ctx, Problem{Tilt: l.tilt, Targets: []float64{0.1}, Resolution: 1e-9, Steps: 10})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
