package model

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/core"
)

// placesOf returns a point of each range that has no products, where the family can draw one. The
// model gives no mass to a small ball whether it is beside a town or out at sea, but a calibration
// can tell by its place whether the workload ever looked there.
func (m *Model) placesOf(ctx context.Context, q *questions) ([][]float32, error) {
	places := make([][]float32, len(q.estimates))
	var draws []core.Draw
	for i := range places {
		if !q.hasProducts(i) {
			draws = append(draws, core.Draw{Range: i, Count: 1})
		}
	}
	family, ok := core.As[core.RangeFamily](q.family)
	if !ok || len(draws) == 0 {
		return places, nil
	}
	samples, err := family.Sample(ctx, draws, 0)
	if err != nil {
		return nil, err
	}
	for k, sample := range samples[:min(len(samples), len(draws))] {
		if sample.Len() > 0 && sample.Dim == len(m.Space) {
			places[draws[k].Range] = m.inWindows(sample.At(0))
		}
	}
	return places, nil
}

// inWindows scales a point so that each window runs from 0 to 1. Categories and NULL are at 0.
func (m *Model) inWindows(point []float64) []float32 {
	// A place need not be exact, and takes less room in the file if it is not.
	const farthest, steps = 100, 1e4
	place := make([]float32, len(point))
	for j, x := range point {
		window := m.Space[j].Window
		scaled := (x - window.Min) / (window.Max - window.Min)
		if ordered(&m.Space[j]) && x != core.Null && !math.IsNaN(scaled) {
			place[j] = float32(math.Round(min(max(scaled, -farthest), farthest)*steps) / steps)
		}
	}
	return place
}
