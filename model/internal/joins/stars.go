package joins

import (
	"maps"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// A log has only the queries that ended, so it says little of the largest joins. Those come from a
// few busy parents: a user with 5,000 comments and 20,000 edits makes 100 million pairs. Statistics
// list just such values, so they can stand in for the missing labels.

// A star is a parent with one child along each of some links, and no condition.
type star struct {
	links []int
	// listed has the number of results of each value that is common in all those links.
	listed map[string]float64
}

// starExamples returns the stars whose results come mostly from values that the statistics list.
func (t *trainer) starExamples(p *Problem) []example {
	var stars []star
	for l, link := range p.Links {
		stars = append(stars, star{[]int{l}, t.childrenOf(link)})
	}
	var examples []example
	// Each star that is kept is extended in its turn, so the smaller ones come first.
	for k := 0; k < len(stars) && len(examples) < mostStars; k++ {
		links := stars[k].links
		for l := slices.Max(links) + 1; l < len(p.Links) && len(links) < mostStarLinks; l++ {
			if !p.Links[l].sharesKeyWith(p.Links[links[0]]) {
				continue
			}
			larger := stars[k].with(l, t.childrenOf(p.Links[l]))
			if listed, even := larger.listedRows(), t.evenRows(p, larger); listed > even {
				stars = append(stars, larger)
				examples = t.appendExample(examples, larger.nodes(p), listed+even, sampledWeight)
			}
		}
	}
	return examples
}

func (l Link) sharesKeyWith(other Link) bool { return l.Parent == other.Parent && l.Key == other.Key }

// childrenOf returns the number of a link's rows that have each of its common values.
func (t *trainer) childrenOf(link Link) map[string]float64 {
	children := make(map[string]float64, len(link.Common))
	for value, share := range link.Common {
		children[value] = share * float64(t.rows[link.Child].Sum())
	}
	return children
}

// with adds a link, which has so many children for each of its common values.
func (s star) with(link int, children map[string]float64) star {
	larger := star{append(slices.Clone(s.links), link), make(map[string]float64)}
	for value, results := range s.listed {
		if count, common := children[value]; common {
			larger.listed[value] = results * count
		}
	}
	return larger
}

func (s star) listedRows() (rows float64) {
	for _, results := range slices.Sorted(maps.Values(s.listed)) { // in order, so that the sum repeats
		rows += results
	}
	return rows
}

// evenRows is the star's count if every parent had as many children as any other.
func (t *trainer) evenRows(p *Problem, s star) float64 {
	parents := float64(t.rows[p.Links[s.links[0]].Parent].Sum())
	rows := parents
	for _, l := range s.links {
		rows *= t.linkedRows(p.Links[l]) / parents
	}
	return rows
}

// linkedRows is the number of a child's rows in which the link is not NULL.
func (t *trainer) linkedRows(link Link) float64 {
	rows := float64(t.rows[link.Child].Sum())
	if link.Statistics == nil {
		return rows
	}
	return rows * (1 - link.Statistics.NullShare)
}

func (s star) nodes(p *Problem) []Node {
	all := core.Decomposition{Products: []core.Product{nil}}
	nodes := []Node{{Table: p.Links[s.links[0]].Parent, Condition: all}}
	for _, l := range s.links {
		nodes = append(nodes, Node{Table: p.Links[l].Child, Condition: all, Link: l})
	}
	return nodes
}
