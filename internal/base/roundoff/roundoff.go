// Package roundoff bounds the errors of float64 arithmetic, in the standard model:
// short of overflow and underflow, an operation gives its exact result times 1 + e,
// where |e| is at most [Unit].
package roundoff

// Unit is the unit roundoff, u: half the gap between 1 and the next float.
const Unit = 0x1p-53

// Sum bounds the error of adding up count terms, in any order, whose absolute values
// add up to norm.
//
// There are count - 1 additions. Each is off by at most u times its exact result,
// which is at most norm plus the error so far. That gives (count - 1)·u·norm to
// first order, and the spare u·norm covers the rest for up to 2²⁶ terms.
func Sum(count int, norm float64) float64 { return norm * float64(count) * Unit }
