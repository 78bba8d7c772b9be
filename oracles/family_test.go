package oracles_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// shell is the points whose squared distance from a centre, with each axis divided
// by its scale, is from inner to outer. An infinite scale ignores the axis.
type shell struct {
	centre, scale []float64
	inner, outer  float64
}

func (s shell) term(j int, x float64) float64 {
	if math.IsInf(s.scale[j], 1) {
		return 0
	}
	z := (x - s.centre[j]) / s.scale[j]
	return float64(z * z)
}

func (s shell) holds(point []float64) bool {
	var sum float64
	for j, x := range point {
		sum += s.term(j, x)
	}
	return s.inner <= sum && sum <= s.outer
}

// shells offers only membership, and counts its calls.
type shells struct {
	space core.Space
	list  []shell
	calls atomic.Int64
}

func (f *shells) Space() core.Space { return f.space }
func (f *shells) Len() int          { return len(f.list) }

func (f *shells) listed(ranges []int) []int {
	if ranges == nil {
		for k := range f.list {
			ranges = append(ranges, k)
		}
	}
	return ranges
}

func (f *shells) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	f.calls.Add(1)
	ranges = f.listed(ranges)
	inside := core.NewBitMatrix(len(ranges), points.Len())
	for r, i := range ranges {
		for p := range points.Len() {
			if f.list[i].holds(points.At(p)) {
				inside.Set(r, p)
			}
		}
	}
	return inside, ctx.Err()
}

func (f *shells) depth(weights, point []float64) float64 {
	var depth float64
	for i, s := range f.list {
		if s.holds(point) {
			depth += weights[i]
		}
	}
	return depth
}

type withLines struct{ *shells }

func (f withLines) CutLine(ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int) ([]core.Span, error) {
	for _, i := range f.listed(ranges) {
		s, rest := f.list[i], 0.0
		for j, x := range point {
			if j != axis {
				rest += s.term(j, x)
			}
		}
		c, far, near := s.centre[axis], s.scale[axis]*math.Sqrt(s.outer-rest), s.scale[axis]*math.Sqrt(s.inner-rest)
		switch {
		case !(far >= 0) || near > far || math.IsInf(near, 1):
		case near > 0:
			dst = append(dst, span(i, c-far, c-near), span(i, c+near, c+far))
		default:
			dst = append(dst, span(i, c-far, c+far))
		}
	}
	return dst, ctx.Err()
}

func span(i int, low, high float64) core.Span {
	return core.Span{Range: i, Interval: core.Interval{Min: low, Max: high}}
}

type withBoxes struct{ *shells }

// ClassifyBox needs no margin, as it rounds the way that holds does.
func (f withBoxes) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	f.calls.Add(1)
	for r, i := range f.listed(ranges) {
		s, least, most := f.list[i], 0.0, 0.0
		for j, side := range box {
			least += s.term(j, min(max(s.centre[j], side.Min), side.Max))
			most += max(s.term(j, side.Min), s.term(j, side.Max))
		}
		switch {
		case most < s.inner || least > s.outer:
			dst[r] = core.Outside
		case s.inner <= least && most <= s.outer:
			dst[r] = core.Inside
		default:
			dst[r] = core.Crossing
		}
	}
	return ctx.Err()
}

// offers lists the family under each set of optional interfaces.
func (f *shells) offers() map[string]core.Membership {
	return map[string]core.Membership{"membership": f, "lines": withLines{f}, "boxes": withBoxes{f}}
}

func unitCube(dim int) core.Space {
	unit := core.Interval{Min: 0, Max: 1}
	return slices.Repeat(core.Space{{Domain: unit, Window: unit}}, dim)
}

func ball(radius float64, centre ...float64) shell {
	return shell{centre: centre, scale: slices.Repeat([]float64{1}, len(centre)), outer: radius * radius}
}

// randomShells returns balls and annuli in the window, and a weight for each.
func randomShells(space core.Space, count int, seed uint64) (*shells, []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	f, weights := &shells{space: space}, make([]float64, count)
	for i := range weights {
		s := shell{outer: float64(len(space)) * math.Pow(0.05+0.35*random.Float64(), 2)}
		for _, axis := range space {
			width := axis.Window.Max - axis.Window.Min
			s.centre, s.scale = append(s.centre, axis.Window.Min+width*random.Float64()), append(s.scale, width)
		}
		if i%2 == 0 {
			s.inner = s.outer * random.Float64()
		}
		f.list, weights[i] = append(f.list, s), random.NormFloat64()
	}
	return f, weights
}

const tolerance = 1e-10

// check fails unless an answer keeps the promises that need no reference.
func (f *shells) check(t testing.TB, q core.DepthQuery, answer core.DepthAnswer, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if depth := f.depth(q.Weights, answer.Point); !f.space.Holds(answer.Point) || math.Abs(depth-answer.Depth) > tolerance || answer.Bound < answer.Depth {
		t.Fatalf("the point %v has depth %v, but the answer says %v with the bound %v", answer.Point, depth, answer.Depth, answer.Bound)
	}
	for p := range answer.Others.Len() {
		if other := answer.Others.At(p); !f.space.Holds(other) || f.depth(q.Weights, other) > answer.Depth+tolerance {
			t.Fatalf("the other point %v is outside the domain or deeper than the answer", other)
		}
	}
	for p := range q.Hints.Len() {
		if f.depth(q.Weights, q.Hints.At(p)) > answer.Depth+tolerance {
			t.Fatalf("the hint %v is deeper than the answer", q.Hints.At(p))
		}
	}
}
