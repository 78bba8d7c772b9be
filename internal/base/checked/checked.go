// Package checked checks what a range family answers, for the fit, the plugin host
// and the conformance suite. It does not import package core, so that core can use it.
package checked

import (
	"context"
	"errors"
	"fmt"
)

// ErrStopped marks the error of a family that will never answer again, such as a
// plugin whose process has ended.
var ErrStopped = errors.New("the family has stopped")

// Matrix is a *core.BitMatrix.
type Matrix interface {
	comparable
	Ranges() int
	Points() int
	Row(r int) []uint64
}

// Points is a core.Points.
type Points interface{ Len() int }

// Membership is a core.Membership.
type Membership[P Points, M Matrix] interface {
	Len() int
	Contains(ctx context.Context, ranges []int, points P) (M, error)
}

// Contains asks which of the listed ranges (nil means all) hold which points, and
// checks the shape of the answer, which vector code then trusts.
func Contains[P Points, M Matrix](ctx context.Context, family Membership[P, M], ranges []int, points P) (M, error) {
	var none M
	inside, err := family.Contains(ctx, ranges, points)
	if err != nil {
		return none, err
	}
	rows := len(ranges)
	if ranges == nil {
		rows = family.Len()
	}
	if inside == none {
		return none, errors.New("the family's Contains returned neither a matrix nor an error; " +
			"make one with core.NewBitMatrix")
	}
	if inside.Ranges() != rows || inside.Points() != points.Len() {
		return none, fmt.Errorf("the family's Contains must give a matrix of %d ranges by %d points, not %d by %d",
			rows, points.Len(), inside.Ranges(), inside.Points())
	}
	// In the last word of a row, only the low bits stand for points.
	if used := points.Len() % 64; used != 0 {
		for r := range rows {
			if row := inside.Row(r); row[len(row)-1]>>used != 0 {
				return none, errors.New("the family's Contains set bits past the last point; they must stay zero")
			}
		}
	}
	return inside, nil
}
