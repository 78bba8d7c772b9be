package core

import (
	"math"
	"math/rand/v2"
	"slices"
)

// stratify samples a distribution down to at most count points, without bias.
//
// Points are put in the order of a k-d tree's leaves and drawn systematically,
// so every region keeps nearly its own mass. Light points are drawn more often
// than their weight deserves, and weigh less for it, which keeps the sparse
// regions that small queries ask about.
func stratify(d Distribution, space Space, count int, rng *rand.Rand) Distribution {
	return stratifyBy(d, space, count, 1, rng)
}

func stratifyBy(d Distribution, space Space, count int, power float64, rng *rand.Rand) Distribution {
	if len(d.Weights) <= count {
		return d
	}
	appeal := make([]float64, len(d.Weights))
	for p, weight := range d.Weights {
		appeal[p] = math.Pow(weight, power)
	}
	chances := inclusionChances(appeal, count)
	order := spatialOrder(d.Points, space, chances)
	drawn := slices.Compact(systematic(nil, pick(chances, order), count, rng))
	kept := pick(order, drawn)
	thinned := Distribution{d.Points.pick(kept), make([]float64, len(kept))}
	for i, p := range kept {
		thinned.Weights[i] = d.Weights[p] / chances[p]
	}
	normalize(thinned.Weights)
	return thinned
}

// inclusionChances scales appeals so that they sum to count, with none above 1.
func inclusionChances(appeal []float64, count int) []float64 {
	scale := 0.0
	for certain := -1; ; {
		full, rest := 0, 0.0
		for _, a := range appeal {
			if a*scale >= 1 {
				full++
			} else {
				rest += a
			}
		}
		if full <= certain || rest == 0 || full >= count {
			break
		}
		certain, scale = full, float64(count-full)/rest
	}
	for p, a := range appeal {
		appeal[p] = min(a*scale, 1)
	}
	return appeal
}

// spatialOrder lists points so that neighbours in the list are close in space.
// It halves each group across its widest spread, until a group is due one draw.
func spatialOrder(points Points, space Space, chances []float64) []int {
	order := sequence(0, points.Len())
	var split func(group []int)
	split = func(group []int) {
		var due float64
		for _, p := range group {
			due += chances[p]
		}
		if due <= 1 || len(group) <= 2 {
			return
		}
		axis, middle := widestSpread(points, space, group)
		low := 0
		for i, p := range group {
			if points.Coords[p*points.Dim+axis] <= middle {
				group[i], group[low] = group[low], p
				low++
			}
		}
		if low == 0 || low == len(group) {
			low = len(group) / 2
		}
		split(group[:low])
		split(group[low:])
	}
	split(order)
	return order
}

// widestSpread returns the axis along which a few of the points differ most,
// relative to the window, and their mean on it.
func widestSpread(points Points, space Space, group []int) (axis int, middle float64) {
	const enough = 16
	stride, widest := max(1, len(group)/enough), -1.0
	for j := range space {
		window := space[j].Window
		width := window.Max - window.Min
		if width == 0 {
			continue
		}
		var count, total, squares float64
		for i := 0; i < len(group); i += stride {
			// NULL counts as one window below the others.
			x := (max(points.Coords[group[i]*points.Dim+j], window.Min-width) - window.Min) / width
			count, total, squares = count+1, total+x, squares+x*x
		}
		if spread := squares - total*total/count; spread > widest {
			axis, middle, widest = j, window.Min+width*total/count, spread
		}
	}
	return axis, middle
}
