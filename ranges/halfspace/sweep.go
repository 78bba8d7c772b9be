package halfspace

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// prove sweeps every line in which boundaries meet, if the effort allows.
func (f *family) prove(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	terms, err := sweep.NewTerms(ctx, f, q.Weights, func(i, k int) int {
		return cmp.Or(f.compareBoundaries(i, k), cmp.Compare(f.sign(i), f.sign(k)))
	})
	if err != nil {
		return core.DepthAnswer{}, err
	}
	a := sweep.Arrangement{Terms: terms}
	if len(terms.List) > 0 && sweep.Plain(f.space) {
		h := newHyperplanes(f, terms)
		a.Boundaries, a.Steps = h.work()
		if sweep.EffortPerStep*a.Steps <= float64(q.Effort) {
			a.NewSweeper = h.sweepers(int64(a.Steps) / int64(a.Boundaries))
		}
	}
	f.foldComplements(&a.Terms)
	return sweep.Prove(ctx, a, q)
}

// sign is that of a range's first coefficient that is not zero.
func (f *family) sign(i int) float64 {
	for _, a := range f.normals.At(i) {
		if a != 0 {
			return math.Copysign(1, a)
		}
	}
	return 1
}

// compareDirections orders normals, and takes a normal and its opposite to be equal.
func (f *family) compareDirections(i, k int) int {
	signI, signK := f.sign(i), f.sign(k)
	return slices.CompareFunc(f.normals.At(i), f.normals.At(k), func(a, b float64) int {
		return cmp.Compare(signI*a, signK*b)
	})
}

// compareBoundaries puts parallel boundaries together, in order of their offsets.
func (f *family) compareBoundaries(i, k int) int {
	return cmp.Or(f.compareDirections(i, k), cmp.Compare(f.sign(i)*f.offsets[i], f.sign(k)*f.offsets[k]))
}

// hyperplane is where normal · x = offset, with the weight that each side of it
// and the plane itself add to a point's depth.
type hyperplane struct {
	normal           []float64
	offset           float64
	below, on, above float64
	// direction is shared by planes of one normal. Membership compares the same
	// rounded sum with each offset, so they are parallel however far they go.
	direction int
	// wall marks a face of the domain, which lies above it.
	wall bool
}

// tiltPerTerm is one rounding, u, with 2% to spare: k roundings in a row change a
// term by (1 + u)ᵏ - 1, which is under 1.02·k·u for any k below 10¹⁴.
const tiltPerTerm = 0.51 * epsilon

// appendFactors appends the normal's coefficients as intervals. Each term of the sum in Contains
// is rounded once, and once more by each later addition. That is the same as an exact sum with
// a slightly tilted normal, and the intervals cover every such tilt. A wall has no rounding.
func (h *hyperplane) appendFactors(dst []interval) []interval {
	tilt := 0.0
	for _, a := range h.normal {
		if a != 0 && !h.wall {
			tilt += tiltPerTerm
		}
	}
	for _, a := range h.normal {
		dst = append(dst, interval{a, tilt * math.Abs(a)})
	}
	return dst
}

// best is the most that a point at or beside the plane can gain from it.
func (h *hyperplane) best(pass sweep.Pass) float64 {
	if pass.Pessimistic {
		return max(h.below, h.above)
	}
	return max(h.below, h.on, h.above)
}

// uncertain is the weight to assume where the side is unknown.
func (h *hyperplane) uncertain(pass sweep.Pass) float64 {
	if pass.Pessimistic {
		return min(h.below, h.above)
	}
	return h.best(pass)
}

// hyperplanes is an arrangement over those axes that some normal uses.
type hyperplanes struct {
	space  core.Space
	axes   []int
	domain []core.Interval // by place in axes, as are widths and the normals
	widths []float64       // of the window
	base   float64         // the weight of the ranges that hold the whole domain
	planes []hyperplane
}

func newHyperplanes(f *family, terms sweep.Terms) *hyperplanes {
	h := &hyperplanes{space: f.space, base: terms.Base}
	for j := range f.space {
		if slices.ContainsFunc(terms.List, func(term sweep.Term) bool { return f.normals.At(term.Range)[j] != 0 }) {
			axis := &f.space[j]
			h.axes = append(h.axes, j)
			width := axis.Window.Max - axis.Window.Min
			h.domain = append(h.domain, core.Interval{Min: clamp(axis.Domain.Min), Max: clamp(axis.Domain.Max)})
			h.widths = append(h.widths, max(min(width, shapes.Largest), 1/shapes.Largest))
		}
	}
	lastDirection := h.addBoundaries(f, terms)
	h.addWalls(lastDirection)
	return h
}

// addBoundaries adds a plane for each boundary, which two opposite halfspaces may share. The
// terms are sorted, so such a pair is adjacent, as are parallel ones. It returns the number of
// the last direction.
func (h *hyperplanes) addBoundaries(f *family, terms sweep.Terms) int {
	direction := 0
	for k, term := range terms.List {
		i, sign := term.Range, f.sign(term.Range)
		if k > 0 && f.compareDirections(terms.List[k-1].Range, i) != 0 {
			direction++
		}
		if k == 0 || f.compareBoundaries(terms.List[k-1].Range, i) != 0 {
			normal := make([]float64, len(h.axes))
			for c, j := range h.axes {
				normal[c] = sign * f.normals.At(i)[j]
			}
			h.planes = append(h.planes, hyperplane{normal: normal, offset: sign * f.offsets[i], direction: direction})
		}
		plane := &h.planes[len(h.planes)-1]
		plane.on += term.Weight
		if sign > 0 {
			plane.above = term.Weight
		} else {
			plane.below = term.Weight
		}
	}
	return direction
}

// addWalls adds the finite faces of the domain, each with a new direction after the given one.
func (h *hyperplanes) addWalls(direction int) {
	for c, side := range h.domain {
		for _, face := range []struct{ inward, offset float64 }{{1, side.Min}, {-1, -side.Max}} {
			if face.offset <= -shapes.Farthest {
				continue
			}
			normal := make([]float64, len(h.axes))
			normal[c] = face.inward
			direction++
			wall := hyperplane{normal: normal, offset: face.offset, direction: direction, wall: true}
			h.planes = append(h.planes, wall)
		}
	}
}

// work returns how many boundaries there are to trace, and the steps that takes.
func (h *hyperplanes) work() (boundaries int, steps float64) {
	if len(h.axes) == 1 {
		return 1, float64(len(h.planes))
	}
	count := float64(len(h.planes))
	flats := 1.0 // the ways to choose so many planes
	for chosen := 1; chosen < len(h.axes) && chosen <= len(h.planes); chosen++ {
		flats *= (count - float64(chosen-1)) / float64(chosen)
		steps += flats * count * float64(len(h.axes)-chosen)
	}
	return len(h.planes), steps
}
