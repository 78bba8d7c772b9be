package mcv

import (
	"cmp"
	"iter"
	"math"
	"math/bits"
	"slices"
)

// set has a bit for each of a sample's columns.
type set uint64

const setSize = 64

func (s set) size() int { return bits.OnesCount64(uint64(s)) }

func (s set) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		// Each step clears the lowest bit.
		for rest := s; rest != 0; rest &= rest - 1 {
			if !yield(bits.TrailingZeros64(uint64(rest))) {
				return
			}
		}
	}
}

// chooser scores groups by how much of the queries' dependence the planner would see.
type chooser struct {
	combinations []combination
	dependence   *dependence
	// within keeps the answers of [dependence.within].
	within map[set]float64
}

// chooseGroups adds the most helpful group, while one helps.
func chooseGroups(combinations []combination, d *dependence, most int) []set {
	c := chooser{combinations, d, make(map[set]float64)}
	candidates := c.candidates()
	seen := make([]float64, len(combinations)) // of each one's dependence, with the groups so far
	var (
		groups []set
		total  float64
	)
	for len(groups) < most {
		best, bestGain := set(0), leastGain*total
		for _, group := range candidates {
			if gain := c.gain(append(groups, group), seen); gain > bestGain {
				best, bestGain = group, gain
			}
		}
		if best == 0 {
			break
		}
		groups = append(groups, best)
		total += bestGain
		for k, combination := range combinations {
			seen[k] = c.seenBy(groups, combination.set)
		}
	}
	return groups
}

// candidates grows groups a column at a time, along dependent pairs, and keeps the best of
// each size.
func (c *chooser) candidates() []set {
	var all, level []set
	for j := range setSize {
		level = append(level, 1<<j)
	}
	none := make([]float64, len(c.combinations))
	for range largestGroup - 1 {
		gains := make(map[set]float64)
		var larger []set
		for _, group := range level {
			for i := range group.members() {
				for j, bits := range c.dependence.pairs[i] {
					grown := group | 1<<j
					if _, known := gains[grown]; bits > 0 && grown != group && !known {
						gains[grown] = c.gain([]set{grown}, none)
						larger = append(larger, grown)
					}
				}
			}
		}
		slices.SortStableFunc(larger, func(a, b set) int { return cmp.Compare(gains[b], gains[a]) })
		level = larger[:min(len(larger), candidatesPerSize)]
		all = append(all, level...)
	}
	return all
}

// gain is what the last of some groups adds to what is seen without it. That can be negative,
// since the planner may prefer it to a better one.
func (c *chooser) gain(groups []set, seen []float64) (gain float64) {
	for k, combination := range c.combinations {
		if (combination.set & groups[len(groups)-1]).size() >= 2 {
			gain += float64(combination.queries * (c.seenBy(groups, combination.set) - seen[k]))
		}
	}
	return gain
}

// seenBy returns the bits of dependence among a query's columns that the planner would see.
//
// The planner takes the list that has the most of those columns, and at least two. Of equal ones
// it takes the narrowest, and then the oldest. It does the same again for the remaining columns.
func (c *chooser) seenBy(groups []set, columns set) (seen float64) {
	for {
		var best set
		for _, group := range groups {
			matched, most := (group & columns).size(), (best & columns).size()
			if matched > most || matched == most && group.size() < best.size() {
				best = group
			}
		}
		matched := best & columns
		if matched.size() < 2 {
			return seen
		}
		bits, known := c.within[matched]
		if !known {
			bits = c.dependence.within(matched)
			c.within[matched] = bits
		}
		keptForWidth := math.Pow(keptPerColumn, float64(best.size()-2))
		keptForFree := math.Pow(keptPerFreeColumn, float64(best.size()-matched.size()))
		seen += float64(bits * keptForWidth * keptForFree)
		columns &^= best
	}
}
