package core

// The margins in this file keep rounding from making a bound false. They are
// derived, where those of tuning.go are measured. The standard fact (Higham,
// "Accuracy and Stability of Numerical Algorithms", chapter 3) is that a float64
// sum of n products, in any order, errs by at most n·u/(1 - n·u) of the sum of
// their magnitudes. That is under 2·n·u for any n that fits in memory.

// unitRoundoff, u, is the largest relative error of one float64 operation.
const unitRoundoff = 0x1p-53

// fixedOperations stands for the few roundings beside the long sums.
const fixedOperations = 16

// sumMargin bounds, as a share of Σ|y|, the error of y·s - D over n ranges.
//
//   - y·s errs by at most 2·n·u·Σ|y|, since each s is between 0 and 1.
//   - The oracle's bound D may be low by the rounding of one sum of the weights,
//     which [DepthAnswer] allows it: another 2·n·u·Σ|y|.
//   - A built-in oracle reports a bound that is within rounding of its depth as
//     that depth, which lowers it by at most (1.5·n + 2)·u·Σ|y|.
//   - The two subtractions err by u of results no larger than 2·Σ|y|.
//
// That is under 6·(n + 1)·u, where the margin is 8·(n + 16)·u. As a share of the
// dual norm it also covers that norm's own sum (2·n·u), and the product,
// root, quotient and square that follow.
func sumMargin(n int) float64 { return float64(n+fixedOperations) * 8 * unitRoundoff }

// constraintMargin bounds the error of the expected constraint over n ranges.
//
// The 2n + 1 weights sum to 1, and slacks, selectivities and the guess are at most
// 1, so no sum's terms total more than 1 in magnitude. There are four: y·s, the
// oracle's depth, the slacks' gains and the slacks' loss. Each errs by at most
// 2·n·u, and forming y adds u to two of them. A slack that is chosen wrongly
// because its gain and price agree to within rounding costs 2·u of that gain, and
// the gains total 1. With the oracle's share above, that is under
// 10·(n + 1)·u, where the margin is 32·(n + 16)·u.
func constraintMargin(n int) float64 { return 4 * sumMargin(n) }

// leastNorm is the smallest dual norm that gives a bound. The squares of tiny weights
// underflow, which would make the norm too small and the bound too large. At this norm
// the squares total 1e-200/n or more, and one that underflows loses under 1e-307, which
// is far less than u of that total.
const leastNorm = 1e-100

// The search sums in fixed point, and the result is measured in float64. These
// margins only make it aim a little low, so no claim rests on them: a fit that
// missed by rounding would be reported as not certified.
const (
	// fixedPointShare of delta is left for the difference between the two. Each
	// weight is rounded by 2⁻³⁰, so k points err by about √k·2⁻³⁰, or 1e-7.
	fixedPointShare = 0.001
	// remeasureShare of delta is left for summing again in another order.
	remeasureShare = 1e-6
)

// falseBoundMargin is how far a bound must exceed a measured error to show a
// faulty oracle. The error's own sums, over a million points, err by under 3e-10.
const falseBoundMargin = 1e-9

// greatestWeight is the largest weight that a proof from outside may have. Neither the
// sum of such weights nor that of their squares overflows, which the margins assume.
const greatestWeight = 1e100

// exactTotal is the most that the sizes of whole weights may total, in a proof by groups.
// Each weight enters at most two tables. Within a table it adds to a cell's depth, or to
// the step between two cells, at most twice. So no partial sum passes 4·exactTotal = 2⁵³,
// and floats hold every one exactly: such a depth needs no margin.
const exactTotal = 1 << 51
