package model

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// Estimate returns the selectivity of each range, by the model's best [Answerer]. The
// ranges may be of any family, but must have the model's axes: read them with Space set
// in [core.ReadOptions]. The density answers only what a [core.Decomposer] takes apart,
// and the points the rest.
func (m *Model) Estimate(ctx context.Context, ranges core.Membership) ([]float64, error) {
	q, err := m.ask(ctx, ranges, m.density != nil || m.calibration != nil)
	if err != nil {
		return nil, err
	}
	if m.calibration != nil {
		err = m.calibration.apply(ctx, m, q, func(i int, a Answer) { q.estimates[i] = a.Estimate })
	}
	return q.estimates, err
}

// Answer is an estimate, with how far to trust it.
type Answer struct {
	Estimate float64
	// Low and High are a 90% interval for queries like the workload's. HasRange is true only where a
	// calibration applies. For a query that it finds [Answer.Unlike] its own, they are 0 and 1.
	Low, High float64
	HasRange  bool
	// Guesses says where the estimate has no evidence behind it.
	Guesses []Guess

	// faint says that the plain estimate is as small as the smallest of the calibration's.
	faint bool
}

// Unlike reports whether the query is unlike those that the model was calibrated on, so that its
// estimate is the plain one. The first guess then says why.
func (a Answer) Unlike() bool { return len(a.Guesses) > 0 && a.Guesses[0].Kind == UnlikeWorkload }

// Answers is [Model.Estimate], with intervals and guesses.
func (m *Model) Answers(ctx context.Context, ranges core.Membership) ([]Answer, error) {
	q, err := m.ask(ctx, ranges, true)
	if err != nil {
		return nil, err
	}
	answers := make([]Answer, len(q.estimates))
	for i, estimate := range q.estimates {
		answers[i].Estimate = estimate
	}
	if m.calibration != nil {
		if err := m.calibration.apply(ctx, m, q, func(i int, a Answer) { answers[i] = a }); err != nil {
			return nil, err
		}
	}
	return answers, m.addGuesses(ctx, q, answers)
}

// questions is some ranges, with their estimates before any calibration.
type questions struct {
	family core.Membership
	// decomposed is nil unless the family was asked to decompose them, and could.
	decomposed []core.Decomposition
	estimates  []float64
}

// decomposition is declined if the family gave none.
func (q *questions) decomposition(i int) core.Decomposition {
	if q.decomposed == nil {
		return core.Decomposition{Declined: true}
	}
	return q.decomposed[i]
}

func (q *questions) hasProducts(i int) bool { return !q.decomposition(i).Declined }

// ask estimates the ranges, without calibration.
func (m *Model) ask(ctx context.Context, ranges core.Membership, wantProducts bool) (*questions, error) {
	theirs, ours := ranges.Space().Names(), m.Space.Names()
	wanted := ours
	// The workload itself lacks the last columns, if only statistics named those.
	if m.density != nil && 0 < len(theirs) && len(theirs) < len(ours) {
		wanted = ours[:len(theirs)]
	}
	if !slices.Equal(theirs, wanted) {
		return nil, fmt.Errorf("the ranges have the columns %q, but the model has %q", theirs, ours)
	}
	q := &questions{family: ranges}
	var err error
	if wantProducts {
		if q.decomposed, err = decompose(ctx, ranges); err != nil {
			return nil, err
		}
	}
	return q, m.estimate(ctx, q)
}

func (m *Model) estimate(ctx context.Context, q *questions) (err error) {
	if m.density == nil || q.decomposed == nil {
		q.estimates, err = m.estimateByPoints(ctx, q.family)
		return err
	}
	q.estimates, err = masses(ctx, m.density.Density, q.decomposed)
	needsPoints := m.density.pointShare != 0 || slices.ContainsFunc(q.decomposed, declined)
	if err != nil || !needsPoints {
		return err
	}
	ofPoints, err := m.estimateByPoints(ctx, q.family)
	for i, estimate := range ofPoints {
		if q.hasProducts(i) {
			estimate = m.density.mix(q.estimates[i], estimate)
		}
		q.estimates[i] = estimate
	}
	return err
}

// mix gives the points their share. The conversions keep the compiler from fusing a product
// with the sum, which would round differently on some processors.
func (d *certifiedDensity) mix(ofDensity, ofPoints float64) float64 {
	return min(float64((1-d.pointShare)*ofDensity)+float64(d.pointShare*ofPoints), 1)
}

// estimateByPoints takes a family on the model's first axes, or on all of them.
func (m *Model) estimateByPoints(ctx context.Context, ranges core.Membership) (estimates []float64, err error) {
	points := m.pointsFor(ranges)
	if boxes, ok := core.As[boxLister](ranges); ok && worthIndexing(ranges.Len(), points) {
		estimates, err = NewIndex(core.Distribution{Points: points, Weights: m.Weights}).weighAll(ctx, boxes)
	} else {
		estimates, err = core.Selectivities(ctx, ranges, points, m.Weights)
	}
	for i, estimate := range estimates {
		estimates[i] = min(estimate, 1) // the weights' sum may round upwards
	}
	return estimates, err
}

// pointsFor returns the points without the columns that statistics added to a workload's.
func (m *Model) pointsFor(ranges core.Membership) core.Points {
	dim := len(ranges.Space())
	if dim == m.Points.Dim {
		return m.Points
	}
	points := core.MakePoints(dim, m.Points.Len())
	for p := range points.Len() {
		copy(points.At(p), m.Points.At(p))
	}
	return points
}

// Estimator estimates boxes one at a time, in microseconds, as a query planner needs. It
// uses the density if there is one, and no calibration. It is safe for concurrent use.
type Estimator struct {
	density *certifiedDensity
	// index is nil if the points have no share.
	index *Index
}

// NewEstimator returns an estimator that shares the model's density.
func NewEstimator(m *Model) *Estimator {
	e := &Estimator{density: m.density}
	if m.density == nil || m.density.pointShare > 0 {
		e.index = NewIndex(m.Distribution)
	}
	return e
}

// Estimate returns the selectivity of a closed box, which has one interval for each axis.
func (e *Estimator) Estimate(box []core.Interval) float64 {
	switch {
	case e.density == nil:
		return e.index.Estimate(box)
	case e.index == nil:
		return e.density.BoxMass(box)
	}
	return e.density.mix(e.density.BoxMass(box), e.index.Estimate(box))
}
