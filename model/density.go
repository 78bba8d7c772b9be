package model

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/decomposition"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// certifiedDensity is a density, with as much of the points as its certificate needs.
type certifiedDensity struct {
	*density.Density
	pointShare float64
	// error is that of the two together, on the workload.
	error float64
}

// densityRecord is the "density" field.
type densityRecord struct {
	Error      float64 `json:"error"`
	PointShare float64 `json:"point_share"`
	density.Record
}

func (d *certifiedDensity) record() *densityRecord {
	if d == nil {
		return nil
	}
	return &densityRecord{d.error, d.pointShare, d.Record()}
}

func (r *densityRecord) open(space core.Space) (*certifiedDensity, error) {
	d, err := density.New(space, r.Record)
	if err != nil {
		return nil, fmt.Errorf("the density is damaged: %w", err)
	}
	return &certifiedDensity{d, r.PointShare, r.Error}, nil
}

// DensityError returns the density's error on the workload, and whether there is a
// density. If the model is certified, then this too is within Delta of the lower bound.
func (m *Model) DensityError() (float64, bool) {
	if m.density == nil {
		return 0, false
	}
	return m.density.error, true
}

// decompose returns nil for a family that is no [core.Decomposer].
func decompose(ctx context.Context, family core.Membership) ([]core.Decomposition, error) {
	decomposer, ok := core.As[core.Decomposer](family)
	if !ok {
		return nil, nil
	}
	ranges, err := decomposer.Decompose(ctx, nil)
	if err != nil {
		return nil, err
	}
	if len(ranges) != family.Len() {
		return nil, fmt.Errorf("the family decomposed %d ranges of %d", len(ranges), family.Len())
	}
	for i, r := range ranges {
		if err := decomposition.Check(r, len(family.Space())); err != nil {
			return nil, fmt.Errorf("the family's decomposition of range %d is faulty (%w); "+
				"run the conformance suite on it", i+1, err)
		}
	}
	return ranges, nil
}

func declined(r core.Decomposition) bool { return r.Declined }

// rangesPerBatch is enough estimates to be worth handing to another core.
const rangesPerBatch = 256

// masses returns the density's mass in each range, without the points.
func masses(ctx context.Context, d *density.Density, ranges []core.Decomposition) ([]float64, error) {
	estimates := make([]float64, len(ranges))
	return estimates, parallel.ForBatched(ctx, len(ranges), rangesPerBatch, func(i int) {
		estimates[i] = d.Mass(ranges[i].Products...)
	})
}

// allowedError is the error that a density may have: as much as the certificate has room for,
// or a little above the points' error if there is no certificate.
func (m *Model) allowedError() float64 {
	// This share of delta is left for the rounding of a later check, which may sum in another
	// order. Saving the model rounds nothing.
	const remeasureShare = 1e-6
	if !m.Certified {
		return m.Error + m.Delta/2
	}
	return max(m.Error, m.LowerBound+(1-remeasureShare)*m.Delta)
}

// noiseOf is the points' median miss on the smallest quarter of the labels. It is 0 unless
// some labels are proven wrong.
func (m *Model) noiseOf(ofPoints, truth []float64) float64 {
	if m.LowerBound == 0 {
		return 0
	}
	small := slices.Sorted(slices.Values(truth))[len(truth)/4]
	var misses []float64
	for i, s := range truth {
		if s <= small {
			misses = append(misses, math.Abs(ofPoints[i]-s))
		}
	}
	slices.Sort(misses)
	return misses[len(misses)/2]
}
