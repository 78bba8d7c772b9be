package simplex

import (
	"math"
	"math/rand/v2"
	"testing"
)

// By duality, a solution is the best if its value is that of its duals.
func TestSolutionsMeetTheirDuals(t *testing.T) {
	const rows, columns, penalty = 25, 120, 2
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 0))
		limits, cells := make([]Row, rows), make([]uint32, columns)
		for i := range limits {
			low := 0.3 + 0.4*random.Float64()
			limits[i] = Row{low, low + []float64{1e-9, 0.05}[random.IntN(2)], penalty}
		}
		cost := func(j int) float64 { return float64(cells[j] >> rows & 1) }
		p := New([]float64{0}, 0)
		p.AddRows(limits, func(int, int) bool { return false })
		var candidates []Candidate
		for j := 1; j < columns; j++ {
			cells[j] = random.Uint32()
			candidates = append(candidates, Candidate{[]float64{float64(j)}, cost(j), func(i int) bool { return cells[j]>>i&1 == 1 }})
		}
		p.AddColumns(candidates, true)
		p.Improve(12)
		if p = p.Clone(); !p.invert() {
			t.Fatalf("seed %d: the basis is singular", seed)
		}
		if optimal, ok := p.Improve(10_000); !optimal || !ok {
			t.Fatalf("seed %d: optimal is %v, and ok %v", seed, optimal, ok)
		}

		dual := math.Inf(-1)
		for j, cell := range cells {
			depth := cost(j)
			for i, y := range p.Duals() {
				depth -= y * float64(cell>>i&1)
			}
			dual = max(dual, depth)
		}
		points, masses, _ := p.Solution()
		var primal float64
		for k, j := range points {
			primal += masses[k] * cost(int(j))
		}
		for i, y := range p.Duals() {
			var mass float64
			for k, j := range points {
				mass += masses[k] * float64(cells[int(j)]>>i&1)
			}
			primal -= penalty * max(limits[i].Low-mass, mass-limits[i].High, 0)
			if dual += max(y*limits[i].Low, y*limits[i].High); math.Abs(y) > penalty+1e-7 {
				t.Errorf("seed %d: row %d has the dual %v", seed, i, y)
			}
		}
		if math.Abs(primal-dual) > 1e-7 {
			t.Errorf("seed %d: the solution's value is %v, and that of its duals %v", seed, primal, dual)
		}
	}
}
