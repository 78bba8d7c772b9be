package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// In many dimensions no oracle can prove a depth, but real queries name few columns
// each. So the ranges are grouped by their axes, and each group is given a table of
// its own cells. The sum of the tables' greatest depths bounds the whole depth.
//
// That alone is a loose bound, since each table may put its point somewhere else. Say
// that one table is deepest at age < 30, and another at age >= 30. No point is in both
// places. Taking weight off "age < 30" in the first table and putting it on the same
// set in the second leaves every point's total as it was, but lowers the sum of the
// two greatest depths. Such moves draw the tables' deepest points together. This is
// dual decomposition (Sontag, Globerson and Jaakkola, "Introduction to Dual
// Decomposition for Inference", 2011).

// Group is some ranges that name few axes between them, so that their deepest point
// can be found by trying every cell. Its links and transfers only move weight between
// tables, so bad ones can weaken a bound, but cannot make it false.
type Group struct {
	Ranges []int
	// Links is weight that the group takes from others.
	Links []Link
	// Transfers is weight that it takes from the axes, which have tables of their own.
	// There is an entry for each class of values that the group tells apart, axis by
	// axis, and in order of the classes' least values.
	Transfers []float64
}

// Link is weight on the points that meet two factors of a range's first [Product].
type Link struct {
	Range   int
	Factors [2]int
	// From is the group that gives the weight.
	From   int
	Weight float64
}

// BoundByGroups proves a lower bound on the problem's error without fitting it, by dual
// decomposition. It suits many axes, of which each range names a few, and gives 0 for
// a family that is no [Decomposer]. [Fit] turns to it when the oracle cannot finish a
// proof. It stops early once the bound is enough. If the context ends, it returns the best
// bound so far beside the error.
func BoundByGroups(
	ctx context.Context, problem Problem, loss Loss, enough float64,
) (bound float64, proof Proof, err error) {
	if err := problem.check(); err != nil {
		return 0, proof, err
	}
	if _, ok := As[Decomposer](problem.Family); !ok {
		return 0, proof, nil
	}
	shapes, err := decompose(ctx, problem.Family)
	if err != nil {
		return 0, proof, err
	}
	truth := problem.Selectivities
	groups := shapes.group(truth)
	if len(groups) == 0 {
		return 0, proof, nil
	}
	r := newRelaxation(shapes.tabulate(groups), loss, truth)
	var last, beforeLast float64 // the bound after each of the two runs before this one
	for steps := firstRun; steps <= longestRun && bound < enough; steps = steps * longerRunPercent / 100 {
		if err := r.run(ctx, steps); err != nil {
			return bound, proof, err
		}
		weights := r.wholeWeights()
		dual := newDualCertificate(loss, weights[:len(truth)], truth)
		if proven := dual.bound(r.depth(weights)); proven > bound {
			bound = proven
			proof = r.proof(groups, weights)
		}
		if steps >= tellingRun && bound <= worthwhileRise*beforeLast {
			break
		}
		last, beforeLast = bound, last
	}
	return bound, proof, nil
}

// proof deals out a weight for each row of the tables: to the ranges, then to the groups'
// links, and then to their transfers.
func (t *tables) proof(groups []Group, weights []float64) Proof {
	take := func(count int) []float64 {
		taken := weights[:count:count]
		weights = weights[count:]
		return taken
	}
	p := Proof{Weights: take(t.ranges), Groups: slices.Clone(groups)}
	for g := range p.Groups {
		p.Groups[g].Links = slices.Clone(groups[g].Links)
		for k := range groups[g].Links {
			p.Groups[g].Links[k].Weight = take(1)[0]
		}
	}
	for g := range p.Groups {
		p.Groups[g].Transfers = take(t.transfers[g])
	}
	return p
}

// rowWeights is the inverse of [tables.proof].
func (p Proof) rowWeights() []float64 {
	weights := slices.Clone(p.Weights)
	for _, group := range p.Groups {
		for _, link := range group.Links {
			weights = append(weights, link.Weight)
		}
	}
	for _, group := range p.Groups {
		weights = append(weights, group.Transfers...)
	}
	return weights
}

// groupDepth bounds the depth under a proof's weights by its groups.
func (p Proof) groupDepth(ctx context.Context, family Membership) (float64, error) {
	shapes, err := decompose(ctx, family)
	if err != nil {
		return 0, err
	}
	if err := p.checkGroups(shapes); err != nil {
		return 0, fmt.Errorf("%w: %w", ErrBadProof, err)
	}
	weights := p.rowWeights()
	var total float64
	for _, weight := range weights {
		total += math.Abs(weight)
		if weight != math.Round(weight) || total > exactTotal {
			return 0, fmt.Errorf("%w: with groups, its weights must be whole and of moderate size", ErrBadProof)
		}
	}
	t := shapes.tabulate(p.Groups)
	if len(t.rows) != len(weights) {
		return 0, fmt.Errorf("%w: its groups were made for other ranges", ErrBadProof)
	}
	return t.depth(weights), nil
}

// checkGroups makes sure that the tables can be built, and that they leave out no weight.
func (p Proof) checkGroups(s *shapes) error {
	grouped := make([]bool, len(p.Weights))
	for g, group := range p.Groups {
		for _, i := range group.Ranges {
			if !within(i, len(grouped)) || grouped[i] || s.ranges[i].Declined {
				return fmt.Errorf("group %d cannot hold range %d", g+1, i+1)
			}
			grouped[i] = true
		}
		for _, link := range group.Links {
			fromAnother := within(link.From, len(p.Groups)) && link.From != g
			if !fromAnother || !s.hasFactors(link) {
				return fmt.Errorf("group %d has a link that does not suit range %d", g+1, link.Range+1)
			}
		}
	}
	for i, weight := range p.Weights {
		if weight != 0 && !grouped[i] {
			return fmt.Errorf("range %d has a weight, but is in no group", i+1)
		}
	}
	if s.totalCells(p.Groups) > mostProofCells {
		return errors.New("its groups have too many cells")
	}
	return nil
}

// hasFactors reports whether a link names two factors, in order, that its range has.
func (s *shapes) hasFactors(link Link) bool {
	if !within(link.Range, len(s.ranges)) || len(s.ranges[link.Range].Products) == 0 {
		return false
	}
	first, second := link.Factors[0], link.Factors[1]
	return 0 <= first && first < second && second < len(s.ranges[link.Range].Products[0])
}

func within(i, count int) bool { return 0 <= i && i < count }
