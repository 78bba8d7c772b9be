package density

import (
	"cmp"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/decomposition"
)

// planNetwork returns conditionals, without their probabilities, such that the columns of each
// product lie in one table. It reports false if those have more entries than the budget.
//
// It eliminates the columns one by one. The neighbours of a column are those that some product
// names with it. Its table is given the neighbours that are left, and they then become
// neighbours of each other. The network lists the columns in the opposite order.
func planNetwork(columns []*marginal, queries []query, budget int) ([]Conditional, bool) {
	g := graph{columns: columns, neighbours: make([][]int, len(columns)), budget: float64(budget)}
	for _, q := range queries {
		for _, product := range q.products {
			axes := splitAxes(columns, product)
			if g.size(axes...) > g.budget {
				return nil, false
			}
			g.join(axes)
		}
	}
	left := make([]int, len(columns))
	for j := range left {
		left[j] = j
	}
	plan := make([]Conditional, len(columns))
	position := make([]int, len(columns))
	for len(left) > 0 {
		at := g.cheapest(left)
		if at < 0 {
			return nil, false
		}
		j := left[at]
		left = slices.Delete(left, at, at+1)
		position[j] = len(left)
		plan[len(left)] = Conditional{Column: j, Given: g.eliminate(j)}
	}
	for _, c := range plan {
		slices.SortFunc(c.Given, func(a, b int) int { return cmp.Compare(position[a], position[b]) })
	}
	return plan, true
}

// splitAxes returns a product's axes, less those of one group, which tie nothing together.
func splitAxes(columns []*marginal, product core.Product) (axes []int) {
	for _, factor := range product {
		if columns[factor.Axis].groups() > 1 {
			axes = append(axes, factor.Axis)
		}
	}
	return axes
}

// graph is the columns that are yet to be eliminated.
type graph struct {
	columns    []*marginal
	neighbours [][]int
	// budget is the number of entries that are left. It is a float, as sizes are, which cannot wrap.
	budget float64
}

// size is the number of entries in a table over some columns.
func (g *graph) size(axes ...int) float64 {
	size := 1.0
	for _, j := range axes {
		size *= float64(g.columns[j].groups())
	}
	return size
}

func (g *graph) adjacent(a, b int) bool { return a == b || slices.Contains(g.neighbours[a], b) }

func (g *graph) join(axes []int) {
	for _, a := range axes {
		for _, b := range axes {
			if !g.adjacent(a, b) {
				g.neighbours[a] = append(g.neighbours[a], b)
			}
		}
	}
}

func (g *graph) allJoined(axes []int) bool {
	for _, a := range axes {
		if slices.ContainsFunc(axes, func(b int) bool { return !g.adjacent(a, b) }) {
			return false
		}
	}
	return true
}

// cheapest returns the place in the list of the column to eliminate next, or -1 if the budget
// allows none. One whose neighbours are joined already makes no table larger. Failing that, the
// one with the smallest table is a good guess.
func (g *graph) cheapest(left []int) int {
	best, least := -1, g.budget+1
	for at, j := range slices.Backward(left) {
		size := g.size(j) * g.size(g.neighbours[j]...)
		if size <= g.budget && g.allJoined(g.neighbours[j]) {
			return at
		}
		if size < least {
			best, least = at, size
		}
	}
	return best
}

// eliminate takes a column out, and returns its neighbours.
func (g *graph) eliminate(j int) []int {
	given := g.neighbours[j]
	g.budget -= g.size(j) * g.size(given...)
	for _, k := range given {
		g.neighbours[k] = slices.DeleteFunc(g.neighbours[k], func(other int) bool { return other == j })
	}
	g.join(given)
	return given
}

// A span is the entries of a table from first up to, but without, end.
type span struct{ first, end int32 }

// A region is the entries of one node's table that make up a product.
type region struct {
	node  *node
	spans []span
}

// locator finds products in a network. Each must hold all of a group's mass or none, as those
// do that the groups were made for.
type locator struct {
	*network
	// examples has a list for each axis, with a value from each group.
	examples [][]float64
	// room is how many more entries it may find.
	room int
}

func (w *network) newLocator(room int) *locator {
	l := &locator{network: w, room: room}
	for _, n := range w.nodes {
		examples := make([]float64, n.groups())
		for g := range examples {
			masses := n.Masses[n.firstCell[g]:n.firstCell[g+1]]
			withMass := max(slices.IndexFunc(masses, func(mass float64) bool { return mass > 0 }), 0)
			examples[g] = n.Starts[int(n.firstCell[g])+withMass]
		}
		l.examples = append(l.examples, examples)
	}
	return l
}

// groupsIn returns the groups of an axis that lie in a product.
func (l *locator) groupsIn(product core.Product, axis int) (groups []span) {
	examples := l.examples[axis]
	for _, v := range decomposition.Side(product, axis) {
		first := sort.SearchFloat64s(examples, v.Min)
		end := sort.Search(len(examples), func(g int) bool { return examples[g] > v.Max })
		if first < end {
			groups = appendSpan(groups, span{int32(first), int32(end)})
		}
	}
	return groups
}

// appendSpan lengthens the last span instead, if the two touch.
func appendSpan(spans []span, s span) []span {
	if last := len(spans) - 1; last >= 0 && spans[last].end == s.first {
		spans[last].end = s.end
		return spans
	}
	return append(spans, s)
}

// home returns the node whose table has all of a product's columns, or nil if there is none.
func (l *locator) home(product core.Product) *node {
	axes := splitAxes(l.columns, product)
	if len(axes) == 0 {
		return l.roots[0]
	}
	for _, j := range axes {
		lacks := func(k int) bool { return k != j && !slices.Contains(l.nodes[j].Given, k) }
		if !slices.ContainsFunc(axes, lacks) {
			return l.nodes[j]
		}
	}
	return nil
}

// locate returns the regions of some products, without the empty ones. It reports false if no
// table has the columns of one, or if the room has run out.
func (l *locator) locate(products []core.Product) (regions []region, ok bool) {
	for _, product := range products {
		if slices.ContainsFunc(product, func(f core.Factor) bool { return l.groupsIn(product, f.Axis) == nil }) {
			continue
		}
		n := l.home(product)
		if n == nil {
			return nil, false
		}
		spans := []span{{0, 1}}
		for _, j := range n.Given {
			spans = extend(spans, l.nodes[j].groups(), l.groupsIn(product, j))
		}
		spans = extend(spans, n.groups(), l.groupsIn(product, n.Column))
		for _, s := range spans {
			l.room -= int(s.end - s.first)
		}
		if l.room < 0 {
			return nil, false
		}
		regions = append(regions, region{n, spans})
	}
	return regions, true
}

// extend adds a column to a table, so that each entry becomes a row of the given width. It returns
// the chosen groups in the rows that the spans had. With a width of 10, entry 3 and the groups 4
// and 5 give the entries 34 and 35.
func extend(spans []span, width int, chosen []span) (extended []span) {
	for _, s := range spans {
		for row := s.first; row < s.end; row++ {
			for _, groups := range chosen {
				start := row * int32(width)
				extended = appendSpan(extended, span{start + groups.first, start + groups.end})
			}
		}
	}
	return extended
}

// visits is the work of passing between the tables: each node visits all of its parent's entries.
func (w *network) visits() (visits int) {
	for _, n := range w.nodes {
		visits += n.size() * len(n.children)
	}
	return visits
}
