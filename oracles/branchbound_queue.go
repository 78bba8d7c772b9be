package oracles

import "github.com/selfit-dev/selfit/core"

// node is a box that may hold a deeper point.
type node struct {
	box      []core.Interval
	crossing []int       // the weighted ranges that may hold only a part of the box
	inside   measurement // of the ranges that hold all of the box
	bound    float64
	level    int // how many splits made it
	axis     int // of the split that made it
	// idleSplits is how many of the latest splits left the same ranges crossing it.
	idleSplits int
}

// words is about how much memory a node takes.
func (n *node) words() int { return 2*len(n.box) + len(n.crossing) + 13 }

// nodeQueue is a heap with the highest bound first, and on a tie the largest box.
// Taking the smallest would follow an edge down to a point that only just lies in a cell.
type nodeQueue []*node

func (q nodeQueue) Len() int      { return len(q) }
func (q nodeQueue) Swap(a, b int) { q[a], q[b] = q[b], q[a] }
func (q *nodeQueue) Push(x any)   { *q = append(*q, x.(*node)) }

func (q nodeQueue) Less(a, b int) bool {
	return q[a].bound > q[b].bound || (q[a].bound == q[b].bound && q[a].level < q[b].level)
}

func (q *nodeQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
