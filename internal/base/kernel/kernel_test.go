package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type testRows struct {
	points int
	rows   [][]uint64
}

func (m testRows) Ranges() int        { return len(m.rows) }
func (m testRows) Points() int        { return m.points }
func (m testRows) Row(r int) []uint64 { return m.rows[r] }
func (m testRows) get(r, p int) float64 {
	return float64(m.rows[r][p/64] >> (p % 64) & 1)
}

func (m testRows) load(tb testing.TB, into *Incidence) {
	err := into.Load(m.Ranges(), m.points, func(start, end int) (Rows, error) {
		return testRows{m.points, m.rows[start:end]}, nil
	})
	if err != nil {
		tb.Fatal(err)
	}
}

func randomRows(rng *rand.Rand, ranges, points int) testRows {
	m := testRows{points, make([][]uint64, ranges)}
	for r := range m.rows {
		row := make([]uint64, (points+63)/64)
		for k := range row {
			row[k] = rng.Uint64()
		}
		row[len(row)-1] >>= len(row)*64 - points
		m.rows[r] = row
	}
	return m
}

func randomVector(rng *rand.Rand, length int) []float64 {
	vector := make([]float64, length)
	for i := range vector {
		vector[i] = rng.NormFloat64()
	}
	return vector
}

func plainProduct(outputs int, vector []float64, entry func(output, input int) float64) []float64 {
	sums := make([]float64, outputs)
	for o := range sums {
		for i, x := range vector {
			sums[o] += entry(o, i) * x
		}
	}
	return sums
}

func checkClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s at %v: entry %d is %v, want %v", what, Active, i, got[i], want[i])
		}
	}
}

func atEachLevel(run func()) {
	defer func(best Level) { Active = best }(Active)
	for level := range Active + 1 {
		Active = level
		run()
	}
}

func TestProductsMatchPlainSumsAndEachOther(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var m Incidence // reused, so that stale words would show
	for _, size := range [][2]int{{300, 257}, {1, 1}, {32, 64}, {33, 65}, {95, 31}, {7, 700}} {
		ranges, points := size[0], size[1]
		rows, w, y := randomRows(rng, ranges, points), randomVector(rng, points), randomVector(rng, ranges)
		var portable []float64
		atEachLevel(func() {
			rows.load(t, &m)
			masses, depths, exact := make([]float64, ranges), make([]float64, points), make([]float64, ranges)
			m.Masses(masses, w)
			m.Depths(depths, y)
			new(Adder).AddMasses(exact, rows, w)
			want := plainProduct(ranges, w, rows.get)
			checkClose(t, "masses", masses, want, float64(points)*sumAbs(w)/(1<<30))
			checkClose(t, "exact masses", exact, want, 1e-12)
			want = plainProduct(points, y, func(p, r int) float64 { return rows.get(r, p) })
			checkClose(t, "depths", depths, want, float64(ranges)*sumAbs(y)/(1<<30))
			if Active == Portable {
				portable = slices.Concat(masses, depths, exact)
			}
			checkClose(t, "products", slices.Concat(masses, depths, exact), portable, 0)
		})
	}
}

func TestLargeMatrixIsLoadedInBatchesAndSplitBetweenThreads(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	rows, w := randomRows(rng, 9000, 8000), make([]float64, 8000)
	w[0], w[4001], w[7999] = 1, 2, 4
	var m Incidence
	rows.load(t, &m)
	masses := make([]float64, rows.Ranges())
	m.Masses(masses, w)
	for r, got := range masses {
		if want := rows.get(r, 0) + 2*rows.get(r, 4001) + 4*rows.get(r, 7999); got != want {
			t.Fatalf("range %d has mass %v, want %v", r, got, want)
		}
	}
}

func TestGatherKeepsTheChosenPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	first, second := randomRows(rng, 70, 100), randomRows(rng, 70, 40)
	var a, b, both Incidence
	first.load(t, &a)
	second.load(t, &b)
	both.Gather(Selection{&a, []int{99, 3, 3}}, Selection{&b, []int{39}})
	masses := make([]float64, 70)
	both.Masses(masses, []float64{1, 2, 4, 8})
	for r, got := range masses {
		if want := first.get(r, 99) + 6*first.get(r, 3) + 8*second.get(r, 39); got != want {
			t.Fatalf("range %d has mass %v, want %v", r, got, want)
		}
	}
	prints := make([]uint64, 4)
	both.Fingerprints(prints)
	if prints[1] != prints[2] || prints[0] == prints[1] || prints[3] == prints[1] {
		t.Errorf("fingerprints %x should be equal for the repeated point only", prints)
	}
}

func BenchmarkProducts(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	rows, w, y := randomRows(rng, 1000, 4000), randomVector(rng, 4000), randomVector(rng, 1000)
	masses, depths := make([]float64, 1000), make([]float64, 4000)
	var m Incidence
	atEachLevel(func() {
		b.Run("load/"+Active.String(), func(b *testing.B) {
			for b.Loop() {
				rows.load(b, &m)
			}
		})
		b.Run("pair/"+Active.String(), func(b *testing.B) {
			rows.load(b, &m)
			b.ReportAllocs()
			for b.Loop() {
				m.Masses(masses, w)
				m.Depths(depths, y)
			}
		})
	})
}
