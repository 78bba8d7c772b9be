package core

import "context"

// Membership is the least that a set of ranges must offer. Package oracles
// turns it into a whole [RangeFamily].
//
// Ranges are numbered from 0 and never change. Every method here and in the
// optional interfaces is safe for concurrent use, neither changes nor keeps its
// arguments, gives the same answer to the same question, and returns the
// context's error soon after the context ends.
type Membership interface {
	// Space describes the coordinates of a point. Callers do not change it.
	Space() Space

	// Len is the number of ranges.
	Len() int

	// Contains returns a matrix whose bit (r, p) says whether range ranges[r]
	// holds point p. A nil list means every range, in order. Points may lie
	// outside the domain. This answer defines the ranges: every other method
	// is judged against it, rounding included.
	Contains(ctx context.Context, ranges []int, points Points) (*BitMatrix, error)
}

// RangeFamily is a workload's ranges, as the fit sees them.
type RangeFamily interface {
	Membership

	// Sample answers each draw with at most Count points that lie in both its
	// range and the domain, spread over the part in the window where there is
	// one. No points means that the range is empty, or that none was found.
	Sample(ctx context.Context, draws []Draw, seed uint64) ([]Points, error)

	// Deepest looks for the point of the domain whose ranges weigh most in
	// total. It returns a point even when every depth is negative.
	Deepest(ctx context.Context, query DepthQuery) (DepthAnswer, error)
}

// Anywhere is the range of a [Draw] whose points spread evenly over the window.
const Anywhere = -1

// Draw asks for Count random points of one range.
type Draw struct {
	Range int
	Count int
}

// DefaultEffort is what a [DepthQuery] without an effort limit may spend: about
// a second.
const DefaultEffort = 200_000_000

// DepthQuery asks for a deepest point.
type DepthQuery struct {
	// Weights holds one finite, signed weight a range. Many may be zero.
	Weights []float64
	// Hints are points of the domain to start from, most promising first. The
	// answer is at least as deep as each of them.
	Hints Points
	// Oracle is the strategy that the user chose. A family that has only one
	// may ignore it.
	Oracle Oracle
	// Prove says that the caller needs a finite bound, and will pay for it.
	Prove bool
	// Slack lets a proof stop once Bound - Depth is no more than this.
	Slack float64
	// Effort limits the work, counted roughly in tests of one range against one
	// point or box, and never in time, so that answers repeat. An oracle whose
	// cost is near linear in the ranges may ignore it. Zero means DefaultEffort.
	Effort int64
	// Seed fixes every random choice.
	Seed uint64
}

// DepthAnswer is the deepest point found, and what is proven about the rest.
type DepthAnswer struct {
	// Point lies in the domain.
	Point []float64
	// Depth is the total weight of the ranges that Contains says hold Point, up
	// to the rounding of that sum.
	Depth float64
	// Bound is at least the depth of every point of the domain. It may err
	// upwards only, apart from the rounding of a float64 sum of the weights,
	// which the fit allows for. It is Depth when the oracle is exact, and +Inf
	// when it only searched.
	Bound float64
	// Others are further deep points of the domain that were met on the way.
	// They are optional, but a few dozen save the fit many rounds.
	Others Points
}

// LineCutter is an optional interface that lets a search move exactly along a
// column.
type LineCutter interface {
	// CutLine appends to dst the stretches of the line through point, parallel
	// to the given axis, that lie in the listed ranges (nil means all). The
	// spans of one range are disjoint. Their ends may be off by rounding, so no
	// proof rests on them.
	CutLine(ctx context.Context, dst []Span, ranges []int, point []float64, axis int) ([]Span, error)
}

// Span says that a range holds a line wherever the moving coordinate is in the
// interval.
type Span struct {
	Range int
	Interval
}

// BoxClassifier is an optional interface that gives a family proofs, by branch
// and bound.
type BoxClassifier interface {
	// ClassifyBox sets dst[r] to where the closed box, one interval an axis,
	// lies relative to range ranges[r]. Sides may be infinite or have no width.
	// Crossing is always a safe answer; the other two must hold for every
	// finite point of the box, as Contains judges it.
	ClassifyBox(ctx context.Context, dst []Side, ranges []int, box []Interval) error
}

// Side is where a box lies relative to a range.
type Side uint8

// The answers of a [BoxClassifier].
const (
	Crossing Side = iota // partly inside, or unknown
	Inside
	Outside
)

// Decomposer is an optional interface that gives a model a density, whose mass in
// a product of intervals has a closed form.
type Decomposer interface {
	// Decompose answers for each listed range (nil means all). It may not err either
	// way: a point of the domain lies in exactly one of a range's products if
	// Contains says that the range holds it, and otherwise in none. The caller may
	// keep the answer, and does not change it.
	Decompose(ctx context.Context, ranges []int) ([]Decomposition, error)
}

// Decomposition is a range as a union of disjoint products. With none, it is empty.
type Decomposition struct {
	Products []Product
	// Declined says that the range would need too many products, and gives none.
	Declined bool
}

// Product is the points that meet every factor. Its factors are in rising order of
// axis, at most one for each. An axis without one is free, and may be [Null].
type Product []Factor

// Factor confines one axis to some intervals, which are in rising order, disjoint
// and not empty. Their ends may be infinite. [Null] is a coordinate like any other,
// so an interval holds it if it reaches that far down.
type Factor struct {
	Axis      int
	Intervals []Interval
}

// Guesser is an optional interface for a family that may have to guess what its records mean.
type Guesser interface {
	// Guesses has a sentence for each guess that reading made, which says how to overrule it.
	// The user sees them as warnings.
	Guesses() []string
}

// As finds an optional interface on a family, or on one that it wraps and gives
// back from a method Unwrap() Membership.
func As[T any](family Membership) (T, bool) {
	for {
		if found, ok := family.(T); ok {
			return found, true
		}
		wrapper, ok := family.(interface{ Unwrap() Membership })
		if !ok {
			var none T
			return none, false
		}
		family = wrapper.Unwrap()
	}
}
