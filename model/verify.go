package model

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/core"
)

// Two computations of one figure may differ by so much, and still be said to agree. The
// certificate is tested on the new errors as they are. The new bound is raised by
// boundAgreement for that test.
const (
	// errorAgreement covers the sums over a million points, which err by under 3e-10.
	errorAgreement = 1e-9
	// densityAgreement is wider, since a density's masses also pass through exponentials and
	// differences of running sums.
	densityAgreement = 1e-6
	// boundAgreement is the share of a bound that an oracle may lose by rounding, when it
	// reaches the same depth from other hints.
	boundAgreement = 1e-9
)

// Verification is a model's certificate, computed again.
type Verification struct {
	// Error is that of the points. DensityError is 0 if there is no density.
	Error, DensityError float64
	// LowerBound is what the saved dual weights prove.
	LowerBound float64
	// Certified says that, by these figures alone, both errors are within the model's Delta
	// of the lower bound.
	Certified bool
	// Faults has a sentence for each claim of the model that does not hold.
	Faults []string
	// Unchecked has one for each claim that an older file gives no means to check.
	Unchecked []string
}

// Verify recomputes the model's errors and its lower bound on the problem that it was fitted
// to, without fitting. Read the ranges with Space set in [core.ReadOptions].
func (m *Model) Verify(ctx context.Context, problem core.Problem) (Verification, error) {
	var v Verification
	if problem.Family == nil || problem.Family.Len() != len(problem.Selectivities) {
		return v, errors.New("the problem must have a family, and a selectivity for each range")
	}
	switch {
	case m.Proof.Labels == 0:
		v.uncheckedf("the file has no fingerprint of its labels, so a changed label shows only if it changes the error")
	case m.Proof.Labels != problem.Fingerprint():
		v.faultf("the labels are not those that the model was fitted to")
	}
	if m.edited {
		v.faultf("a weight, delta or the lower bound was changed after the model was saved")
	}
	if err := m.verifyErrors(ctx, problem, &v); err != nil {
		return v, err
	}
	if err := m.verifyBound(ctx, problem, &v); err != nil {
		return v, err
	}
	bound := v.LowerBound * (1 + boundAgreement)
	gap := max(v.Error, v.DensityError) - bound
	v.Certified = gap <= m.Delta
	// Another fault, or a file without a proof, would explain a lost certificate already.
	if m.Certified && !v.Certified && v.Faults == nil && m.Proof.Labels != 0 {
		v.faultf("the model is marked as certified, but its error is %.6g above the lower bound, and delta is %g",
			gap, m.Delta)
	}
	return v, nil
}

func (v *Verification) faultf(format string, args ...any) {
	v.Faults = append(v.Faults, fmt.Sprintf(format, args...))
}

func (v *Verification) uncheckedf(format string, args ...any) {
	v.Unchecked = append(v.Unchecked, fmt.Sprintf(format, args...))
}

func (m *Model) verifyErrors(ctx context.Context, problem core.Problem, v *Verification) error {
	measure := func(part Answerer, name string, stated, agreement float64) (float64, error) {
		answerer, err := m.Using(part)
		if err != nil {
			return 0, err
		}
		estimates, err := answerer.Estimate(ctx, problem.Family)
		if err != nil {
			return 0, err
		}
		measured := m.Loss.Of(estimates, problem.Selectivities)
		if !(math.Abs(measured-stated) <= agreement) {
			v.faultf("%s is %.10g, but the model says %.10g", name, measured, stated)
		}
		return measured, nil
	}
	var err error
	if v.Error, err = measure(Points, "the error", m.Error, errorAgreement); err != nil {
		return err
	}
	if stated, ok := m.DensityError(); ok {
		v.DensityError, err = measure(Density, "the density's error", stated, densityAgreement)
	}
	return err
}

func (m *Model) verifyBound(ctx context.Context, problem core.Problem, v *Verification) (err error) {
	if m.LowerBound == 0 {
		return nil
	}
	// An older file's bound cannot be checked, unless it is above the error and so plainly false.
	if m.Proof.Labels == 0 && m.LowerBound <= v.Error+errorAgreement {
		v.uncheckedf("the file has no dual weights, so its lower bound of %.6g cannot be checked; "+
			"fit again to save them", m.LowerBound)
		return nil
	}
	claimed := m.LowerBound * (1 - boundAgreement)
	v.LowerBound, err = m.Proof.Check(ctx, problem, m.Loss, claimed)
	switch {
	case errors.Is(err, core.ErrBadProof):
		v.faultf("%v", err)
	case err != nil:
		return err
	case v.LowerBound < claimed:
		v.faultf("the saved dual weights prove a lower bound of %.10g, but the model says %.10g",
			v.LowerBound, m.LowerBound)
	}
	return nil
}
