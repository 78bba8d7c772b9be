package joins

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// Problem is what a model is fitted to.
type Problem struct {
	Tables []Table
	Links  []Link
	// Queries have the given Counts. None has a declined condition, or [NoLink].
	Queries [][]Node
	Counts  []float64
	// Effort scales the number of steps.
	Effort float64
	Seed   uint64
}

// Table is what is known of a table before the fit.
type Table struct {
	Space core.Space
	// Rows is its size, or 0 if that is to be learned.
	Rows       float64
	Statistics []density.Statistics
}

// Link is what is known of a link before the fit.
type Link struct {
	Edge
	// Key names the parent's column.
	Key string
	// Statistics are those of the child's column, or nil. Common has the share of each of their
	// common values, by its text, which is the same in every table.
	Statistics *density.Statistics
	Common     map[string]float64
}

// Fit returns a model whose counts are near the labels. It runs on one goroutine.
func Fit(ctx context.Context, p Problem) (*Model, error) {
	rng := rand.New(rand.NewPCG(p.Seed, 1))
	t, spaces := newTrainer(&p, rng)
	labels, sampled, stars := deck{}, deck{examples: t.sampledExamples(&p)}, deck{examples: t.starExamples(&p)}
	for i, nodes := range p.Queries {
		labels.examples = t.appendExample(labels.examples, nodes, p.Counts[i], 1)
	}
	t.batchShare = min(batchLabels/float32(len(p.Queries)), 1)
	steps := int(p.Effort * float64(min(max(epochs*len(p.Queries)/batchLabels, fewestSteps), mostSteps)))
	for step := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		labels.deal(batchLabels, rng, t.learn)
		sampled.deal(batchSampled, rng, t.learn)
		stars.deal(batchStars, rng, t.learn)
		warm := min(float64(step+1)/warmUpSteps, 1)
		t.step(step, warm*(1-float64(step)/float64(steps)))
	}
	return t.model(spaces)
}

// deck deals examples in random order, each once before any comes again.
type deck struct {
	examples []example
	left     int
}

func (d *deck) deal(count int, rng *rand.Rand, visit func(*example)) {
	for range min(count, len(d.examples)) {
		if d.left == 0 {
			d.left = len(d.examples)
			rng.Shuffle(d.left, func(a, b int) { d.examples[a], d.examples[b] = d.examples[b], d.examples[a] })
		}
		d.left--
		visit(&d.examples[d.left])
	}
}

// newTrainer returns a model to start from, and its own copies of the tables' spaces.
func newTrainer(p *Problem, rng *rand.Rand) (*trainer, []core.Space) {
	var edges []Edge
	for _, link := range p.Links {
		edges = append(edges, link.Edge)
	}
	t := &trainer{network: newNetwork(edges, len(p.Tables)), ofNetwork: newNetwork(edges, len(p.Tables))}
	spaces := make([]core.Space, len(p.Tables))
	t.columns = make([][]column, len(p.Tables))
	for i, table := range p.Tables {
		t.sizes = append(t.sizes, table.Rows)
		t.rows[i] = p.startingRows(i)
		spaces[i] = slices.Clone(table.Space)
		conditions, matched := p.conditionsOn(i)
		for _, cut := range density.CutColumns(spaces[i], conditions, matched, table.Statistics, groups) {
			t.columns[i] = append(t.columns[i], column{cut, t.addSpan(startingColumn(cut.GroupMasses(), rng))})
		}
	}
	for _, edge := range edges {
		t.links = append(t.links, t.addSpan(startingLink(&t.rows[edge.Parent], rng)))
	}
	t.allocate()
	t.derive()
	return t, spaces
}

// conditionsOn returns the queries' conditions on a table, and whether each query had results.
func (p *Problem) conditionsOn(table int) (conditions []core.Decomposition, matched []bool) {
	for i, nodes := range p.Queries {
		for _, node := range nodes {
			if node.Table == table {
				conditions = append(conditions, node.Condition)
				matched = append(matched, p.Counts[i] > 0)
			}
		}
	}
	return conditions, matched
}

// guessSize returns the largest count among the queries on a table that have the fewest tables.
func (p *Problem) guessSize(table int) float64 {
	size, fewest := 1.0, math.MaxInt
	for i, nodes := range p.Queries {
		if len(nodes) > fewest || !slices.ContainsFunc(nodes, func(n Node) bool { return n.Table == table }) {
			continue
		}
		if len(nodes) < fewest {
			size, fewest = 1, len(nodes)
		}
		size = max(size, p.Counts[i])
	}
	// Two children make about rows²/parents pairs, so such a count says little of the parent's size.
	for _, link := range p.Links {
		if rows := p.Tables[link.Child].Rows; link.Parent == table && fewest > 1 && rows > 0 {
			size = min(size, rows)
		}
	}
	return size
}

