package prove_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/prove"
	"github.com/selfit-dev/selfit/ranges/ball"
	"github.com/selfit-dev/selfit/ranges/geocap"
	"github.com/selfit-dev/selfit/ranges/halfspace"
	"github.com/selfit-dev/selfit/ranges/rect"
	"github.com/selfit-dev/selfit/ranges/sql"
)

var seeds = flag.Uint64("seeds", 2, "draw this many workloads of each family")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func float(x *big.Rat) float64 {
	f, _ := x.Float64()
	return f
}

// arrangement is a few ranges, and for each of their cells the set of those that hold it.
type arrangement struct {
	family core.RangeFamily
	cells  []uint
	random *rand.Rand
}

const rangesEach, rowsEach = 8, 1000

// forEachArrangement draws ranges from each family's examples, which include the awkward ones.
func forEachArrangement(t *testing.T, test func(t *testing.T, a arrangement)) {
	for _, kind := range []core.Kind{rect.Kind(), sql.Kind(), ball.Kind(), halfspace.Kind(), geocap.Kind()} {
		for seed := range *seeds {
			t.Run(fmt.Sprint(kind.Name, seed), func(t *testing.T) {
				table, random := must(kind.Examples(t.Context(), seed)), rand.New(rand.NewPCG(seed, 1))
				random.Shuffle(len(table.Rows), func(a, b int) { table.Rows[a], table.Rows[b] = table.Rows[b], table.Rows[a] })
				table.Rows = table.Rows[:rangesEach]
				family := must(kind.Read(t.Context(), table, core.ReadOptions{}))
				test(t, arrangement{family, everyCell(t, family), random})
			})
		}
	}
}

// everyCell tries each set of ranges: it is a cell if some point is in those and in no other.
// Random points guard against an oracle that would miss one.
func everyCell(t *testing.T, family core.RangeFamily) []uint {
	var cells []uint
	add := func(points core.Points) {
		inside := must(family.Contains(t.Context(), nil, points))
		for p := range points.Len() {
			var cell uint
			for i := range rangesEach {
				if inside.Get(i, p) {
					cell |= 1 << i
				}
			}
			if !slices.Contains(cells, cell) {
				cells = append(cells, cell)
			}
		}
	}
	for i := core.Anywhere; i < rangesEach; i++ {
		if points := must(family.Sample(t.Context(), []core.Draw{{Range: i, Count: 200}}, 1))[0]; points.Len() > 0 {
			add(points)
		}
	}
	for set := range uint(1 << rangesEach) {
		if !slices.Contains(cells, set) {
			weights := make([]float64, rangesEach)
			for i := range weights {
				weights[i] = float64(set>>i&1)*2 - 1
			}
			answer := must(family.Deepest(t.Context(), core.DepthQuery{Weights: weights, Oracle: core.OracleExact, Slack: 0.5, Effort: 200_000}))
			add(core.Points{Dim: len(answer.Point), Coords: answer.Point})
		}
	}
	return cells
}

// counts returns the labels of a random table, most of whose cells are empty.
func (a arrangement) counts(tolerance int64) []prove.Label {
	counts := make([]int64, rangesEach)
	for left := int64(rowsEach); left > 0; {
		cell, rows := a.cells[a.random.IntN(len(a.cells))], min(left, a.random.Int64N(rowsEach/3))
		for i := range counts {
			counts[i] += rows * int64(cell>>i&1)
		}
		left -= rows
	}
	var labels []prove.Label
	for _, count := range counts {
		labels = append(labels, prove.Label{Value: big.NewRat(count, rowsEach), Tolerance: big.NewRat(tolerance, rowsEach)})
	}
	return labels
}

