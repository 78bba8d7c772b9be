package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Answerer is the part of a model that gives its estimates.
type Answerer uint8

// The answerers, each of which builds on the one before.
const (
	Points     Answerer = iota // the weighted points
	Density                    // a distribution that resolves single rows
	Calibrated                 // a correction for queries like the workload's
)

var answererNames = []string{"points", "density", "calibrated"}

func (a Answerer) String() string {
	if int(a) >= len(answererNames) {
		return fmt.Sprintf("unknown(%d)", uint8(a))
	}
	return answererNames[a]
}

// MarshalText returns the answerer's name.
func (a Answerer) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText accepts points, density or calibrated.
func (a *Answerer) UnmarshalText(text []byte) error {
	i := slices.Index(answererNames, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("%q is not one of %s", text, strings.Join(answererNames, ", "))
	}
	*a = Answerer(i)
	return nil
}

// Answerer returns the best that the model has, which its methods use.
func (m *Model) Answerer() Answerer {
	switch {
	case m.calibration != nil:
		return Calibrated
	case m.density != nil:
		return Density
	}
	return Points
}

// Using returns a model that answers with the given part of m, and shares its storage.
func (m *Model) Using(a Answerer) (*Model, error) {
	switch {
	case a > Calibrated:
		return nil, fmt.Errorf("the answerer is %s", a)
	case a == Calibrated && m.calibration == nil:
		return nil, errors.New("the model is not calibrated")
	case a == Density && m.density == nil:
		return nil, errors.New("the model has no density")
	case a == Calibrated:
		return m, nil
	}
	part := m.Uncalibrated()
	if a == Points {
		part.density = nil
	}
	return part, nil
}

// Uncalibrated returns the model without its calibration: the best distribution that it
// has. The two share their storage.
func (m *Model) Uncalibrated() *Model {
	plain := *m
	plain.calibration = nil
	return &plain
}
