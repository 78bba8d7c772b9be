package augment

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/ball"
	"github.com/selfit-dev/selfit/ranges/halfspace"
	"github.com/selfit-dev/selfit/ranges/rect"
)

const gridSide = 5

// gridBoxes returns boxes on whole numbers in three columns, of which many are open.
func gridBoxes(random *rand.Rand, count int) (*core.Table, core.Space) {
	table := &core.Table{Header: []string{"a_min", "a_max", "b_min", "b_max", "c_min", "c_max"}}
	for range count {
		var row []float64
		for range 3 {
			a, b := float64(random.IntN(gridSide)), float64(random.IntN(gridSide))
			sides := [][]float64{{min(a, b), max(a, b)}, {a, math.NaN()}, {math.NaN(), b}, {math.NaN(), math.NaN()}}
			row = append(row, sides[random.IntN(len(sides))]...)
		}
		table.AppendNumbers(row...)
	}
	var space core.Space
	for _, name := range []string{"a", "b", "c"} {
		values := core.Interval{Min: 0, Max: gridSide - 1}
		space = append(space, core.Axis{Name: name, Type: core.Integer, Domain: values, Window: values, Nullable: name != "b"})
	}
	return table, space
}

func everyPoint(space core.Space) core.Points {
	points := [][]float64{nil}
	for _, axis := range space {
		var longer [][]float64
		for _, point := range points {
			for x := axis.Domain.Min; x <= axis.Domain.Max; x++ {
				longer = append(longer, append(slices.Clone(point), x))
			}
			if axis.Nullable {
				longer = append(longer, append(slices.Clone(point), core.Null))
			}
		}
		points = longer
	}
	return core.Points{Dim: len(space), Coords: slices.Concat(points...)}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// checkAgainst compares every method of a family with a plain definition of its ranges.
func checkAgainst(t *testing.T, family core.RangeFamily, random *rand.Rand, holds func(i int, point []float64) bool) {
	t.Helper()
	ctx, points := t.Context(), everyPoint(family.Space())
	listed := random.Perm(family.Len())
	inside := must(family.Contains(ctx, listed, points))
	decomposer, _ := core.As[core.Decomposer](family)
	pieces := must(decomposer.Decompose(ctx, listed))
	for r, i := range listed {
		for p := range points.Len() {
			point, products := points.At(p), 0
			for _, product := range pieces[r].Products {
				if !slices.ContainsFunc(product, func(f core.Factor) bool {
					return !slices.ContainsFunc(f.Intervals, func(v core.Interval) bool { return v.Holds(point[f.Axis]) })
				}) {
					products++
				}
			}
			if want := holds(i, point); inside.Get(r, p) != want || products > 1 || (products == 1) != want {
				t.Fatalf("range %d holds %v: want %v, got %v and %d products", i, point, want, inside.Get(r, p), products)
			}
		}
		sample := must(family.Sample(ctx, []core.Draw{{Range: i, Count: 20}}, 1))[0]
		for p := range sample.Len() {
			if point := sample.At(p); !holds(i, point) || !family.Space().Holds(point) {
				t.Fatalf("range %d gave the sample %v", i, point)
			}
		}
	}

	q := core.DepthQuery{Weights: make([]float64, family.Len()), Seed: random.Uint64()}
	for i := range q.Weights {
		q.Weights[i] = float64(random.IntN(9) - 5)
	}
	depth := func(point []float64) (sum float64) {
		for i, w := range q.Weights {
			if holds(i, point) {
				sum += w
			}
		}
		return sum
	}
	deepest := math.Inf(-1)
	for p := range points.Len() {
		deepest = max(deepest, depth(points.At(p)))
	}
	q.Hints.Append(points.At(random.IntN(points.Len())))
	for _, q.Prove = range []bool{false, true} {
		answer := must(family.Deepest(ctx, q))
		if !family.Space().Holds(answer.Point) || answer.Depth != depth(answer.Point) || answer.Depth < depth(q.Hints.At(0)) ||
			answer.Bound < deepest || q.Prove && (answer.Depth != deepest || answer.Bound > deepest+1e-9) {
			t.Fatalf("got depth %v and bound %v at %v; the deepest is %v", answer.Depth, answer.Bound, answer.Point, deepest)
		}
	}
}

func membership(t *testing.T, family core.Membership) func(i int, point []float64) bool {
	return func(i int, point []float64) bool {
		return must(family.Contains(t.Context(), []int{i}, core.Points{Dim: len(point), Coords: point})).Get(0, 0)
	}
}

func TestNullsAgreeWithAFamilyThatKnowsThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for round := range 20 {
		table, space := gridBoxes(random, 1+2*round)
		options := core.ReadOptions{Space: space}
		native := must(rect.Kind().Read(t.Context(), table, options))
		checkAgainst(t, must(AllowNulls(rect.Kind()).Read(t.Context(), table, options)), random, membership(t, native))
	}
}

func TestEachQuerySeesTheRowsOfItsTime(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	const total = 6
	for round := range 12 {
		table, space := gridBoxes(random, 1+2*round)
		inner := must(rect.Kind().Read(t.Context(), table, core.ReadOptions{Space: space}))
		sizes := make([]int64, inner.Len())
		for i := range sizes {
			sizes[i] = 1 + random.Int64N(total)
		}
		axis := round % 4
		problem := AppendOnly(core.Problem{Family: inner, Selectivities: slices.Repeat([]float64{0.5}, len(sizes))}, sizes, total, axis)
		rows := slices.Concat(sizes, slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(sizes))), func(n int64) bool { return n == total }))
		for i, n := range rows {
			if want := float64(n) / total; problem.Selectivities[i] != want && i >= len(sizes) || problem.Selectivities[i] != want/2 && i < len(sizes) {
				t.Fatalf("range %d of %d rows has the share %v", i, n, problem.Selectivities[i])
			}
		}
		holds := membership(t, inner)
		checkAgainst(t, problem.Family, random, func(i int, point []float64) bool {
			return point[axis] <= float64(rows[i]) && (i >= len(sizes) || holds(i, slices.Concat(point[:axis], point[axis+1:])))
		})
	}
}

func TestNullMattersOnlyWhereNoValueEscapesTheRanges(t *testing.T) {
	for _, c := range []struct {
		kind  core.Kind
		table core.Table
		want  []int
	}{
		{rect.Kind(), core.Table{Header: []string{"a_min", "a_max", "b_min", "b_max"}, Rows: [][]string{{"", "5", "0", ""}, {"5", "", "", ""}}}, []int{0}},
		{ball.Kind(), core.Table{Header: []string{"a", "b", "radius"}, Rows: [][]string{{"0", "0", "3"}}}, nil},
		{halfspace.Kind(), core.Table{Header: []string{"a", "b", "offset"}, Rows: [][]string{{"1", "1", "3"}}}, []int{0, 1}},
	} {
		if got := must(NullMatters(t.Context(), must(c.kind.Read(t.Context(), &c.table, core.ReadOptions{})), []int{0, 1})); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.kind.Name, got, c.want)
		}
	}
}