// optimum solves the linear program over every cell. It returns the least sign·selectivity of the
// target under the listed labels, and whether any table agrees with those.
func (a arrangement) optimum(t *testing.T, labels []prove.Label, listed []int, target int, sign float64) (float64, bool) {
	rows, cells := 2*len(listed), len(a.cells)
	matrix, limits, costs := mat.NewDense(rows+1, cells+rows, nil), make([]float64, rows+1), make([]float64, cells+rows)
	for c, cell := range a.cells {
		matrix.Set(rows, c, 1)
		costs[c] = sign * float64(cell>>target&1)
	}
	for row := range rows {
		i, side := listed[row/2], float64(1-2*(row%2))
		for c, cell := range a.cells {
			matrix.Set(row, c, side*float64(cell>>i&1))
		}
		matrix.Set(row, cells+row, 1)
		// The method cycles on ties, which a different tiny shift of each row breaks.
		limits[row] = side*float(labels[i].Value) + float(labels[i].Tolerance) + 1e-9*(2+math.Sin(float64(row)))
	}
	limits[rows] = 1
	value, _, err := lp.Simplex(costs, matrix, limits, 1e-11, nil)
	if err != nil && !errors.Is(err, lp.ErrInfeasible) {
		t.Fatalf("the reference solver failed: %v", err)
	}
	return value, err == nil
}

// referenceAccuracy covers those shifts.
const referenceAccuracy = 1e-7

// searchOnly hides all that could give a proof, as a plugin with Contains alone does.
type searchOnly struct{ core.Membership }

func TestBoundsAgainstEveryCell(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	forEachArrangement(t, func(t *testing.T, a arrangement) {
		for _, tolerance := range []int64{0, 7} {
			labels, known := a.counts(tolerance), []int{0, 1, 2, 3, 4, 5}
			labels[6], labels[7] = prove.Label{}, prove.Label{}
			for _, c := range []struct {
				family core.RangeFamily
				effort float64
			}{{a.family, 1}, {a.family, 1e-4}, {a.family, 1e-9}, {oracles.Complete(searchOnly{a.family}), 1e-4}} {
				for _, b := range must(prove.Bound(t.Context(), prove.Workload{Family: c.family, Labels: labels}, prove.Options{Effort: c.effort})) {
					least, _ := a.optimum(t, labels, known, b.Range, 1)
					most, _ := a.optimum(t, labels, known, b.Range, -1)
					below, above := least-float(b.Least), float(b.Most)+most
					if min(below, above) < -referenceAccuracy || b.Tight && max(below, above) > prove.TightWithin || c.effort == 1 && !b.Tight {
						t.Errorf("effort %v: got %+v, where the cells allow %v to %v", c.effort, b, least, -most)
					}
				}
			}
		}
	})
}

func TestConflictsAgainstEveryCell(t *testing.T) {
	forEachArrangement(t, func(t *testing.T, a arrangement) {
		for wrong := range 4 {
			labels := a.counts(int64(wrong % 2))
			for _, i := range a.random.Perm(rangesEach)[:wrong] {
				labels[i].Value = big.NewRat(a.random.Int64N(rowsEach), rowsEach)
			}
			agree := func(listed []int) bool {
				_, ok := a.optimum(t, labels, listed, 0, 0)
				return ok
			}
			for _, effort := range []float64{1, 1e-6} {
				found := must(prove.Conflicts(t.Context(), prove.Workload{Family: a.family, Labels: labels}, prove.Options{Effort: effort}))
				rest := slices.DeleteFunc([]int{0, 1, 2, 3, 4, 5, 6, 7}, func(i int) bool {
					return slices.ContainsFunc(found.Culprits, func(c prove.Culprit) bool { return c.Range == i })
				})
				if found.Complete && !agree(rest) || effort == 1 && !found.Complete {
					t.Errorf("effort %v: complete is %v, with the culprits %v", effort, found.Complete, found.Culprits)
				}
				for _, c := range found.Conflicts {
					if agree(c.Ranges) || c.Excess.Sign() <= 0 {
						t.Errorf("the conflict %+v is not real", c)
					}
					for k := 0; k < len(c.Ranges) && effort == 1; k++ {
						if !agree(slices.Delete(slices.Clone(c.Ranges), k, k+1)) {
							t.Errorf("the conflict %+v does not need range %d", c, c.Ranges[k])
						}
					}
				}
			}
			labels[7] = prove.Label{}
			_, err := prove.Bound(t.Context(), prove.Workload{Family: a.family, Labels: labels}, prove.Options{})
			if want := !agree([]int{0, 1, 2, 3, 4, 5, 6}); errors.Is(err, prove.ErrContradictory) != want {
				t.Errorf("got the error %v, where a contradiction is %v", err, want)
			}
		}
	})
}