func (p *Problem) startingRows(table int) (rows kernel.Lanes) {
	size := cmp.Or(p.Tables[table].Rows, p.guessSize(table))
	fall := childSpan
	if slices.ContainsFunc(p.Links, func(link Link) bool { return link.Parent == table }) {
		// The lightest component starts at 1/size of the heaviest, as far as the two limits allow.
		fall = min(max(math.Log(size), childSpan), parentSpan)
	}
	for k := range rows {
		rows[k] = float32(math.Exp(-fall * float64(k) / (width - 1)))
	}
	scale := float32(size) / rows.Sum()
	for k := range rows {
		rows[k] = clampRows(rows[k] * scale)
	}
	return rows
}

// startingColumn tilts each component towards the low or the high groups, at random.
func startingColumn(masses []float64, rng *rand.Rand) []kernel.Lanes {
	shares := make([]kernel.Lanes, len(masses))
	for k := range width {
		tilt := columnTilt * rng.NormFloat64()
		for g, mass := range masses {
			shares[g][k] = float32((mass + startFloor) * math.Exp(tilt*float64(g)/float64(len(masses))))
		}
	}
	return shares
}

func startingLink(parentRows *kernel.Lanes, rng *rand.Rand) []kernel.Lanes {
	shares := make([]kernel.Lanes, width+1)
	for p, rows := range parentRows {
		for k := range width {
			shares[p][k] = float32(math.Pow(float64(rows), linkPower) * math.Exp(linkNoise*rng.NormFloat64()))
			shares[width][k] += float32(orphanShare * shares[p][k])
		}
	}
	return shares
}

// addSpan appends some rows to the learned shares, scaled to sum to 1.
func (t *trainer) addSpan(shares []kernel.Lanes) span {
	kernel.Normalize(shares, leastShare)
	s := span{t.learned, t.learned + int32(len(shares))}
	t.shares = append(t.shares, shares...)
	t.spans = append(t.spans, s)
	t.learned = s.end
	return s
}

// allocate makes the running sums, gradients and moments, once all the spans are there.
func (t *trainer) allocate() {
	t.shares = append(t.shares, make([]kernel.Lanes, t.learned)...)
	for _, c := range slices.Concat(t.columns...) {
		for row := c.first; row < c.end; row++ {
			t.summing = append(t.summing, kernel.Term{Row: t.upTo(row), Column: row, Scale: 1})
			if row > c.first {
				t.summing = append(t.summing, kernel.Term{Row: t.upTo(row), Column: t.upTo(row - 1), Scale: 1})
			}
		}
	}
	for _, term := range slices.Backward(t.summing) {
		t.unsumming = append(t.unsumming, kernel.Term{Row: term.Column, Column: term.Row, Scale: 1})
	}
	t.ofShares = make([]kernel.Lanes, len(t.shares))
	t.shareMoments, t.rowMoments = newMoments(int(t.learned)), newMoments(len(t.rows))
	t.factors = []kernel.Lanes{lanesOf(slices.Repeat([]float64{1}, width))}
	t.ofColumns = kernel.Combination{
		Table: t.shares, TableGradient: t.ofShares, VariableColumns: t.learned, Floor: leastShare,
	}
}

// model returns the trainer's state, rounded as the file holds it.
func (t *trainer) model(spaces []core.Space) (*Model, error) {
	tables := make([]*density.Density, len(spaces))
	for i, space := range spaces {
		mixture := density.Record{Weights: t.savedRows(i), Columns: []density.Column{}}
		for _, c := range t.columns[i] {
			mixture.Columns = append(mixture.Columns, c.Column(c.of(t.shares), mixture.Weights))
		}
		var err error
		if tables[i], err = density.New(space, mixture); err != nil {
			return nil, err
		}
	}
	shares := make([][][]float64, len(t.links))
	for l, link := range t.links {
		for _, row := range link.of(t.shares)[:width] {
			shares[l] = append(shares[l], rounded(row))
		}
	}
	return New(tables, t.edges, shares)
}

// savedRows lets the heaviest component make up for rounding, so that a known size stays exact.
func (t *trainer) savedRows(table int) []float64 {
	rows := rounded(t.rows[table])
	if missing := t.sizes[table]; missing > 0 {
		for _, part := range rows {
			missing -= part
		}
		rows[slices.Index(rows, slices.Max(rows))] += missing
	}
	return rows
}

func rounded(lanes kernel.Lanes) []float64 {
	values := make([]float64, width)
	for k, x := range lanes {
		values[k] = density.Rounded(float64(x))
	}
	return values
}
