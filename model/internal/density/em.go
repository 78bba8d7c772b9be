package density

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// shape numbers the rows of a table that has one row for the components' weights, and
// then one for each group of each column.
type shape struct {
	columns []*cells
	// firstRow has an entry for each column, and one past the last.
	firstRow []int32
}

const weightRow = 0

func newShape(columns []*cells) shape {
	s := shape{columns, []int32{weightRow + 1}}
	for j, c := range columns {
		s.firstRow = append(s.firstRow, s.firstRow[j]+int32(c.groups()))
	}
	return s
}

func (s *shape) rows() int32 { return s.firstRow[len(s.columns)] }

// of returns one column's rows of a table.
func (s *shape) of(table []kernel.Lanes, j int) []kernel.Lanes {
	return table[s.firstRow[j]:s.firstRow[j+1]]
}

// clustering fits the mixture to weighted particles by expectation-maximisation.
type clustering struct {
	shape
	// rowsOf lists each particle's rows: weightRow, and then its group's on each column.
	rowsOf  []int32
	weights []float64
	// tables has one table for each kernel.Width components. A group's row holds
	// multipliers of the particles' own mass in it.
	tables [][]kernel.Lanes
}

func newClustering(s shape, located [][]int32, weights []float64, components int) *clustering {
	c := &clustering{shape: s, weights: weights, tables: make([][]kernel.Lanes, components/kernel.Width)}
	stride := len(s.columns) + 1
	c.rowsOf = make([]int32, len(weights)*stride)
	for j, column := range s.columns {
		for p, cell := range located[j] {
			c.rowsOf[p*stride+j+1] = s.firstRow[j] + column.Groups[cell]
		}
	}
	for b := range c.tables {
		c.tables[b] = make([]kernel.Lanes, s.rows())
	}
	return c
}

// run starts from random centres. Each step but the last sees only a part of the
// particles, which are in random order.
func (c *clustering) run(ctx context.Context, rng *rand.Rand) error {
	c.seed(rng)
	n := len(c.weights)
	for step := range emSteps {
		first, end := n*(step%emParts)/emParts, n*(step%emParts+1)/emParts
		if step == emSteps-1 || n < fewestParticles {
			first, end = 0, n
		}
		if err := c.step(ctx, first, end); err != nil {
			return err
		}
	}
	return nil
}

// seed centres each component on a particle, drawn so that light ones get some too. On each
// column, its multipliers fall away from that particle's group.
func (c *clustering) seed(rng *rand.Rand) {
	choice := weighted.WithRoom[float64](len(c.weights))
	for _, w := range c.weights {
		choice.Add(math.Sqrt(w))
	}
	for k, p := range choice.Stratified(len(c.tables)*kernel.Width, rng) {
		table, lane := c.tables[k/kernel.Width], k%kernel.Width
		table[weightRow][lane] = 1
		for j, column := range c.columns {
			rows := c.of(table, j)
			centre := int(c.rowsOf[p*(len(c.columns)+1)+j+1] - c.firstRow[j])
			reach := seedReach * float64(len(rows))
			for g := range rows {
				distance := math.Abs(float64(g-centre)) / reach
				if column.categorical() && g != centre {
					distance = math.Inf(1)
				}
				rows[g][lane] = float32(seedFloor + 1/(1+distance*distance))
			}
		}
	}
}

// step is one round of expectation and maximisation, on the particles from first up to
// end.
func (c *clustering) step(ctx context.Context, first, end int) error {
	counts, observed, err := c.expect(ctx, first, end)
	if err != nil {
		return err
	}
	// Each count is padded with a few particles' worth of mass, so that a component that
	// has seen little stays near the shared histogram.
	pseudocount := float32(priorParticles * observed[weightRow] / float64(end-first))
	return parallel.For(ctx, len(c.tables), func(b int) error {
		c.maximise(c.tables[b], counts[b], observed, pseudocount)
		return nil
	})
}

// expect shares each particle's weight among the components, by how likely each makes it. For
// each row, it returns every component's part of the mass there, and the whole of that mass.
func (c *clustering) expect(
	ctx context.Context, first, end int,
) (counts [][]kernel.Lanes, observed []float64, err error) {
	const particlesAtOnce = 2048 // so that their products stay in the cache
	stride := len(c.columns) + 1
	ends := make([]int32, particlesAtOnce)
	for p := range ends {
		ends[p] = int32((p + 1) * stride)
	}
	var likelihoods [][]kernel.Lanes // of each particle under each component, table by table
	var sums [][]float32             // of those, over one table's components
	for range c.tables {
		counts = append(counts, make([]kernel.Lanes, c.rows()))
		likelihoods = append(likelihoods, make([]kernel.Lanes, particlesAtOnce))
		sums = append(sums, make([]float32, particlesAtOnce))
	}
	scales := make([]float32, particlesAtOnce)
	observed = make([]float64, c.rows())
	for start := first; start < end; start += particlesAtOnce {
		some := kernel.Lists{Items: c.rowsOf[start*stride:], Ends: ends[:min(particlesAtOnce, end-start)]}
		if err := parallel.For(ctx, len(c.tables), func(b int) error {
			kernel.Multiply(likelihoods[b], sums[b], c.tables[b], some)
			return nil
		}); err != nil {
			return nil, nil, err
		}
		for p := range some.Ends {
			var total float32
			for b := range sums {
				total += sums[b][p]
			}
			scales[p] = float32(c.weights[start+p]) / total
			for _, row := range some.Items[p*stride:][:stride] {
				observed[row] += c.weights[start+p]
			}
		}
		if err := parallel.For(ctx, len(c.tables), func(b int) error {
			kernel.Distribute(counts[b], likelihoods[b], scales, some)
			return nil
		}); err != nil {
			return nil, nil, err
		}
	}
	return counts, observed, nil
}

// maximise sets each component's weight to its share of all the mass. Its multiplier for a
// group is its share of the mass in that group, over that weight.
func (c *clustering) maximise(table, counts []kernel.Lanes, observed []float64, pseudocount float32) {
	total := float32(observed[weightRow])
	var scales kernel.Lanes
	for k, count := range counts[weightRow] {
		table[weightRow][k] = (count + pseudocount) / total
		scales[k] = 1 / table[weightRow][k]
	}
	for j, column := range c.columns {
		for row := c.firstRow[j]; row < c.firstRow[j+1]; row++ {
			// Neighbouring groups of an ordered column lend each other their counts.
			// A group of just a cell or two borrows nothing.
			below, above := max(row-1, c.firstRow[j]), min(row+1, c.firstRow[j+1]-1)
			g := row - c.firstRow[j]
			var lent float32
			if !column.categorical() && column.firstCell[g+1]-column.firstCell[g] > 2 {
				lent = neighbourShare
			}
			seen := float32(observed[row]) + lent*float32(observed[below]+observed[above]) + pseudocount
			for k := range kernel.Width {
				count := counts[row][k] + float32(lent*(counts[below][k]+counts[above][k]))
				table[row][k] = sharedShare + (1-sharedShare)*(float32(count*scales[k])+pseudocount)/seen
			}
		}
	}
}
