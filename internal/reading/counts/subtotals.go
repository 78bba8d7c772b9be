package counts

import (
	"math"
	"slices"
)

// A subtotal stands next to its parts within one variable, before them or after them:
//
//	North,500
//	Leeds,320
//	York,180
//	South,700
//	Bath,410
//	Dover,290

// tree is one way to nest a variable's headings.
type tree struct {
	// roots lists the headings that are no part of a subtotal, and parts has those of each subtotal.
	roots []int
	parts map[int][]int
	// evidence is that of all the subtotals.
	evidence evidence
}

// nester looks for the subtotals of one variable.
type nester struct {
	*slicing
	variable *variable
	// probe has each heading's count in one group of cells, which shows quickly what runs could add up.
	probe []float64
}

// findSubtotals looks for a variable's subtotals, given the headings that are known to be totals.
// If there are none, the first or the last heading may turn out to be the total of the subtotals.
func (t *Table) findSubtotals(v *variable, totals []int) error {
	const fewest = 4 // a subtotal, two parts and one more
	if t.options.Queries || v.isBanded() || len(v.headings) < fewest {
		return nil // bands say for themselves which lie within others
	}
	if len(totals) == 0 {
		return t.nestWithoutTotal(v)
	}
	// Of several totals, the largest is the whole and the others are subtotals.
	sizes := t.sizesOf(v)
	whole := slices.MaxFunc(totals, func(a, b int) int { return int(math.Copysign(1, sizes[a]-sizes[b])) })
	n := t.newNester(v, variablesOf(t.companions(v, whole, false)))
	items := v.those(func(h *heading) bool { return h != &v.headings[whole] && !h.inner })
	if e := n.weigh(whole, items); e.fails == 0 && e.sums() > 0 {
		return nil
	}
	for _, found := range n.trees(items, n.isSum) {
		if n.weigh(whole, found.roots).agrees() {
			t.setSubtotals(v, found)
			return nil
		}
	}
	t.takeLoneSubtotals(n, items)
	return nil
}

func (t *Table) nestWithoutTotal(v *variable) error {
	if t.hasSize(t.sumOfLeaves(nil, 0)) {
		return nil
	}
	n := t.newNester(v, nil)
	items := v.leaves()
	var question error
	// Take the whole to be a candidate, or else to be missing.
	for _, whole := range append(t.candidates(v), -1) {
		rest := slices.DeleteFunc(slices.Clone(items), func(code int) bool { return code == whole })
		for _, found := range n.trees(rest, n.isSum) {
			e, holds := n.weighTree(found, whole)
			switch {
			case !holds:
			case e.against(float64(len(items))).isCertain():
				t.setSubtotals(v, found)
				if whole >= 0 {
					t.setTotal(v, whole, t.companions(v, whole, false))
				}
				return nil
			case e.isExact() && e.confirmsHint() && question == nil:
				first := slices.IndexFunc(found.roots, func(root int) bool { return found.parts[root] != nil })
				question = t.ask(v, found.roots[first], "is the sum of the headings next to it, as are others")
			}
		}
	}
	if t.takeLoneSubtotals(n, items) {
		return nil
	}
	return question
}

// weighTree returns all the evidence for a tree, and reports whether it accounts for every heading:
// its roots add up to the whole or, if that is -1, they are all subtotals.
func (n *nester) weighTree(found tree, whole int) (evidence, bool) {
	e := found.evidence
	if whole < 0 {
		isLeaf := func(root int) bool { return len(found.parts[root]) < 2 }
		return e, len(found.roots) > 1 && !slices.ContainsFunc(found.roots, isLeaf)
	}
	top := n.weigh(whole, found.roots)
	e.join(top)
	return e, top.agrees() && len(found.roots) > 1
}