// doubted says that exact arithmetic puts no point near a boundary in any range.
type doubted struct{ core.RangeFamily }

func (doubted) ContainsExactly(_ context.Context, _ core.Points, pairs []core.Pair) ([]core.ExactAnswer, error) {
	return slices.Repeat([]core.ExactAnswer{{Decimal: core.Outside, Binary: core.Outside, Tied: core.Outside}}, len(pairs)), nil
}

func TestAgreementThatOnlyRoundingMakesIsNone(t *testing.T) {
	touching := &core.Table{Header: []string{"x", "y", "radius"}, Rows: [][]string{{"0", "0", "1"}, {"2", "0", "1"}}}
	family := must(ball.Kind().Read(t.Context(), touching, core.ReadOptions{}))
	for family, want := range map[core.RangeFamily]bool{family: true, doubted{family}: false} {
		found := must(prove.Conflicts(t.Context(), prove.Workload{Family: family, Labels: []prove.Label{prove.Count(1, 1), prove.Count(1, 1)}}, prove.Options{}))
		if found.Complete != want || found.Conflicts != nil {
			t.Errorf("%T: got %+v", family, found)
		}
	}
}

// clustered returns boxes in the plane, with their counts in a table of a few tight clusters.
func clustered(count int) prove.Workload {
	const rows = 20000
	random, points := rand.New(rand.NewPCG(1, 2)), core.MakePoints(2, rows)
	for at := range points.Coords {
		cluster := float64(at / 2 % 5)
		points.Coords[at] = math.Mod((cluster+1)*(0.37+0.21*float64(at%2)), 1) + 0.02*(cluster+1)*random.NormFloat64()
	}
	boxes := make([]rect.Box, count)
	for i := range boxes {
		for _, x := range points.At(random.IntN(rows)) {
			boxes[i] = append(boxes[i], core.Interval{Min: x - random.Float64()/2, Max: x + random.Float64()/2})
		}
	}
	w := prove.Workload{Family: must(rect.New([]string{"x", "y"}, boxes, core.ReadOptions{}))}
	for _, count := range must(core.Selectivities(context.Background(), w.Family, points, slices.Repeat([]float64{1}, rows))) {
		w.Labels = append(w.Labels, prove.Count(int64(count), rows))
	}
	return w
}

// plant moves five labels by 0.3, and returns them in order.
func plant(w prove.Workload) []int {
	planted := []int{3, 141, 259, 365, 458}
	for _, i := range planted {
		w.Labels[i].Value.Add(w.Labels[i].Value, big.NewRat(int64(math.Copysign(3, 0.5-float(w.Labels[i].Value))), 10))
	}
	return planted
}

func TestBoundsOfManyBoxesAreTightAndHoldTheTruth(t *testing.T) {
	w := clustered(152)
	truth := slices.Clone(w.Labels)
	clear(w.Labels[150:])
	for _, b := range must(prove.Bound(t.Context(), w, prove.Options{})) {
		if s := truth[b.Range].Value; !b.Tight || b.Least.Cmp(s) > 0 || b.Most.Cmp(s) < 0 {
			t.Errorf("got %+v for the selectivity %v", b, s)
		}
	}
}

func TestPlantedLabelsAreTheCulprits(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	w := clustered(800)
	planted, found := plant(w), must(prove.Conflicts(t.Context(), w, prove.Options{}))
	var culprits []int
	for _, c := range found.Culprits {
		culprits = append(culprits, c.Range)
	}
	if slices.Sort(culprits); !slices.Equal(culprits, planted) || slices.ContainsFunc(found.Conflicts, func(c prove.Conflict) bool { return len(c.Ranges) > 8 }) {
		t.Errorf("got %+v, after planting %v", found, planted)
	}
}

