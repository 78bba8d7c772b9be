package report

import (
	"cmp"
	"math"
	"slices"
)

const (
	mostPairs = 9
	// mostCompared limits the search for pairs, whose cost grows with the square.
	mostCompared = 64
)

// pair is two columns, across and up.
type pair struct{ x, y *column }

// oriented puts maps the right way up, and categories where their names have room.
func (cs *columns) oriented(a, b *column) pair {
	if cs.isMap(pair{b, a}) || a.categorical() && !b.categorical() {
		return pair{b, a}
	}
	return pair{a, b}
}

// isMap reports whether a pair has east across and north up.
func (cs *columns) isMap(p pair) bool {
	if cs.projected != nil {
		return p == pair{cs.get(cs.projected.X), cs.get(cs.projected.Y)}
	}
	return p.x.compass == "EW" && p.y.compass == "NS"
}

// choosePairs returns every pair of a few columns. Of many, it returns those whose
// picture says most that the marginals do not: a map, then the most dependent.
func choosePairs(cs *columns) []pair {
	type candidate struct {
		pair
		score float64
	}
	n := min(len(cs.model.Space), mostCompared)
	classes := make([][]uint8, n)
	var candidates []candidate
	for j := range n {
		classes[j] = cs.get(j).classes()
		for i := range j {
			c := candidate{cs.oriented(cs.get(i), cs.get(j)), mutualInformation(classes[i], classes[j], cs.model.Weights)}
			if cs.isMap(c.pair) {
				c.score = math.Inf(1)
			}
			candidates = append(candidates, c)
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	// One column that is tied to all the others must not fill every panel.
	const mostUses = 4
	uses := make(map[*column]int)
	var pairs []pair
	for _, c := range candidates {
		if len(pairs) < mostPairs && uses[c.x] < mostUses && uses[c.y] < mostUses {
			pairs = append(pairs, c.pair)
			uses[c.x]++
			uses[c.y]++
		}
	}
	return pairs
}

// classCount is the number of groups into which a column is cut to measure dependence.
const classCount = 9

// classes sorts the points into groups of about equal weight by value, with NULL
// as group 0.
func (c *column) classes() []uint8 {
	classes := make([]uint8, len(c.values))
	if c.categorical() {
		r := c.categoryBinning(classCount)
		for p, x := range c.values {
			classes[p] = uint8(r.slotOf(x))
		}
		return classes
	}
	var edges []float64
	for k := 1; k < classCount-1; k++ {
		edges = append(edges, c.quantile(float64(k)/(classCount-1)))
	}
	for _, p := range c.order {
		k, _ := slices.BinarySearch(edges, c.values[p])
		classes[p] = uint8(1 + k)
	}
	return classes
}

// mutualInformation measures how much two columns' classes depend on each other. It subtracts what
// so few points would show by chance (Miller and Madow's correction). Without that, columns with
// many classes would always seem the most dependent.
func mutualInformation(a, b []uint8, weights []float64) float64 {
	var (
		joint    [classCount][classCount]float64
		ofA, ofB [classCount]float64
		squares  float64
	)
	for p, w := range weights {
		joint[a[p]][b[p]] += w
		ofA[a[p]] += w
		ofB[b[p]] += w
		squares += w * w
	}
	var information float64
	for i := range classCount {
		for j, w := range joint[i] {
			if w > 0 {
				information += w * (math.Log(w) - math.Log(ofA[i]) - math.Log(ofB[j]))
			}
		}
	}
	// The points count as 1/squares of equal weight. A column has one degree of freedom fewer than
	// it has classes in use.
	freedom := func(masses []float64) float64 {
		return float64(len(slices.DeleteFunc(masses, func(mass float64) bool { return mass == 0 })) - 1)
	}
	return information - freedom(ofA[:])*freedom(ofB[:])*squares/2
}
