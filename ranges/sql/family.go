package sql

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/member"
)

// family is a compiled workload. It is also a [core.LineCutter] and a
// [core.BoxClassifier].
type family struct {
	space    core.Space
	formulas []formula
	// likely is the space without the NULLs that no condition asks about. Points
	// go there for as long as they can.
	likely core.Space
	// solvers are built when first needed, since estimates need none.
	solvers func() solvers
}

func newFamily(space core.Space, formulas []formula, all usages) *family {
	f := &family{space: space, formulas: formulas, likely: slices.Clone(space)}
	for j := range f.likely {
		f.likely[j].Nullable = false
	}
	for _, u := range all.columns {
		if j := space.Index(u.name); j >= 0 && u.nullTested {
			f.likely[j].Nullable = space[j].Nullable
		}
	}
	f.solvers = sync.OnceValue(f.newSolvers)
	return f
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.formulas) }

func (f *family) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	return member.Matrix(ctx, f, ranges, finite(points), func(tiles member.Tiles, row []uint64, i int) {
		formula := &f.formulas[i]
		if !formula.either && formula.terms() == len(formula.limits) {
			tiles.InBox(row, formula.limits)
			return
		}
		for start := 0; start < len(row); start += len(words{}) {
			end := min(start+len(words{}), len(row))
			formula.fill(tiles.Slice(start, end), row[start:end])
		}
	})
}

// finite replaces a table's infinities and NaNs with their stand-ins.
func finite(points core.Points) core.Points {
	odd := func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }
	if slices.ContainsFunc(points.Coords, odd) {
		points.Coords = slices.Clone(points.Coords)
		for k, x := range points.Coords {
			if odd(x) {
				points.Coords[k] = standIn(x)
			}
		}
	}
	return points
}

// words is room on the stack for part of a row of the bit matrix.
type words [16]uint64

// fill sets row, of at most len(words) tiles, to the points where f holds.
func (f *formula) fill(tiles member.Tiles, row []uint64) {
	var buffer words
	term := buffer[:len(row)]
	if f.either {
		clear(row)
		for i := range f.limits {
			tiles.InBox(term, f.limits[i:i+1])
			unite(row, term)
		}
	} else {
		tiles.InBox(row, f.limits)
	}
	for _, t := range f.tests {
		if !f.either {
			t.keep(tiles, row)
			continue
		}
		for k, word := range row {
			term[k] = ^word
		}
		t.keep(tiles, term)
		unite(row, term)
	}
	for i := range f.parts {
		if f.parts[i].fill(tiles, term); f.either {
			unite(row, term)
			continue
		}
		for k, word := range term {
			row[k] &= word
		}
	}
}

func unite(row, other []uint64) {
	for k, word := range other {
		row[k] |= word
	}
}

// keep clears the bits of the points that fail the test. A short list is tried
// on all points, an interval at a time, and a long one searched for each point
// that is left.
func (t test) keep(tiles member.Tiles, row []uint64) {
	left := 0
	for _, word := range row {
		left += bits.OnesCount64(word)
	}
	if left*bits.Len(uint(len(t.set))) > len(t.set)*len(row) {
		var passed, term words
		for _, v := range t.set {
			tiles.InBox(term[:len(row)], []member.Limit{{Axis: t.axis, Interval: v}})
			unite(passed[:], term[:len(row)])
		}
		for k := range row {
			row[k] &= passed[k]
		}
		return
	}
	for k, word := range row {
		for coords := tiles.Axis(k, t.axis); word != 0; word &= word - 1 {
			if p := bits.TrailingZeros64(word); !t.set.holds(coords[p]) {
				row[k] &^= 1 << p
			}
		}
	}
}
