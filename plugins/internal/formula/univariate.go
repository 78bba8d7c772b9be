package formula

import (
	"math"
	"slices"
)

// univariate is a polynomial in one variable, lowest term first.
type univariate struct {
	degree int
	terms  [MaxDegree + 1]float64
}

// along expands the program as a polynomial in t, the distance from point along the axis.
// For x^2 + y at (3, 1) along x, that is 10 + 6t + t^2. The result lives in the scratch stack.
func (p polynomial) along(scratch *[]univariate, point []float64, axis int) *univariate {
	depth := 0
	var top *univariate
	for _, s := range p {
		switch s.op {
		case opConstant, opColumn:
			if depth == len(*scratch) {
				*scratch = append(*scratch, univariate{})
			}
			top = &(*scratch)[depth]
			depth++
			top.degree = 0
			top.terms[0] = s.number
			if s.op == opColumn {
				top.terms[0] = point[s.index]
				if int(s.index) == axis {
					top.degree = 1
					top.terms[1] = 1
				}
			}
		case opShift:
			top.terms[0] += s.number
		case opScale, opDivide:
			for k := range top.degree + 1 {
				top.terms[k] = s.apply(top.terms[k])
			}
		case opPower:
			base := *top
			for range s.index - 1 {
				top.multiply(&base)
			}
		case opAdd:
			depth--
			(*scratch)[depth-1].add(top)
			top = &(*scratch)[depth-1]
		case opMultiply:
			depth--
			(*scratch)[depth-1].multiply(top)
			top = &(*scratch)[depth-1]
		}
	}
	return top
}

func (u *univariate) add(other *univariate) {
	for ; u.degree < other.degree; u.degree++ {
		u.terms[u.degree+1] = 0
	}
	for k := range other.degree + 1 {
		u.terms[k] += other.terms[k]
	}
}

func (u *univariate) multiply(other *univariate) {
	// From the top down, each term needs only those not yet overwritten.
	for k := u.degree + other.degree; k >= 0; k-- {
		total := 0.0
		for i := max(0, k-other.degree); i <= min(k, u.degree); i++ {
			total += float64(u.terms[i] * other.terms[k-i])
		}
		u.terms[k] = total
	}
	u.degree += other.degree
}

func horner(terms []float64, x float64) float64 {
	value := 0.0
	for _, term := range slices.Backward(terms) {
		value = float64(value*x) + term
	}
	return value
}

// appendRoots appends, in order, the places where a polynomial changes sign, and
// perhaps some where it only touches zero.
func appendRoots(roots, terms []float64) []float64 {
	for len(terms) > 0 && terms[len(terms)-1] == 0 {
		terms = terms[:len(terms)-1]
	}
	switch len(terms) {
	case 0, 1:
		return roots
	case 2:
		return append(roots, -terms[0]/terms[1])
	case 3:
		return appendQuadraticRoots(roots, terms[1]/terms[2]/2, terms[0]/terms[2])
	}
	// Between two turning points there is at most one root.
	slope := make([]float64, len(terms)-1)
	for k := range slope {
		slope[k] = float64(k+1) * terms[k+1]
	}
	low := -math.MaxFloat64
	turningPoints := appendRoots(nil, slope)
	for _, high := range append(turningPoints, math.MaxFloat64) {
		atLow, atHigh := horner(terms, low), horner(terms, high)
		if atHigh == 0 {
			roots = append(roots, high)
		} else if atLow != 0 && (atLow < 0) != (atHigh < 0) {
			roots = append(roots, firstFloat(func(x float64) bool {
				return x >= high || x > low && (horner(terms, x) < 0) == (atHigh < 0)
			}))
		}
		low = high
	}
	return roots
}

// appendQuadraticRoots solves x² + 2bx + c = 0. The usual formula loses digits on the root
// nearer to 0, so that one comes from the other: their product is c.
func appendQuadraticRoots(roots []float64, b, c float64) []float64 {
	discriminant := float64(b*b) - c
	switch {
	case discriminant > 0:
		far := -b - math.Copysign(math.Sqrt(discriminant), b)
		return append(roots, min(far, c/far), max(far, c/far))
	case discriminant == 0:
		return append(roots, -b)
	default:
		return roots
	}
}
