package density

import (
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// Conditional is the distribution of one column's groups, given those of some earlier columns.
type Conditional struct {
	Column int `json:"column"`
	// Given lists the earlier columns. The last of them is the parent, which is given all the others.
	Given []int `json:"given,omitempty"`
	// Probabilities has a row for each choice of the given groups, in which the parent's changes
	// fastest. A row has an entry for each of the column's own groups.
	Probabilities []float64 `json:"probabilities"`
}

func (c *Conditional) parent() int { return c.Given[len(c.Given)-1] }

// network is a Bayesian network: the probability of a group for each column is the product of
// the columns' conditionals. Its parents make a junction tree, so a mass takes one pass of
// sums and products.
type network struct {
	columns []*marginal
	// nodes has an entry for each axis, and order lists them with parents first.
	nodes, order []*node
	roots        []*node
}

// node is a conditional whose rows sum to 1.
type node struct {
	Conditional
	*marginal
	children []*node
	// rows is the number of choices of the given groups.
	rows int
}

// size is the number of entries in the node's table.
func (n *node) size() int { return n.rows * n.groups() }

// row returns one row of a list that has the shape of the node's table.
func (n *node) row(entries []float64, r int) []float64 { return entries[r*n.groups():][:n.groups()] }

// newNetwork also accepts conditionals that have no probabilities yet.
func newNetwork(columns []*marginal, conditionals []Conditional) *network {
	w := &network{columns: columns, nodes: make([]*node, len(columns))}
	for _, c := range conditionals {
		n := &node{Conditional: c, marginal: columns[c.Column], rows: 1}
		for _, j := range c.Given {
			n.rows *= columns[j].groups()
		}
		n.Probabilities = slices.Clone(c.Probabilities)
		for row := range slices.Chunk(n.Probabilities, n.groups()) {
			kernel.Scale(row, 1/weighted.Total(row), 0)
		}
		if len(c.Given) == 0 {
			w.roots = append(w.roots, n)
		} else {
			parent := w.nodes[c.parent()]
			parent.children = append(parent.children, n)
		}
		w.nodes[c.Column] = n
		w.order = append(w.order, n)
	}
	return w
}

// rowOf returns the row of a node's table that applies, given a group for each axis.
func (w *network) rowOf(n *node, groups []int) int {
	row := 0
	for _, j := range n.Given {
		row = row*w.nodes[j].groups() + groups[j]
	}
	return row
}

// rowsUnder returns, for each entry of the parent's table, the row of n's that it leads to.
func (w *network) rowsUnder(n *node) []int32 {
	parent := w.nodes[n.parent()]
	rows := []int32{0}
	for _, j := range slices.Concat(parent.Given, []int{parent.Column}) {
		groups, given := int32(w.nodes[j].groups()), slices.Contains(n.Given, j)
		longer := make([]int32, 0, len(rows)*int(groups))
		for _, row := range rows {
			for g := range groups {
				if given {
					longer = append(longer, row*groups+g)
				} else {
					longer = append(longer, row)
				}
			}
		}
		rows = longer
	}
	return rows
}

// A portion is a share of one group.
type portion struct {
	group int
	share float64
}

// networkGauge visits only the groups that a product holds, so one cell of a large table is
// measured as quickly as one of a small table.
type networkGauge struct {
	*network
	// product numbers the current product. Whatever is marked with another number is stale.
	product uint64
	states  []gaugeState
	// groups is the choice of groups that is being visited.
	groups []int
}

// gaugeState is what a gauge knows of one node.
type gaugeState struct {
	// needed is the last product that confined this column, or one below it.
	needed   uint64
	portions []portion
	// known keeps the results of [networkGauge.below], one a row.
	known []knownMass
}

type knownMass struct {
	product uint64
	mass    float64
}

func (w *network) newGauge() gauge {
	return &networkGauge{network: w, states: make([]gaugeState, len(w.nodes)), groups: make([]int, len(w.nodes))}
}

func (s *networkGauge) reset() { s.product++ }

func (s *networkGauge) components() float64 { return 1 }

func (s *networkGauge) confine(axis int, part *cover) {
	n, state := s.nodes[axis], &s.states[axis]
	s.need(n, part.runs...)
	for _, p := range part.pieces {
		state.portions = append(state.portions, portion{int(n.Groups[p.first]), n.shareOf(p)})
	}
	// The columns above it are summed over whole, unless they are confined too.
	for len(n.Given) > 0 && s.states[n.parent()].needed != s.product {
		n = s.nodes[n.parent()]
		s.need(n, run{0, int32(n.groups() - 1)})
	}
}

// need has some groups of a node visited.
func (s *networkGauge) need(n *node, runs ...run) {
	state := &s.states[n.Column]
	state.needed = s.product
	state.portions = state.portions[:0]
	for _, r := range runs {
		for g := int(r.first); g <= int(r.last); g++ {
			state.portions = append(state.portions, portion{g, 1})
		}
	}
	if state.known == nil {
		state.known = make([]knownMass, n.rows)
	}
}

func (s *networkGauge) mass() float64 { return s.belowAll(s.roots) }

// belowAll multiplies the probabilities of some branches, which are independent once the groups
// above them are chosen. A branch that the product leaves free has the probability 1.
func (s *networkGauge) belowAll(branches []*node) float64 {
	mass := 1.0
	for _, n := range branches {
		if s.states[n.Column].needed == s.product {
			mass *= s.below(n)
		}
	}
	return mass
}

// below returns the probability that a node's column and all those below it lie in the product,
// given the groups above.
func (s *networkGauge) below(n *node) float64 {
	state, r := &s.states[n.Column], s.rowOf(n, s.groups)
	if state.known[r].product == s.product {
		return state.known[r].mass
	}
	var mass float64
	row := n.row(n.Probabilities, r)
	for _, p := range state.portions {
		if row[p.group] > 0 {
			s.groups[n.Column] = p.group
			mass += float64(row[p.group] * p.share * s.belowAll(n.children))
		}
	}
	state.known[r] = knownMass{s.product, mass}
	return mass
}

// networkChooser picks each column's group after those that it is given. Each row of each
// table has its own sequence.
type networkChooser struct {
	*network
	// places has a list for each axis, with an entry a row.
	places  [][]uint64
	strides []uint64
	// pick maps u in [0, 1) onto a row's groups, and to a place within the group.
	pick func(n *node, row int, u float64) (int, float64)
}

func (w *network) chooserBy(pick func(n *node, row int, u float64) (int, float64), rng *rand.Rand) chooser {
	s := &networkChooser{network: w, strides: primeStrides(len(w.nodes)), pick: pick}
	for _, n := range w.nodes {
		s.places = append(s.places, randomPlaces(n.rows, rng))
	}
	return s
}

func (w *network) newChooser(rng *rand.Rand) chooser {
	totals := make([][]float64, len(w.nodes)) // the running totals of each row
	for j, n := range w.nodes {
		totals[j] = slices.Clone(n.Probabilities)
		for row := range slices.Chunk(totals[j], n.groups()) {
			for g := 1; g < len(row); g++ {
				row[g] += row[g-1]
			}
		}
	}
	return w.chooserBy(func(n *node, r int, u float64) (int, float64) {
		upTo := n.row(totals[n.Column], r)
		total := upTo[len(upTo)-1]
		u *= total
		g := sort.Search(len(upTo), func(g int) bool { return upTo[g] > u || upTo[g] == total })
		return g, 1 - (upTo[g]-u)/n.row(n.Probabilities, r)[g]
	}, rng)
}

func (s *networkChooser) next(groups []int, within []float64) {
	for _, n := range s.order {
		j, row := n.Column, s.rowOf(n, groups)
		s.places[j][row] += s.strides[j]
		groups[j], within[j] = s.pick(n, row, fraction(s.places[j][row]))
	}
}
