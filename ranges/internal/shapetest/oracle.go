package shapetest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/selfit-dev/selfit/core"
)

// Weights returns signed weights, some of them zero.
func Weights(random *rand.Rand, count int) []float64 {
	weights := make([]float64, count)
	for i := range weights {
		if random.IntN(8) > 0 {
			weights[i] = random.NormFloat64()
		}
	}
	return weights
}

// Depths adds up each point's weights, one range at a time.
func Depths(t testing.TB, family core.Membership, weights []float64, points core.Points) []float64 {
	inside := Must(family.Contains(t.Context(), nil, points))
	depths := make([]float64, points.Len())
	for p := range depths {
		for i, weight := range weights {
			if inside.Get(i, p) {
				depths[p] += weight
			}
		}
	}
	return depths
}

// Around scatters points of the domain about each corner, at each of the given
// shares of the window. A share of zero means a few floats away.
func Around(space core.Space, corners core.Points, each int, shares ...float64) core.Points {
	random := rand.New(rand.NewPCG(1, 2))
	points, point := core.Points{Dim: len(space)}, make([]float64, len(space))
	for p := range corners.Len() {
		for k := range each * len(shares) {
			for j, x := range corners.At(p) {
				if share := shares[k/each]; share > 0 {
					x += share * random.NormFloat64() * (space[j].Window.Max - space[j].Window.Min)
				} else {
					x += float64(random.IntN(7)-3) * (math.Nextafter(x, math.Inf(1)) - x)
				}
				point[j] = space[j].Nearest(x)
			}
			if space.Holds(point) {
				points.Append(point)
			}
		}
	}
	return points
}

// Sound proves a depth, and checks the answer against points all around the given
// corners of the arrangement. A gap may remain.
func Sound(t testing.TB, family core.RangeFamily, query core.DepthQuery, corners core.Points) core.DepthAnswer {
	t.Helper()
	query.Prove = true
	answer, space := Must(family.Deepest(t.Context(), query)), family.Space()
	if !space.Holds(answer.Point) {
		t.Fatalf("the point %v is outside the domain", answer.Point)
	}
	depth := Depths(t, family, query.Weights, core.Points{Dim: len(space), Coords: answer.Point})[0]
	if math.Abs(depth-answer.Depth) > 1e-12 {
		t.Fatalf("the point %v has depth %v, not %v", answer.Point, depth, answer.Depth)
	}
	points := Around(space, corners, 2<<len(space), 0, 1e-9, 1e-5)
	for p, depth := range Depths(t, family, query.Weights, points) {
		if depth > answer.Bound+1e-12 {
			t.Fatalf("the point %v has depth %v, over the bound %v", points.At(p), depth, answer.Bound)
		}
	}
	return answer
}

// Exact is like [Sound], and also wants no gap.
func Exact(t testing.TB, family core.RangeFamily, weights []float64, corners core.Points) core.DepthAnswer {
	t.Helper()
	answer := Sound(t, family, core.DepthQuery{Weights: weights}, corners)
	if answer.Bound > answer.Depth+1e-12 {
		t.Fatalf("the depth %v at %v leaves a gap to the bound %v, under the weights %v",
			answer.Depth, answer.Point, answer.Bound, weights)
	}
	return answer
}

// Roomy checks that the depth is the same a little way from the answer's point.
func Roomy(t testing.TB, family core.Membership, weights []float64, answer core.DepthAnswer) {
	t.Helper()
	points := Around(family.Space(), core.Points{Dim: len(answer.Point), Coords: answer.Point}, 32, 0, 1e-11)
	for p, depth := range Depths(t, family, weights, points) {
		if math.Abs(depth-answer.Depth) > 1e-12 {
			t.Fatalf("the depth is %v at %v, but %v right beside it at %v",
				answer.Depth, answer.Point, depth, points.At(p))
		}
	}
}

// Grid lists every point of whole coordinates from 0 up to size.
func Grid(dim, size int) core.Points {
	var points core.Points
	for _, cell := range combin.Cartesian(slices.Repeat([]int{size}, dim)) {
		points.Dim = len(cell)
		for _, x := range cell {
			points.Coords = append(points.Coords, float64(x))
		}
	}
	return points
}

// Wild returns a source of numbers of two far-apart sizes, which often differ from
// one another only in their last bits.
func Wild(random *rand.Rand) func() float64 {
	sizes := []float64{5e-324, 1e-300, 1e-162, 1e-20, 1e-9, 0.1, 1, 1e9, 1e17, 1e99}
	pair := [2]float64{sizes[random.IntN(len(sizes))], sizes[random.IntN(len(sizes))]}
	return func() float64 {
		return pair[random.IntN(2)] * float64(random.IntN(9)-4) * (1 + 0x1p-52*float64(random.IntN(3)))
	}
}
