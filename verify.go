package selfit

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/recheck"
	"github.com/selfit-dev/selfit/model"
)

// Verification is a model's certificate, computed again.
type Verification struct {
	// Verified says that every claim of the model was checked, and holds.
	Verified bool      `json:"verified"`
	Loss     core.Loss `json:"loss"`
	Delta    float64   `json:"delta"`
	// Error is that of the points. DensityError is nil if there is no density.
	Error        float64  `json:"error"`
	DensityError *float64 `json:"density_error,omitempty"`
	// LowerBound is what the model's saved weights prove.
	LowerBound float64 `json:"lower_bound"`
	// Certified says that there is no fault, and that both errors are within Delta of LowerBound.
	Certified bool `json:"certified"`
	// Assumptions are what the figures rest on and the workload cannot show. For a positive
	// bound, that is all that the model's columns rule out.
	Assumptions []string `json:"assumptions,omitempty"`
	// Faults has a sentence for each claim that does not hold.
	Faults []string `json:"faults,omitempty"`
	// Unchecked has one for each claim that an older model gives no means to check.
	Unchecked []string `json:"unchecked,omitempty"`
	Messages
}

// Verify recomputes the model's error and lower bound from the workload that it was fitted to,
// without fitting. A claim that does not hold is no error, but one of the result's Faults.
func (m *Model) Verify(ctx context.Context, options Options, files ...File) (*Verification, error) {
	if len(files) == 0 {
		return nil, message.WrongCallf("there is no file to read; give the workload that was fitted")
	}
	kind, release, err := options.family().Or(m.family()).Open(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	reader := options.reader()
	defer reader.Close()
	reading, err := recheck.Read(ctx, m.Model, reader, kind, inputsOf(files))
	if err != nil {
		return nil, err
	}
	found, err := m.Model.Verify(ctx, reading.Problem)
	if err != nil {
		return nil, err
	}
	if m.Answerer() == model.Calibrated {
		reader.Log.Notef("the calibration is no part of the certificate, and is not checked")
	}
	v := &Verification{
		Loss:        m.Loss,
		Delta:       m.Delta,
		Error:       found.Error,
		LowerBound:  found.LowerBound,
		Assumptions: reading.Assumed,
		Faults:      slices.Concat(reading.Faults, found.Faults),
		Unchecked:   slices.Concat(reading.Unchecked, found.Unchecked),
		Messages:    messagesOf(reader.Log),
	}
	v.Verified = len(v.Faults) == 0 && len(v.Unchecked) == 0
	v.Certified = len(v.Faults) == 0 && found.Certified
	if _, ok := m.DensityError(); ok {
		v.DensityError = &found.DensityError
	}
	if v.LowerBound > 0 {
		v.Assumptions = slices.Concat(reading.AssumedByBound, v.Assumptions)
	}
	return v, nil
}
