package core

import (
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// constraints holds the 2n+1 weights of the paper's MWU algorithm (section 2.2).
// Range i, with slack u, has one for estimate >= s - u and one for
// estimate <= s + u. The last is for the budget: the loss of the slacks is at
// most the guess.
type constraints struct {
	loss        Loss
	truth       []float64
	guess       float64
	short, over []float64 // the weights of estimate >= s - u, and of estimate <= s + u
	budget      float64   // the weight of the last constraint
	slacks      []float64
	y           []float64 // short - over
}

func newConstraints(loss Loss, truth []float64, guess float64) *constraints {
	n := len(truth)
	even := 1 / float64(2*n+1)
	c := &constraints{
		loss:   loss,
		truth:  truth,
		guess:  guess,
		short:  slices.Repeat([]float64{even}, n),
		over:   slices.Repeat([]float64{even}, n),
		budget: even,
		slacks: make([]float64, n),
		y:      make([]float64, n),
	}
	if loss == LInf {
		c.budget = 0 // every slack is the guess itself
	}
	return c
}

// rangeWeights returns the weights under which to find a deepest point.
func (c *constraints) rangeWeights() []float64 {
	kernel.Blend(c.y, 1, c.short, -1, c.over)
	return c.y
}

// neededDepth picks the best slacks, and returns the depth that a point needs to meet
// the expected constraint with them, rounded downwards. The slacks are those
// of section 2.2 for l1, and of section 4.1 for the other losses.
func (c *constraints) neededDepth(y []float64) float64 {
	n := float64(len(y))
	needed := kernel.Dot(y, c.truth)
	for i := range c.slacks {
		gain := c.short[i] + c.over[i]
		switch {
		case c.loss == LInf:
			c.slacks[i] = c.guess
		case c.loss == L2:
			c.slacks[i] = min(n*gain/(2*c.budget), 1)
		case gain > c.budget/n:
			c.slacks[i] = 1
		default:
			c.slacks[i] = 0
		}
		needed -= gain * c.slacks[i]
	}
	return needed - c.budget*c.unspent() - constraintMargin(len(y))
}

// clipped returns the ranges' weights, each cut down to the size at which its slack
// reaches 1. A guess may have failed just because no slack may pass 1. A dualCertificate
// knows no such limit, so it may not rule that guess out under y. Under the clipped
// weights it does.
func (c *constraints) clipped() []float64 {
	y := slices.Clone(c.y)
	limit := c.budget / float64(len(c.y))
	switch c.loss {
	case L2:
		limit *= 2
	case LInf:
		return y
	}
	for i := range y {
		y[i] = min(max(y[i], -limit), limit)
	}
	return y
}

// unspent is how far the slacks are within the budget.
func (c *constraints) unspent() float64 {
	spent := weighted.Total(c.slacks)
	if c.loss == L2 {
		spent = kernel.Dot(c.slacks, c.slacks)
	}
	return c.guess - spent/float64(len(c.slacks))
}

// update shrinks each weight by how well the round's point met its constraint.
func (c *constraints) update(inside *BitMatrix, step float64) {
	c.budget *= 1 - step*c.unspent()
	for i, s := range c.truth {
		excess := -s
		if inside.Get(i, 0) {
			excess++
		}
		c.short[i] *= 1 - step*(c.slacks[i]+excess)
		c.over[i] *= 1 - step*(c.slacks[i]-excess)
	}
	scale := 1 / (c.budget + weighted.Total(c.short) + weighted.Total(c.over))
	c.budget *= scale
	kernel.Scale(c.short, scale, 0)
	kernel.Scale(c.over, scale, 0)
}
