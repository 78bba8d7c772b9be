package density

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

const values = 30 // of each column, from 0

func wholeSpace() core.Space {
	domain := core.Interval{Min: 0, Max: values - 1}
	return slices.Repeat(core.Space{{Type: core.Integer, Domain: domain, Window: domain, Nullable: true}}, 3)
}

func randomProduct(rng *rand.Rand) core.Product {
	var product core.Product
	for j := range 3 {
		factor := core.Factor{Axis: j}
		for x := float64(rng.IntN(20) - 4); x < values; x += float64(2 + rng.IntN(25)) {
			factor.Intervals = append(factor.Intervals, core.Interval{Min: x, Max: x + float64(rng.IntN(2)*rng.IntN(20))})
			x = factor.Intervals[len(factor.Intervals)-1].Max
		}
		if rng.IntN(4) == 0 {
			factor.Intervals[0].Min = math.Inf(-1)
		}
		if rng.IntN(3) > 0 {
			product = append(product, factor)
		}
	}
	return product
}

func randomMixture(rng *rand.Rand, components int) Record {
	positive := func(count int) []float64 {
		numbers := make([]float64, count)
		for i := range numbers {
			numbers[i] = rng.ExpFloat64()
		}
		return numbers
	}
	m := Record{Weights: positive(components), Columns: make([]Column, 3)}
	for j := range m.Columns {
		c := &m.Columns[j]
		c.Starts = []float64{core.Null, coord.Lowest}
		for x := 0; x < values; x += 1 + rng.IntN(4) {
			c.Starts = append(c.Starts, float64(x))
		}
		c.Starts = append(c.Starts, values)
		cells := len(c.Starts)
		c.Masses, c.Slopes, c.Groups = positive(cells), make([]float64, cells), make([]int32, cells)
		c.Masses[1], c.Masses[cells-1] = 0, 0
		for i := 1; i < cells; i++ {
			if c.Groups[i] = c.Groups[i-1] + int32(rng.IntN(5)/3); i > 1 && i < cells-1 {
				c.Slopes[i] = float64(rng.IntN(3) - 1)
			}
		}
		for range c.Groups[cells-1] + 1 {
			c.Multipliers = append(c.Multipliers, positive(components))
		}
	}
	return m
}

// plainMass adds up each component's probability of each value.
func plainMass(m Record, product core.Product) (mass float64) {
	for k, weight := range m.Weights {
		for _, factor := range product {
			c := m.Columns[factor.Axis]
			var inside, total float64
			for i, start := range c.Starts[:len(c.Starts)-1] {
				members := []float64{start}
				for x := start + 1; i > 1 && x < c.Starts[i+1]; x++ {
					members = append(members, x)
				}
				var held, all float64
				for _, x := range members {
					size := math.Exp(c.Slopes[i] * (x - start))
					if all += size; slices.ContainsFunc(factor.Intervals, func(v core.Interval) bool { return v.Holds(x) }) {
						held += size
					}
				}
				p := c.Masses[i] * c.Multipliers[c.Groups[i]][k]
				inside, total = inside+p*held/all, total+p
			}
			weight *= inside / total
		}
		mass += weight
	}
	return mass / weighted.Total(m.Weights)
}

func TestMassAgreesWithASumOverValuesAndWithDraws(t *testing.T) {
	const draws = 20000
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 10 {
		m := randomMixture(rng, 1+rng.IntN(40))
		d, err := New(wholeSpace(), m)
		if err != nil {
			t.Fatal(err)
		}
		rows, sampler := core.MakePoints(3, draws), d.NewSampler(uint64(trial))
		for p := range draws {
			sampler.Next(rows.At(p))
		}
		for range 30 {
			product := randomProduct(rng)
			var drawn float64
			for p := range draws {
				if !slices.ContainsFunc(product, func(f core.Factor) bool {
					return !slices.ContainsFunc(f.Intervals, func(v core.Interval) bool { return v.Holds(rows.At(p)[f.Axis]) })
				}) {
					drawn += 1.0 / draws
				}
			}
			// Independent draws would often be off by twice as much.
			if got, want := d.Mass(product), plainMass(m, product); math.Abs(got-want) > 1e-12 || math.Abs(drawn-want) > 0.004 {
				t.Fatalf("%v has the mass %v and %v of the draws, want %v", product, got, drawn, want)
			}
		}
	}
}

func TestGradientAgreesWithDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	f := &fitter{Problem: Problem{Space: wholeSpace(), Progress: func(float64) {}}, rng: rng}
	for range 40 {
		f.Ranges, f.Selectivities = append(f.Ranges, core.Decomposition{Products: []core.Product{randomProduct(rng)}}), append(f.Selectivities, 0.2)
		f.Particles.Points.Append([]float64{float64(rng.IntN(values)), float64(rng.IntN(values)), float64(rng.IntN(values))})
	}
	f.PointEstimates, f.Particles.Weights = f.Selectivities, slices.Repeat([]float64{1.0 / 40}, 40)
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	must(f.cutColumns(t.Context()))
	f.locateParticles()
	for _, c := range f.columns {
		c.group(5, 0)
		c.setPrior()
	}
	s := newShape(f.columns)
	clusters := newClustering(s, f.located, f.Particles.Weights, 64)
	must(clusters.run(t.Context(), rng))
	tr, batch, slopes := newTrainer(clusters), newBatch(&s, f.queries), make([]float64, 40)
	for i := range slopes {
		slopes[i] = rng.NormFloat64()
	}
	value := func() (total float64) {
		must(tr.forward(t.Context(), batch))
		for i, slope := range slopes {
			total += slope * tr.estimates[i]
		}
		return total
	}
	value()
	r := newRefiner(tr, objective{})
	must(r.step(t.Context(), batch, slopes, 0)) // at rate 0, it only differentiates
	const nudge = 0.02
	for j, c := range f.columns {
		for cell, want := range r.cellMoments[j].gradient {
			at := func(log float64) float64 {
				tr.scaleMasses(j, func(i int) float64 { return map[bool]float64{true: math.Exp(log), false: 1}[i == cell] })
				return value()
			}
			above, below := at(nudge), at(-2*nudge)
			if at(nudge); math.Abs((above-below)/(2*nudge)-want) > 1e-4 {
				t.Errorf("cell %v has the gradient %v, but the differences give %v", c.Starts[cell], want, (above-below)/(2*nudge))
			}
		}
	}
}

func TestRoundedKeepsSignificantDigits(t *testing.T) {
	for x, want := range map[float64]float64{0: 0, 1: 1, 0.99996: 1, 123456: 123500, 0.00123449: 0.001234, 9.9994: 9.999, 10.004: 10} {
		if got := rounded(x, 4); got != want {
			t.Errorf("%v is rounded to %v, want %v", x, got, want)
		}
	}
}

// Tables are padded to whole lanes, so a file of one component could ask for far more memory
// than its size shows.
func TestAMixtureWhoseTablesWouldBeHugeIsRefused(t *testing.T) {
	const cells = 1 << 12
	column := Column{Multipliers: slices.Repeat([][]float64{{1}}, cells)}
	column.Starts, column.Groups, column.Masses = make([]float64, cells), make([]int32, cells), make([]float64, cells)
	for i := range cells {
		column.Starts[i], column.Groups[i] = float64(i), int32(i)
	}
	column.Starts[0], column.Masses[1] = core.Null, 1
	most := mostEntries / (cells * roundUp(1))
	for columns, refused := range map[int]bool{most: false, most + 1: true} {
		m := Record{Weights: []float64{1}, Columns: slices.Repeat([]Column{column}, columns)}
		if err := m.check(slices.Repeat(core.Space{{Domain: core.Everything()}}, columns)); (err != nil) != refused {
			t.Errorf("%d columns give %v", columns, err)
		}
	}
}
