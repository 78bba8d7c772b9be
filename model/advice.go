package model

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// These are empirical.
const (
	// With fewer queries a calibration learns little, and with more the look itself is costly.
	fewestToAdvise, mostToAdvise = 100, 100_000
	// Nine in ten queries must have a selectivity under smallQuery.
	smallQuery = 0.02
	// So many queries are looked at, each through so many of its rows.
	probedQueries, rowsPerProbe = 200, 9
	// A query is lonely if most of its rows are in no other of up to neighbourRatio times its size.
	neighbourRatio, leastLonelyShare = 3, 0.15
	// Queries tile the rows if this share of the probed ones lie in the same number of them.
	tiledShare = 0.6
)

// NeedsCalibration reports whether [Settings.Calibrate] would likely help much on the problem that
// the model was fitted to. It is a rule of thumb, and takes a small part of a fit's time.
//
// If the queries are small, and many have no neighbour of their size, then only its own label
// puts rows in such a query. A new one like it gets far too few, which a calibration mends. The
// cells of a table of counts have no neighbours either, but new queries are not like them.
func (m *Model) NeedsCalibration(ctx context.Context, problem core.Problem) (bool, error) {
	labels := problem.Selectivities[:min(m.Queries, len(problem.Selectivities))]
	if len(labels) < fewestToAdvise || len(labels) > mostToAdvise ||
		percentile(slices.Sorted(slices.Values(labels)), 90) >= smallQuery {
		return false, nil
	}
	probed, rows, err := m.probe(ctx, problem.Family, labels)
	if err != nil || len(probed) == 0 {
		return false, err
	}
	inside, err := checked.Contains(ctx, problem.Family, nil, rows)
	if err != nil {
		return false, err
	}
	depths, hasNeighbour := surroundings(inside, labels, probed)
	var lonely float64
	for ofQuery := range slices.Chunk(hasNeighbour, rowsPerProbe) {
		shared := 0
		for _, has := range ofQuery {
			if has {
				shared++
			}
		}
		if 2*shared < rowsPerProbe {
			lonely++
		}
	}
	atDepth := make([]int, len(labels)+1) // the rows that lie in so many queries
	for _, depth := range depths {
		atDepth[depth]++
	}
	// Scattered balls do not overlap either, but they are no table: they miss most of the rows.
	var covered float64
	for _, label := range labels {
		covered += label
	}
	tiled := float64(slices.Max(atDepth)) >= tiledShare*float64(rows.Len()) && (m.density != nil || covered > tiledShare)
	return !tiled && lonely >= leastLonelyShare*float64(len(probed)), nil
}

// probe picks some queries that have rows, and draws rowsPerProbe of the model's points from each.
func (m *Model) probe(ctx context.Context, family core.Membership, labels []float64) ([]int, core.Points, error) {
	random := rand.New(rand.NewPCG(0, 0))
	picked := random.Perm(len(labels))[:min(len(labels), probedQueries)]
	points := m.pointsFor(family)
	inside, err := checked.Contains(ctx, family, picked, points)
	if err != nil {
		return nil, core.Points{}, err
	}
	var probed []int
	rows := core.Points{Dim: points.Dim}
	for r, i := range picked {
		var held []int
		var choice weighted.Choice[float64]
		for p, weight := range m.Weights {
			if inside.Get(r, p) {
				held = append(held, p)
				choice.Add(weight)
			}
		}
		if labels[i] > 0 && choice.Total() > 0 {
			probed = append(probed, i)
			for _, k := range choice.Stratified(rowsPerProbe, random) {
				rows.Append(points.At(held[k]))
			}
		}
	}
	return probed, rows, nil
}

// surroundings returns, for each probed row, how many queries hold it, and whether one of them is a
// neighbour of the query that it was drawn from.
func surroundings(inside *core.BitMatrix, labels []float64, probed []int) (depths []int, hasNeighbour []bool) {
	depths, hasNeighbour = make([]int, inside.Points()), make([]bool, inside.Points())
	for other, label := range labels {
		for k, word := range inside.Row(other) {
			for ; word != 0; word &= word - 1 { // each bit that is set
				p := 64*k + bits.TrailingZeros64(word)
				own := probed[p/rowsPerProbe]
				depths[p]++
				hasNeighbour[p] = hasNeighbour[p] || other != own && label <= neighbourRatio*labels[own]
			}
		}
	}
	return depths, hasNeighbour
}
