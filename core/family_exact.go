package core

import "context"

// ExactTester is an optional interface for ranges whose membership is rounded. Where
// boundaries meet, rounding can make a cell that no real point lies in. With this
// interface the fit keeps its points out of such cells, and knows which of those on
// a boundary are beyond question.
type ExactTester interface {
	// ContainsExactly answers for each pair, in order. The fit asks about few pairs:
	// those whose answer from Contains changes within a few hundred last bits of the
	// point, and all those of a point with a huge or tiny coordinate.
	ContainsExactly(ctx context.Context, points Points, pairs []Pair) ([]ExactAnswer, error)
}

// Pair is a range, and the position of a point in a list.
type Pair struct{ Range, Point int }

// ExactAnswer says whether a point is [Inside] or [Outside] a range, under three ways
// of reading their numbers. For example, the point (0.1, 0.2) is inside x + y <= 0.3
// as decimals, but outside it as floats. [Crossing] means that the answer is unknown,
// and is always safe. No proof rests on an answer.
type ExactAnswer struct {
	// Decimal is in exact arithmetic, with each number as its shortest decimal.
	Decimal Side
	// Binary is in exact arithmetic, with each number as the float that it is.
	Binary Side
	// Tied is like Decimal, but two values that differ by no more than their
	// rounding errors are taken to be equal.
	Tied Side
}
