package model

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// Two computations of one figure may differ by so much, and still be said to agree. These
// margins only decide what is a fault. Whether the new figures certify is tested without them.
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
//
// The figures hold for the model's Space as the file has it. The root package,
// [github.com/selfit-dev/selfit], also checks that space, and names what it assumes.
func (m *Model) Verify(ctx context.Context, problem core.Problem) (Verification, error) {
	var v Verification
	if problem.Family == nil || problem.Family.Len() != len(problem.Selectivities) {
		return v, errors.New("the problem must have a family, and a selectivity for each range")
	}
	if err := m.verifyOrigin(ctx, problem, &v); err != nil {
		return v, err
	}
	if err := m.verifyErrors(ctx, problem, &v); err != nil {
		return v, err
	}
	if err := m.verifyBound(ctx, problem, &v); err != nil {
		return v, err
	}
	err := m.verifyCertificate(ctx, problem, &v)
	return v, err
}

// verifyOrigin checks that the workload is the model's, and that the file is as it was saved.
func (m *Model) verifyOrigin(ctx context.Context, problem core.Problem, v *Verification) error {
	if m.edited {
		v.faultf("a weight, delta or the lower bound was changed after the model was saved")
	}
	if m.headerEdited {
		v.faultf("the family, the loss, a size or a column was changed after the model was saved")
	}
	switch {
	case m.Proof.Labels == 0:
		v.uncheckedf("the file has no fingerprint of its labels, so a changed label shows only if it changes the error")
	case m.Proof.Labels != problem.Fingerprint():
		v.faultf("the labels are not those that the model was fitted to")
	case m.ranges != 0:
		ranges, err := m.fingerprint(ctx, problem)
		if err == nil && ranges != m.ranges {
			v.faultf("the queries are not those that the model was fitted to, or a point was changed")
		}
		return err
	}
	return nil
}

// verifyCertificate decides whether the recomputed figures certify the model.
func (m *Model) verifyCertificate(ctx context.Context, problem core.Problem, v *Verification) error {
	worst := max(v.Error, v.DensityError)
	// Weights that do not sum to 1 are no distribution. Scaling them would move the error by up
	// to what they are off.
	if off := math.Abs(weighted.Total(m.Weights) - 1); off > errorAgreement {
		worst += off
	}
	agrees := worst-v.LowerBound*(1+boundAgreement) <= m.Delta
	if agrees && worst-v.LowerBound > m.Delta {
		// The proof stopped a little short of the saved bound, and the certificate needs the rest.
		proven, err := m.Proof.Check(ctx, problem, m.Loss, m.LowerBound)
		if err != nil {
			return err
		}
		v.LowerBound = max(v.LowerBound, proven)
	}
	gap := worst - v.LowerBound
	v.Certified = gap <= m.Delta
	// Another fault, or a file without a proof, would explain a lost certificate already.
	if m.Certified && !agrees && v.Faults == nil && m.Proof.Labels != 0 {
		v.faultf("the model is marked as certified, but its error is %.6g above the lower bound, and delta is %g",
			gap, m.Delta)
	}
	return nil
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