// Past the size of a whole program, the simple bounds are still exact, and a row too many is seen.
func TestLargeWorkloadsAreRightToTheRow(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const total = 3_000_000
	texts, labels := []string{"a < 5", "b < 5", "a < 5 AND b < 5"}, []prove.Label{prove.Count(2_000_001, total), prove.Count(1_500_000, total), {}}
	for k := range int64(1300) {
		texts, labels = append(texts, fmt.Sprint("c < ", k)), append(labels, prove.Count(k*1000, total))
	}
	w, options := prove.Workload{Family: conditions(texts...), Labels: labels}, prove.Options{Effort: 0.1}
	if b := must(prove.Bound(t.Context(), w, options))[0]; b.Least.Cmp(big.NewRat(500_001, total)) != 0 || b.Most.Cmp(big.NewRat(1, 2)) != 0 {
		t.Errorf("got %+v", b)
	}
	labels[2] = prove.Count(1_500_001, total)
	if found := must(prove.Conflicts(t.Context(), w, options)); len(found.Conflicts) != 1 || found.Conflicts[0].Excess.Cmp(big.NewRat(1, total)) != 0 {
		t.Errorf("got %+v", found)
	}
}

// Each of 25 blocks is cut into 64 cells, and one block has fewer rows than its cells together.
func TestANestThatDoesNotAddUpIsFound(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes long")
	}
	const side, block, rowsInCell = 40, 8, 10
	const wrong = side * side // the first block
	table := &core.Table{Header: []string{"x_min", "x_max", "y_min", "y_max"}}
	var labels []prove.Label
	for _, size := range []int{1, block} {
		for k := range side * side / size / size {
			x, y := float64(k%(side/size)*size), float64(k/(side/size)*size)
			table.AppendNumbers(x, x+float64(size)-0.5, y, y+float64(size)-0.5)
			labels = append(labels, prove.Count(int64(rowsInCell*size*size), rowsInCell*side*side))
		}
	}
	labels[wrong] = prove.Count(rowsInCell*block*block/2, rowsInCell*side*side)
	// Without Decompose, as with most shapes, nothing says that the ranges have few columns.
	family := struct{ core.RangeFamily }{must(rect.Kind().Read(t.Context(), table, core.ReadOptions{}))}
	found := must(prove.Conflicts(t.Context(), prove.Workload{Family: family, Labels: labels}, prove.Options{}))
	if len(found.Conflicts) == 0 || !slices.Contains(found.Conflicts[0].Ranges, wrong) {
		t.Errorf("got the conflicts %v", found.Conflicts)
	}
}

// A town lies in a ward, and that in a district. A fit of least total miss may raise the ward as well as lower the town.
func TestACulpritsEstimateAgreesWithTheOtherLabels(t *testing.T) {
	for _, order := range [][]int{{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 1, 0}} {
		table := &core.Table{Header: []string{"x_min", "x_max"}}
		var labels []prove.Label
		for _, k := range order {
			table.AppendNumbers(0, float64(3-k))
			labels = append(labels, prove.Count([]int64{350, 200, 365}[k], 1000))
		}
		family := must(rect.Kind().Read(t.Context(), table, core.ReadOptions{}))
		found := must(prove.Conflicts(t.Context(), prove.Workload{Family: family, Labels: labels}, prove.Options{}))
		if len(found.Culprits) != 1 || order[found.Culprits[0].Range] != 2 || math.Abs(found.Culprits[0].Estimate-0.2) > 1e-6 {
			t.Errorf("in the order %v, the culprits are %+v; want the town, with the ward's 0.2", order, found.Culprits)
		}
	}
}

func BenchmarkBound300Boxes(b *testing.B) {
	w := clustered(301)
	w.Labels[300] = prove.Label{}
	for b.Loop() {
		if !must(prove.Bound(b.Context(), w, prove.Options{}))[0].Tight {
			b.Fatal("the bound is not tight")
		}
	}
}

func BenchmarkConflicts1000Boxes(b *testing.B) {
	w := clustered(1000)
	planted := plant(w)
	for b.Loop() {
		if found := must(prove.Conflicts(b.Context(), w, prove.Options{})); len(found.Culprits) != len(planted) {
			b.Fatalf("found %d culprits", len(found.Culprits))
		}
	}
}
