package boxes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

// awkwardEnds are few, so that boxes touch, and some are one or two floats apart.
var awkwardEnds = []float64{
	math.Inf(-1), core.Null, coord.Lowest, -1e300, -2, -5e-324, 0, 5e-324, 0.5, 1,
	math.Nextafter(1, 2), math.Nextafter(math.Nextafter(1, 2), 2), 2, 3, 1 << 53, 1<<53 + 2, math.MaxFloat64, math.Inf(1),
}

// workload is a set beside the plain data that it was built from.
type workload struct {
	*Set
	unions [][]Box
}

func (w *workload) add(union ...Box) {
	w.Add(union...)
	w.unions = append(w.unions, union)
}

func (w *workload) holds(i int, point []float64) bool {
	return slices.ContainsFunc(w.unions[i], func(box Box) bool {
		return !slices.ContainsFunc(box, func(l member.Limit) bool { return point[l.Axis] < l.Min || point[l.Axis] > l.Max })
	})
}

func (w *workload) depth(weights, point []float64) float64 {
	var depth float64
	for i, weight := range weights {
		if w.holds(i, point) {
			depth += weight
		}
	}
	return depth
}

// everyCell calls visit with at least one point of each cell: each coordinate is
// an end of a box or of the domain, or a neighbour of one.
func (w *workload) everyCell(visit func(point []float64)) {
	values := make([][]float64, len(w.space))
	for j := range w.space {
		axis := &w.space[j]
		ends := []float64{core.Null, axis.Domain.Min, axis.Domain.Max, 0}
		for _, box := range slices.Concat(w.unions...) {
			for _, limit := range box {
				if limit.Axis == j {
					ends = append(ends, limit.Min, limit.Max)
				}
			}
		}
		for _, x := range ends {
			below, above := math.Nextafter(x, math.Inf(-1)), math.Nextafter(x, math.Inf(1))
			values[j] = append(values[j], x, below, above, math.Floor(below), math.Ceil(above))
		}
		values[j] = slices.DeleteFunc(values[j], func(x float64) bool { return !axis.Holds(x) })
		slices.Sort(values[j])
		// Neighbours that are in the same limits stand for the same cells.
		values[j] = slices.CompactFunc(values[j], func(a, b float64) bool {
			return !slices.ContainsFunc(slices.Concat(slices.Concat(w.unions...)...), func(l member.Limit) bool {
				return l.Axis == j && l.Holds(a) != l.Holds(b)
			})
		})
	}
	point := make([]float64, len(values))
	var fill func(j int)
	fill = func(j int) {
		if j == len(point) {
			visit(point)
			return
		}
		for _, point[j] = range values[j] {
			fill(j + 1)
		}
	}
	fill(0)
}

func (w *workload) deepest(weights []float64) float64 {
	best := math.Inf(-1)
	w.everyCell(func(point []float64) { best = max(best, w.depth(weights, point)) })
	return best
}

func awkwardSpace(dim int, random *rand.Rand) core.Space {
	space := make(core.Space, dim)
	for j := range space {
		domains := []core.Interval{core.Everything(), core.Everything(), {Min: 0, Max: 2}, {Min: 1, Max: math.Inf(1)}, {Min: 1, Max: 1}}
		domain := domains[random.IntN(len(domains))]
		space[j] = core.Axis{
			Type: core.Type(random.IntN(4) / 3), Nullable: random.IntN(4) == 0,
			Domain: domain, Window: domain.Intersect(core.Interval{Min: -3, Max: 4}),
		}
	}
	return space
}

func awkwardWorkload(dim, count int, random *rand.Rand) *workload {
	w := &workload{Set: New(awkwardSpace(dim, random))}
	for range count {
		var box Box
		for _, j := range random.Perm(dim)[:dim-random.IntN(dim+1)*random.IntN(2)] {
			a, b := awkwardEnds[random.IntN(len(awkwardEnds))], awkwardEnds[random.IntN(len(awkwardEnds))]
			box = append(box, member.Limit{Axis: j, Interval: core.Interval{Min: min(a, b), Max: max(a, b)}})
		}
		switch kind := random.IntN(12); {
		case kind == 0:
			w.add()
		case kind == 1 && len(w.unions) > 0:
			w.add(w.unions[0]...)
		case kind < 5 && len(box) > 0: // without the value 1
			low, high := slices.Clone(box), slices.Clone(box)
			low[0].Max, high[0].Min = min(box[0].Max, math.Nextafter(1, 0)), max(box[0].Min, math.Nextafter(1, 2))
			w.add(low, high)
		default:
			w.add(box)
		}
	}
	return w
}

// cubeWorkload returns boxes in general position in the unit cube.
func cubeWorkload(dim, count int, random *rand.Rand) *workload {
	unit := core.Interval{Min: 0, Max: 1}
	w := &workload{Set: New(slices.Repeat(core.Space{{Domain: unit, Window: unit}}, dim))}
	for range count {
		box := make(Box, dim)
		for j := range box {
			centre, half := random.Float64(), random.Float64()/2
			box[j] = member.Limit{Axis: j, Interval: core.Interval{Min: centre - half, Max: centre + half}}
		}
		w.add(box)
	}
	return w
}

// someWeights are sometimes mostly zero, all negative or all of one size.
func someWeights(count int, random *rand.Rand) []float64 {
	weights, style := make([]float64, count), random.IntN(5)
	for i := range weights {
		weights[i] = random.NormFloat64()
		switch {
		case style == 0 && random.IntN(6) > 0:
			weights[i] = 0
		case style == 1:
			weights[i] = -math.Abs(weights[i])
		case style == 2:
			weights[i] = math.Copysign(0.1, weights[i])
		}
	}
	return weights
}

const tolerance = 1e-12

// ask returns an answer whose points and depth have been checked.
func (w *workload) ask(t *testing.T, q core.DepthQuery) core.DepthAnswer {
	t.Helper()
	answer, err := w.Deepest(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	if depth := w.depth(q.Weights, answer.Point); !w.space.Holds(answer.Point) || math.Abs(depth-answer.Depth) > tolerance {
		t.Fatalf("the point %v has depth %v, not %v, or is outside %+v", answer.Point, depth, answer.Depth, w.space)
	}
	for p := range answer.Others.Len() {
		if !w.space.Holds(answer.Others.At(p)) {
			t.Fatalf("the point %v is outside %+v", answer.Others.At(p), w.space)
		}
	}
	return answer
}
