package joins

import (
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
)

const width = kernel.Width

// Edge says which tables a link connects. They may be the same.
type Edge struct{ Child, Parent int }

// NoLink is the Link of a node that is joined in a way that the model has not learned. Every row
// of the child is then taken to have one parent, chosen evenly.
const NoLink = -1

// Node is one table of a query, which is a list of nodes. The first is the root of its tree.
type Node struct {
	Table     int
	Condition core.Decomposition
	// Above is the earlier node that this one is joined to, along Link. IsParent says that this
	// node has the key, and that one the column that refers to it. The root uses none of the three.
	Above    int
	Link     int
	IsParent bool
}

// network is what the sum-product needs of a model.
type network struct {
	edges []Edge
	// rows has the number of rows in each component of each table.
	rows []kernel.Lanes
	// partners has two square matrices for each link, one for each direction. Entry [j][k] is the
	// mean number of partners, in component j of the lower table, of a row in component k of the upper.
	partners []kernel.Lanes
}

func newNetwork(edges []Edge, tables int) network {
	return network{edges, make([]kernel.Lanes, tables), make([]kernel.Lanes, 2*width*len(edges))}
}

// matrices returns a link's part of partners, or of their gradient: that for a lower node that is
// the parent, and that for one that is the child.
func matrices(partners []kernel.Lanes, link int) (parents, children []kernel.Lanes) {
	both := partners[2*width*link:]
	return both[:width], both[width : 2*width]
}

func matrixOf(partners []kernel.Lanes, node *Node) []kernel.Lanes {
	parents, children := matrices(partners, node.Link)
	if node.IsParent {
		return parents
	}
	return children
}

// setLink derives a link's matrices from the rows, and from shares[p][k], which is the share of the
// child's component k whose parent is in component p.
func (n *network) setLink(link int, shares []kernel.Lanes) {
	parents, children := matrices(n.partners, link)
	copy(parents, shares)
	childRows, parentRows := &n.rows[n.edges[link].Child], &n.rows[n.edges[link].Parent]
	for p := range width {
		perParent := 1 / parentRows[p]
		for k, share := range &shares[p] {
			children[k][p] = share * childRows[k] * perParent
		}
	}
}

// pullLink is the reverse of setLink. It takes the gradient for a link's matrices from g.partners,
// sets that for its shares, and adds to that for the logarithms of the rows.
func (n *network) pullLink(link int, g *network, ofShares []kernel.Lanes) {
	shares, _ := matrices(n.partners, link)
	ofParents, ofChildren := matrices(g.partners, link)
	edge := n.edges[link]
	childRows, ofChildRows := &n.rows[edge.Child], &g.rows[edge.Child]
	for p := range width {
		perParent := 1 / n.rows[edge.Parent][p]
		var total float32
		for k := range width {
			ofShare := float32(ofChildren[k][p] * childRows[k] * perParent)
			ofShares[p][k] = ofParents[p][k] + ofShare
			ofLogarithm := float32(ofShare * shares[p][k])
			ofChildRows[k] += ofLogarithm
			total += ofLogarithm
		}
		g.rows[edge.Parent][p] -= total
	}
}

// pass is the working memory of the sum-product on one query.
type pass struct {
	// lanes holds the beliefs, and then the messages.
	lanes []kernel.Lanes
	// A node's belief is the mean number of results that a row of each component has in the node's
	// subtree. Its message is the same for a row of the node above.
	beliefs, messages []kernel.Lanes
	// blame is the gradient for the logarithm of each belief.
	blame []kernel.Lanes
	terms [][width]kernel.Term

	// These spare an allocation for each call of a kernel.
	combination kernel.Combination
	upperBlame  [1]kernel.Lanes
	ofBelief    kernel.Lanes
	pair        [2]int32
	total       [1]float32
}

// onePair ends a single list of two items.
var onePair = []int32{2}

// start makes room for a query. The caller then sets each belief to the components' probabilities
// of the node's condition.
func (s *pass) start(nodes int) {
	s.lanes = slices.Grow(s.lanes[:0], 3*nodes)[:3*nodes]
	s.beliefs, s.messages, s.blame = s.lanes[:nodes], s.lanes[nodes:2*nodes], s.lanes[2*nodes:]
	s.terms = slices.Grow(s.terms[:0], nodes)[:nodes]
}

// count passes messages from the leaves to the root, and returns the number of results.
func (s *pass) count(n *network, nodes []Node) float32 {
	for i := len(nodes) - 1; i > 0; i-- {
		node := &nodes[i]
		if node.Link == NoLink {
			s.messages[i] = s.evenMessage(n, nodes, i)
		} else {
			terms := &s.terms[i]
			for j, belief := range &s.beliefs[i] {
				terms[j] = kernel.Term{Column: int32(j), Scale: belief}
			}
			kernel.Combine(s.messages[i:i+1], matrixOf(n.partners, node), terms[:])
		}
		s.pair = [2]int32{int32(node.Above), int32(len(nodes) + i)}
		kernel.Multiply(s.beliefs[node.Above:], s.total[:], s.lanes, kernel.Lists{Items: s.pair[:], Ends: onePair})
	}
	return s.results(n, nodes, 0)
}

// results returns the count of a node's subtree.
func (s *pass) results(n *network, nodes []Node, i int) float32 {
	kernel.Dots(s.total[:], s.beliefs[i:], n.rows[nodes[i].Table:])
	return s.total[0]
}

// evenMessage is that of a node with [NoLink].
func (s *pass) evenMessage(n *network, nodes []Node, i int) (message kernel.Lanes) {
	parent := nodes[i].Above
	if nodes[i].IsParent {
		parent = i
	}
	each := s.results(n, nodes, i) / n.rows[nodes[parent].Table].Sum()
	for k := range message {
		message[k] = each
	}
	return message
}

// leastMessage stands in for a smaller one as a divisor.
const leastMessage = 1e-24

// pull follows count, and passes a gradient for the count from the root to the leaves. It sets
// blame, and adds to the gradients for the partners and for the logarithms of the root's rows.
func (s *pass) pull(n, g *network, nodes []Node, ofCount float32) {
	rows, ofRows := &n.rows[nodes[0].Table], &g.rows[nodes[0].Table]
	for k, belief := range &s.beliefs[0] {
		blame := float32(ofCount * rows[k] * belief)
		s.blame[0][k] = blame
		ofRows[k] += blame
	}
	c := &s.combination
	c.LogGradient, c.ScaleGradient = s.upperBlame[:], s.ofBelief[:]
	c.VariableColumns, c.Floor = width, leastMessage
	for i := 1; i < len(nodes); i++ {
		node := &nodes[i]
		// A message is a factor of the belief above, so their logarithms have the same gradient.
		s.upperBlame[0] = s.blame[node.Above]
		c.Rows, c.Terms = s.messages[i:i+1], s.terms[i][:]
		c.Table, c.TableGradient = matrixOf(n.partners, node), matrixOf(g.partners, node)
		c.Backward()
		blame := &s.blame[i]
		for j, belief := range &s.beliefs[i] {
			blame[j] = belief * s.ofBelief[j]
		}
	}
}
