package joins

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// randomProblem has three tables. Table 0 is the parent of both others and of itself, and table 1 of table 2.
func randomProblem(rng *rand.Rand, queries, mostNodes int) *Problem {
	axis := core.Axis{Type: core.Integer, Domain: core.Everything(), Window: core.Interval{Max: 200}, Nullable: true}
	p := &Problem{Effort: 0.02, Links: []Link{{Edge: Edge{1, 0}}, {Edge: Edge{2, 0}}, {Edge: Edge{2, 1}}, {Edge: Edge{0, 0}}}}
	for _, rows := range []float64{500, 3000, 0} {
		p.Tables = append(p.Tables, Table{Space: core.Space{axis, axis}, Rows: rows})
	}
	between := func(axis, low, high int) core.Factor {
		from := low + rng.IntN(high-low)
		return core.Factor{Axis: axis, Intervals: []core.Interval{{Min: float64(from), Max: float64(from + rng.IntN(high-from))}}}
	}
	for range queries {
		nodes := []Node{{Table: rng.IntN(3)}}
		for size := 1 + rng.IntN(mostNodes); len(nodes) < size; {
			node := Node{Above: rng.IntN(len(nodes)), Link: rng.IntN(len(p.Links)), IsParent: rng.IntN(2) == 0}
			lower, upper := p.Links[node.Link].Child, p.Links[node.Link].Parent
			if node.IsParent {
				lower, upper = upper, lower
			}
			node.Table = lower
			if nodes[node.Above].Table == upper {
				nodes = append(nodes, node)
			}
		}
		for i := range nodes {
			nodes[i].Condition.Products = [][]core.Product{
				{nil},
				{{between(0, 0, 200)}},
				{{between(0, 0, 200), between(1, 0, 200)}},
				{{between(0, 0, 100), between(1, 0, 200)}, {between(0, 100, 200)}},
			}[rng.IntN(4)]
		}
		p.Queries, p.Counts = append(p.Queries, nodes), append(p.Counts, float64(rng.IntN(1000)))
	}
	return p
}

// slowCount tries every choice of a component for each node. Each pair of rows along an edge is a
// match with the chance that the child's parent is in that component, and is that very row.
func slowCount(nodes []Node, rows func(table, k int) float64, share func(link, p, k int) float64, meets [][width]float64) float64 {
	chosen := make([]int, len(nodes))
	var sumFrom func(i int) float64
	sumFrom = func(i int) (total float64) {
		if i == len(nodes) {
			return 1
		}
		node := nodes[i]
		for k := range width {
			chosen[i] = k
			term := rows(node.Table, k) * meets[i][k]
			if above := chosen[node.Above]; i > 0 && node.IsParent {
				term *= share(node.Link, k, above) / rows(node.Table, k)
			} else if i > 0 {
				term *= share(node.Link, above, k) / rows(nodes[node.Above].Table, above)
			}
			total += term * sumFrom(i+1)
		}
		return total
	}
	return sumFrom(0)
}

// slowEstimate uses a trainer's learned numbers, and nothing that it derives from them.
func slowEstimate(t *trainer, nodes []Node) float64 {
	meets := make([][width]float64, len(nodes))
	for i, node := range nodes {
		for _, product := range node.Condition.Products {
			all := slices.Repeat([]float64{1}, width)
			for _, factor := range product {
				c := t.columns[node.Table][factor.Axis]
				runs, pieces := c.Cover(factor.Intervals)
				for k := range width {
					var p float64
					for _, run := range runs {
						for g := run[0]; g <= run[1]; g++ {
							p += float64(c.of(t.shares)[g][k])
						}
					}
					for _, piece := range pieces {
						p += float64(c.Share(piece)) * float64(c.of(t.shares)[piece.Group][k])
					}
					all[k] *= p
				}
			}
			for k, p := range all {
				meets[i][k] += p
			}
		}
	}
	rows := func(table, k int) float64 { return float64(t.rows[table][k]) }
	share := func(link, p, k int) float64 { return float64(t.links[link].of(t.shares)[p][k]) }
	return slowCount(nodes, rows, share, meets)
}

// atEachLevel also runs the portable kernels, which check their indexes.
func atEachLevel(t *testing.T, test func(t *testing.T)) {
	best := kernel.Active
	defer func() { kernel.Active = best }()
	t.Run("best", test)
	kernel.Active = kernel.Portable
	t.Run("portable", test)
}

func TestSumProductMatchesEnumeration(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 1))
		p := randomProblem(rng, 60, 4)
		tr, spaces := newTrainer(p, rng)
		want := make([]float64, 16)
		for i, nodes := range p.Queries[:len(want)] {
			want[i] = slowEstimate(tr, nodes)
			if got := tr.estimate(&tr.appendExample(nil, nodes, 0, 1)[0]); math.Abs(got/want[i]-1) > 1e-4 {
				t.Errorf("query %d: the trainer counts %g, want %g", i, got, want[i])
			}
		}
		m, err := tr.model(spaces)
		if err != nil {
			t.Fatal(err)
		}
		for i := range want {
			if got := m.Count(p.Queries[i]); math.Abs(got/want[i]-1) > 2e-3 {
				t.Errorf("query %d: the saved model counts %g, want %g", i, got, want[i])
			}
		}
	})
}

