// Package model fits, saves and opens models, estimates selectivities from them, and
// measures the error of those estimates.
//
// A model always has the certified points of [core.Fit]. It may also have a density, which
// resolves far smaller queries, and a calibration, which says how far to trust an estimate.
//
// # The proof in a file
//
// The field proof of a model's file holds:
//
//   - labels: a hash of the selectivities.
//   - ranges: a hash of each selectivity together with which of up to 1,024 of the points its query
//     holds.
//   - records: the number of queries, with those that were skipped.
//   - checksum: a hash of the weights, delta and the bound.
//   - header: a hash of the family, the loss, the sizes, and the columns without their windows.
//   - dual_weights: a signed weight for each query, if the lower bound is above 0.
//   - groups: for a bound in many columns: each group's queries, links and transfers, counted from
//     0.
package model

import "github.com/selfit-dev/selfit/core"

// Model is a fit's result, with what is needed to use it later.
type Model struct {
	// Family names the kind of range that was fitted. It may come from an
	// untrusted file: look it up, and never run it as a path.
	Family string
	// Space describes the coordinates of the points.
	Space core.Space
	// TotalRows is the size of the table, or 0 if that is unknown.
	TotalRows int64
	// Queries is the size of the workload, or 0 if that is unknown.
	Queries int
	// Records is the same with the queries that were skipped, or 0 if that is unknown.
	Records int
	// Loss is the measure of the result's error and bounds.
	Loss core.Loss
	// Result holds the points, and their error.
	core.Result

	// Each of these may be nil.
	density     *certifiedDensity
	calibration *calibration
	covered     coverage
	profile     *Profile
	counts      *counts

	// ranges is the workload's fingerprint, or 0 in an older model.
	ranges digest
	// edited and headerEdited say that the file did not match its own checksums.
	edited, headerEdited bool
}
