package joins

import (
	"cmp"
	"slices"

	"github.com/selfit-dev/selfit/internal/pgsql/joinquery"
	"github.com/selfit-dev/selfit/model"
)

// tree is a query as a model takes it.
type tree struct {
	nodes []model.JoinNode
	// filters has each node's conditions, until they are compiled into it.
	filters [][]joinquery.Filter
	guesses []model.Guess
	// blind, if set, is a guess about a column or link that the model lacks. A planner knows better there.
	blind *model.Guess
	// fault is why the query cannot be modelled, or nil.
	fault error
}

func (t *tree) addGuess(g model.Guess) {
	if !slices.Contains(t.guesses, g) {
		t.guesses = append(t.guesses, g)
	}
}

func (t *tree) addBlindGuess(g model.Guess) {
	t.blind = &g
	t.addGuess(g)
}

// graph is a tree before it has a root. Its vertices are the query's tables, and then the parents
// that the query only implies, as a.user = b.user does the users.
type graph struct {
	*schema
	tree
	tables []int
	// sameRow has, for each vertex, another that the query joins with it on a key, or itself.
	sameRow    []int
	conditions []joinquery.Filter
	edges      []edge
}

type edge struct{ child, parent, link int }

// treeOf arranges a query, or else keeps the fault that there was in reading it.
func (s *schema) treeOf(q *query, fault error) *tree {
	if fault != nil {
		return &tree{fault: fault}
	}
	return s.arrange(q)
}

// arrange makes a tree of a query.
func (s *schema) arrange(q *query) *tree {
	g := &graph{schema: s, conditions: slices.Clone(q.Filters)}
	for _, table := range q.positions {
		g.addVertex(table)
	}
	for _, class := range q.Classes {
		g.addClass(class, q.members(class))
	}
	g.addNode(g.row(0), -1, model.JoinNode{})
	return &g.tree
}

func (g *graph) addVertex(table int) int {
	vertex := len(g.tables)
	g.tables, g.sameRow = append(g.tables, table), append(g.sameRow, vertex)
	return vertex
}

// row returns the one vertex that stands for all that are the same row as this.
func (g *graph) row(vertex int) int {
	for g.sameRow[vertex] != vertex {
		vertex = g.sameRow[vertex]
	}
	return vertex
}

// addClass joins each of some equal columns to their key.
func (g *graph) addClass(class joinquery.Class, members []column) {
	key, known := g.keyFor(members)
	if !known {
		key = slices.MinFunc(members, func(a, b column) int {
			return cmp.Compare(g.Tables[a.table].Rows, g.Tables[b.table].Rows)
		})
	}
	var parent int
	first := slices.Index(members, key)
	if first >= 0 {
		parent = class.Columns[first].Table
	} else {
		parent = g.addVertex(key.table)
	}
	g.conditions = append(g.conditions, class.FiltersOn(joinquery.Column{Table: parent, Name: key.name})...)
	var links []int
	for i, member := range members {
		vertex := class.Columns[i].Table
		switch {
		case i == first:
		case member == key && known:
			g.sameRow[g.row(vertex)] = g.row(parent)
		default:
			link := g.link(member, key)
			g.edges = append(g.edges, edge{vertex, parent, link})
			if link == model.NoLink {
				g.addBlindGuess(g.unseenJoin(member, key))
			} else {
				links = append(links, link)
			}
		}
	}
	g.guessUnmet(links)
}

// guessUnmet notes the pairs of children that no query joined. Only such a query shows whether the
// parents with many of the one have many of the other.
func (g *graph) guessUnmet(links []int) {
	for i, a := range links {
		for _, b := range links[:i] {
			if !slices.Contains(g.Links[a].Met, b) {
				g.addGuess(g.unseenJoin(childOf(g.Links[b]), childOf(g.Links[a])))
			}
		}
	}
}

func (s *schema) unseenJoin(a, b column) model.Guess {
	return model.Guess{Kind: model.UnseenJoin, Column: s.describe(a), Value: s.describe(b)}
}

// addNode adds a vertex to the tree, and then all that lie beyond the edge by which it was reached.
func (g *graph) addNode(vertex, reachedBy int, node model.JoinNode) {
	node.Table = g.tables[vertex]
	var filters []joinquery.Filter
	for _, filter := range g.conditions {
		if g.row(filter.Table) == vertex {
			filters = append(filters, filter)
		}
	}
	above := len(g.nodes)
	g.nodes, g.filters = append(g.nodes, node), append(g.filters, filters)
	for k, e := range g.edges {
		switch child, parent := g.row(e.child), g.row(e.parent); {
		case k == reachedBy:
		case child == vertex:
			g.addNode(parent, k, model.JoinNode{Above: above, Link: e.link, IsParent: true})
		case parent == vertex:
			g.addNode(child, k, model.JoinNode{Above: above, Link: e.link})
		}
	}
}