// The check is along random directions, so that one difference covers all the numbers of a kind.
func TestGradientMatchesDifferences(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(2, 1))
		p := randomProblem(rng, 60, 3)
		tr, _ := newTrainer(p, rng)
		for i, nodes := range p.Queries[:20] {
			e := &tr.appendExample(nil, nodes, 0, 1)[0]
			tr.derive()
			tr.addGradient(e, float32(1/tr.estimate(e))) // for the count's logarithm
			tr.gather()
			check := func(kind string, values []kernel.Lanes, ofLogarithm func(row, k int) float32) {
				const step = 1e-2
				original, direction := slices.Clone(values), make([]kernel.Lanes, len(values))
				var got float64
				for row := range direction {
					for k := range width {
						direction[row][k] = float32(rng.NormFloat64())
						got += float64(direction[row][k] * ofLogarithm(row, k))
					}
				}
				at := func(distance float64) float64 {
					for row := range values {
						for k := range width {
							values[row][k] *= float32(math.Exp(distance * float64(direction[row][k])))
						}
					}
					defer copy(values, original)
					return math.Log(slowEstimate(tr, nodes))
				}
				if want := (at(step) - at(-step)) / (2 * step); math.Abs(got-want) > 3e-4 {
					t.Errorf("query %d: the slope for the %s is %g, want %g", i, kind, got, want)
				}
			}
			check("rows", tr.rows, func(row, k int) float32 { return tr.ofNetwork.rows[row][k] })
			check("shares", tr.shares[:tr.learned], func(row, k int) float32 { return tr.ofShares[row][k] * tr.shares[row][k] })
		}
	})
}

// Values in one group differ only by their cells' masses.
func TestCellsLearnSingleValues(t *testing.T) {
	axis := core.Axis{Type: core.Integer, Domain: core.Everything(), Window: core.Interval{Max: 400}}
	p := Problem{Tables: []Table{{Space: core.Space{axis}, Rows: 1e6}}, Effort: 1}
	for x := range 400 {
		value := core.Product{{Intervals: []core.Interval{{Min: float64(x), Max: float64(x)}}}}
		p.Queries = append(p.Queries, []Node{{Condition: core.Decomposition{Products: []core.Product{value}}}})
		p.Counts = append(p.Counts, []float64{100, 4000}[x%2])
	}
	m, err := Fit(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	for i, nodes := range p.Queries {
		if got := m.Count(nodes); math.Abs(got/p.Counts[i]-1) > 0.1 {
			t.Fatalf("value %d has %g rows, want %g", i, got, p.Counts[i])
		}
	}
}

func TestAValueInALightTailGetsAPartOfIt(t *testing.T) {
	axis := core.Axis{Type: core.Integer, Domain: core.Everything(), Window: core.Interval{Max: 10}}
	between := func(low, high float64) []Node {
		product := core.Product{{Intervals: []core.Interval{{Min: low, Max: high}}}}
		return []Node{{Condition: core.Decomposition{Products: []core.Product{product}}}}
	}
	m, err := Fit(t.Context(), Problem{
		Tables:  []Table{{Space: core.Space{axis}, Rows: 1e6}},
		Queries: [][]Node{between(1, 1), between(2, 2), between(3, 3), between(4, math.Inf(1))},
		Counts:  []float64{300_000, 300_000, 399_000, 1000},
		Effort:  1,
	})
	if err != nil {
		t.Fatal(err)
	}
	tail, value := m.Count(between(5, math.Inf(1))), m.Count(between(20, 20))
	if tail < 100 || math.Abs(value/math.Sqrt(tail)-1) > 0.01 {
		t.Errorf("a value has %g of the tail's %g rows, want their root", value, tail)
	}
}

func TestAnUnlearnedLinkGivesEachChildOneParent(t *testing.T) {
	m, err := Fit(t.Context(), *randomProblem(rand.New(rand.NewPCG(3, 1)), 40, 3))
	if err != nil {
		t.Fatal(err)
	}
	all := core.Decomposition{Products: []core.Product{nil}}
	for _, nodes := range [][]Node{
		{{Table: 0, Condition: all}, {Table: 1, Condition: all, Link: NoLink}},
		{{Table: 1, Condition: all}, {Table: 0, Condition: all, Link: NoLink, IsParent: true}},
	} {
		if got := m.Count(nodes); math.Abs(got-3000) > 0.01 {
			t.Errorf("got %g rows, want the child's 3000", got)
		}
	}
}

func BenchmarkCount(b *testing.B) {
	p := randomProblem(rand.New(rand.NewPCG(4, 1)), 1000, 6)
	m, err := Fit(b.Context(), *p)
	if err != nil {
		b.Fatal(err)
	}
	for i := 0; b.Loop(); i++ {
		m.Count(p.Queries[i%len(p.Queries)])
	}
}
