package polygon

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/shortlist"
	"github.com/selfit-dev/selfit/oracles"
)

func (f *family) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	return oracles.Deepest(ctx, f, f.prove, query)
}

// arrangement is every cell that the regions cut the domain into. It does not depend on the
// weights, so it is made once, and a proof then only adds up each cell's weights.
//
// No edge or vertex needs a cell of its own: by the rule of [edge.under], each of its points is
// in the same regions as a trapezoid beside it. That is why the bound is tight along shared edges.
type arrangement struct {
	overlay // without its trapezoids
	// cells lists those that have a trapezoid. The bound is taken over these.
	cells []int32
	// witnesses has a point for each distinct set of regions.
	witnesses []witness
	// beyond says that the domain has other points too, which are in no region.
	beyond bool
	// tangled says that there would be too many cells, and so there are none.
	tangled bool
}

// witness is the middle of the largest trapezoid in some set of regions.
type witness struct {
	point
	cell int32
	hash uint64 // of the set
	area float64
}

// prove is the family's exact oracle. It falls back on branch and bound if there are too many cells,
// or if coordinates are whole numbers, of which a cell may hold none.
func (f *family) prove(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	a, err := f.arrange(ctx)
	if err != nil {
		return core.DepthAnswer{}, err
	}
	if a.tangled || len(a.cells) == 0 {
		return oracles.BranchAndBound(ctx, f, query)
	}
	answer := f.deepestCells(a, query.Weights)
	if f.space[f.x].Type == core.Real && f.space[f.y].Type == core.Real {
		return answer, nil
	}
	whole, err := oracles.BranchAndBound(ctx, f, query)
	whole.Bound = min(whole.Bound, answer.Bound)
	return whole, err
}

func (f *family) deepestCells(a *arrangement, weights []float64) core.DepthAnswer {
	fixed, exponent := toFixedPoint(weights)
	depths := a.totals(append(fixed, 0))
	deepest := int64(math.MinInt64)
	if a.beyond {
		deepest = 0
	}
	for _, cell := range a.cells {
		deepest = max(deepest, depths[cell])
	}

	// Any other axes of the space keep the middle of their windows.
	coords := make([]float64, len(f.space))
	for j := range coords {
		coords[j] = f.space[j].Quantile(0.5)
	}
	var best shortlist.List[float64, int64]
	for _, w := range a.witnesses {
		if best.Wants(depths[w.cell]) {
			f.unfold(coords, w.point, f.domain())
			best.Offer(coords, depths[w.cell], w.hash)
		}
	}
	answer := core.DepthAnswer{Point: best[0].Point, Bound: math.Ldexp(float64(deepest), exponent)}
	for _, other := range best[1:] {
		answer.Others.Append(other.Point)
	}
	return answer
}

// toFixedPoint rounds each weight up to a whole multiple of 2^exponent. A cell's depth comes from a
// long chain of adding and subtracting, in which floats would drift.
func toFixedPoint(weights []float64) (fixed []int64, exponent int) {
	const bits = 61 // of the sum of the weights' sizes, which leaves room for the rounding
	var norm float64
	for _, weight := range weights {
		norm += math.Abs(weight)
	}
	_, exponent = math.Frexp(norm)
	exponent -= bits
	fixed = make([]int64, len(weights), len(weights)+1)
	for i, weight := range weights {
		fixed[i] = int64(math.Ceil(math.Ldexp(weight, -exponent)))
	}
	return fixed, exponent
}

// arrange returns the arrangement, and makes it if this is the first time.
func (f *family) arrange(ctx context.Context) (*arrangement, error) {
	if a := f.arrangement.Load(); a != nil {
		return a, nil
	}
	frame, beyond := f.frameOfDomain()
	a := &arrangement{beyond: beyond}
	switch o, err := f.newOverlay(ctx, f.regions, frame); {
	case errors.Is(err, errTangled):
		a.tangled = true
	case err != nil:
		return nil, err
	default:
		a.summarise(o, f.Len())
	}
	f.arrangement.Store(a)
	return a, nil
}

// frameOfDomain returns the part of the domain that is near the window or a region. It reports
// whether the domain has other points, or NULL.
func (f *family) frameOfDomain() (frame []box, beyond bool) {
	near := boundsOf(f.regions).padded()
	window, _ := f.fold(f.window())
	for _, piece := range window {
		near = near.hull(piece)
	}
	domain, beyond := f.fold(f.domain())
	for _, piece := range domain {
		kept := piece.intersect(near)
		beyond = beyond || kept != piece
		if !kept.empty() {
			frame = append(frame, kept)
		}
	}
	return frame, beyond || f.space[f.x].Nullable || f.space[f.y].Nullable
}

// summarise keeps what proofs need of an overlay. Sets of regions are told apart by a hash. If two
// hashes collided, a witness would be lost, but the bound would still cover its cell.
func (a *arrangement) summarise(o *overlay, regions int) {
	a.steps = o.steps
	regionHashes := make([]int64, regions+1)
	for i := range regions {
		regionHashes[i] = int64(shortlist.Hash(uint64(i)))
	}
	hashes := o.totals(regionHashes)
	positions := make(map[int64]int) // of the witnesses, by hash
	for _, t := range o.trapezoids {
		a.cells = append(a.cells, t.cell)
		hash := hashes[t.cell]
		at, seen := positions[hash]
		if !seen {
			at = len(a.witnesses)
			positions[hash] = at
			a.witnesses = append(a.witnesses, witness{})
		}
		if area := t.area(); area > a.witnesses[at].area {
			a.witnesses[at] = witness{point: t.at(0.5, 0.5), cell: t.cell, hash: uint64(hash), area: area}
		}
	}
	slices.Sort(a.cells)
	a.cells = slices.Compact(a.cells)
}