// takeLoneSubtotals takes those that need no total to confirm them: the user names them, or their
// own sums are beyond chance. It reports whether there are any.
func (t *Table) takeLoneSubtotals(n *nester, items []int) bool {
	standsAlone := func(code int, parts []int, e evidence) bool {
		named := n.variable.headings[code].role == aTotal
		certain := e.holds+e.rounded > 1 && reaches(e.odds, loneSubtotalOdds*float64(len(items)))
		return len(parts) > 1 && n.isSum(code, parts, e) && (named || certain)
	}
	var best tree
	for _, found := range n.trees(items, standsAlone) {
		if len(found.parts) > len(best.parts) {
			best = found
		}
	}
	t.setSubtotals(n.variable, best)
	return len(best.parts) > 0
}

func (t *Table) setSubtotals(v *variable, found tree) {
	for _, twin := range t.variables {
		for code, parts := range found.parts {
			if twin.isTwin(v) {
				twin.headings[code].role, twin.headings[code].parts = aSubtotal, parts
				t.inferred = true
			}
		}
	}
}

func (t *Table) newNester(v *variable, ignored []*variable) *nester {
	n := &nester{slicing: t.sliceBy(v, ignored...), variable: v, probe: make([]float64, len(v.headings))}
	// The group with the greatest counts has the fewest coincidences and masks.
	sizes := make([]float64, slices.Max(n.group)+1)
	for cell, count := range t.counts {
		if isKnown(count) {
			sizes[n.group[cell]] += count
		}
	}
	best := int32(slices.Index(sizes, slices.Max(sizes)))
	for cell, count := range t.counts {
		if n.group[cell] == best {
			n.probe[v.code(cell)] = count
		}
	}
	return n
}

// test says whether a heading may be the subtotal of some parts, given the evidence of their sums.
type test func(code int, parts []int, e evidence) bool

func (n *nester) isSum(code int, _ []int, e evidence) bool {
	h := &n.variable.headings[code]
	return e.agrees() && (h.role == aTotal || h.role == aValue && !h.settled && !h.isBand)
}

// trees lists the ways to nest some headings, by more and more levels. Subtotals may come before
// their parts or after them, and may or may not be given for a single part.
func (n *nester) trees(items []int, passes test) []tree {
	var trees []tree
	backward := slices.Clone(items)
	slices.Reverse(backward)
	for _, fewestParts := range []int{2, 1} {
		for _, order := range [][]int{items, backward} {
			found := tree{roots: order}
			for {
				deeper := n.nest(found, fewestParts, passes)
				if len(deeper.roots) == len(found.roots) {
					break
				}
				found = deeper
				trees = append(trees, found)
			}
		}
	}
	return trees
}

// nest adds a level to a tree. Each root takes the run of roots after it that it is the sum of.
func (n *nester) nest(below tree, fewestParts int, passes test) tree {
	above := tree{parts: make(map[int][]int), evidence: below.evidence}
	for code, parts := range below.parts {
		above.parts[code] = parts
	}
	for rest := below.roots; len(rest) > 0; {
		root := rest[0]
		rest = rest[1:]
		above.roots = append(above.roots, root)
		if below.parts[root] != nil {
			continue
		}
		parts := rest[:n.runLength(root, rest)]
		if len(parts) < fewestParts {
			continue
		}
		if e := n.weigh(root, parts); passes(root, parts, e) {
			above.parts[root] = slices.Sorted(slices.Values(parts))
			above.evidence.join(e)
			rest = rest[len(parts):]
		}
	}
	return above
}

// runLength returns how many of some headings come nearest to adding up to another in the probe,
// or 0 if none are within rounding.
func (n *nester) runLength(total int, items []int) int {
	s := sum{total: n.probe[total]}
	length, least := 0, math.Inf(1)
	for k, item := range items[:min(len(items), mostParts)] {
		s.add(n.probe[item], 0)
		miss := math.Abs(s.shortfall())
		if miss <= min(least, s.leeway(n.table.unit)) {
			length, least = k+1, miss
		} else if s.known > s.total {
			break
		}
	}
	return length
}
