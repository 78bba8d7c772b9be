// Package recheck reads a workload again for a saved model, and accounts for what the model's
// figures rest on besides arithmetic.
//
// Those figures are recomputed in the model's own columns, which come from a file that anyone
// can edit. Say that 3 of 10 rows have s = 'a', 3 have s = 'b' and none is NULL. A file that
// allows s only those two values has a true proof that the labels cannot be met. So each field
// of a column is either checked against the workload, or named as an assumption.
package recheck

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/model"
)

// Reading is a workload in a model's own space.
type Reading struct {
	// Problem is what the model was fitted to, if the workload is the model's.
	core.Problem
	// Faults has a sentence for each way in which the model and the workload do not match, and
	// Unchecked one for each that an older model gives no means to tell.
	Faults, Unchecked []string
	// Assumed is what the errors rest on, and AssumedByBound what a positive lower bound does too.
	Assumed, AssumedByBound []string

	model  *model.Model
	reader *queries.Reader
	set    *queries.Set
}

// Read reads a workload for a model, and changes the reader to suit it. It fails if the two
// are too far apart to be compared.
func Read(
	ctx context.Context, m *model.Model, reader *queries.Reader, kind core.Kind, inputs []queries.Input,
) (*Reading, error) {
	r := &Reading{model: m, reader: reader}
	if given := reader.Format.TotalRows; given != 0 && m.TotalRows != 0 && given != m.TotalRows {
		r.faultf("the model's table has %d rows, and not the %d of --total-rows", m.TotalRows, given)
	}
	// The fit may have had these options. The checks below show it if it had not.
	toldToSkip := reader.SkipUnsupported
	reader.SkipUnsupported = true
	reader.Format.Noisy = true
	if len(inputs) == 1 && reader.Format.TotalRows == 0 {
		reader.Format.TotalRows = m.TotalRows
	}
	if err := r.pose(ctx, kind, inputs); err != nil {
		return nil, err
	}
	if err := r.checkSkipped(ctx, toldToSkip); err != nil {
		return nil, err
	}
	r.accountForSize()
	return r, r.accountForColumns(ctx)
}

func (r *Reading) faultf(format string, args ...any) {
	r.Faults = append(r.Faults, fmt.Sprintf(format, args...))
}

// pose sets the problem.
func (r *Reading) pose(ctx context.Context, kind core.Kind, inputs []queries.Input) (err error) {
	m := r.model
	space, arrival := augment.WithoutArrival(m.Space)
	r.reader.Table.Grew = arrival >= 0
	hints := queries.Hints{ReadOptions: core.ReadOptions{Space: space}}
	if r.set, _, err = r.reader.ReadWorkload(ctx, kind, hints, inputs); err != nil {
		return err
	}
	name := r.set.File.Name()
	if count := r.set.Ranges.Len(); m.Queries != 0 && m.Queries != count {
		return fmt.Errorf("%s: there are %s, but the model was fitted to %d; give that workload",
			name, words.Counted(count, "query", "queries"), m.Queries)
	}
	labels, err := r.set.Labels()
	r.Problem = core.Problem{Family: r.set.Ranges, Selectivities: labels.Selectivities}
	if err != nil || arrival < 0 {
		return err
	}
	sizes := r.set.Kept().Sizes()
	if slices.Min(sizes) < 1 || slices.Max(sizes) > m.TotalRows {
		return fmt.Errorf("%s: the model is of a table that grew to %d rows, "+
			"which the column total_rows does not suit; give the workload that was fitted", name, m.TotalRows)
	}
	r.Problem = augment.AppendOnly(r.Problem, sizes, m.TotalRows, arrival)
	r.checkPoints(arrival, &r.Family.Space()[arrival])
	r.Assumed = append(r.Assumed, "no row was updated or deleted")
	return nil
}

// checkSkipped makes sure that the queries which do not suit the model's columns are ones that
// the fit skipped too. The user may say that it did.
func (r *Reading) checkSkipped(ctx context.Context, toldToSkip bool) error {
	m, file := r.model, r.set.File
	switch {
	case len(r.set.Skipped) == 0:
		return nil
	case m.Records != 0:
		if file.Len() > m.Records {
			r.faultf("the workload has %d queries, but the fit was given %d", file.Len(), m.Records)
		}
		return nil
	}
	// An older model does not say how many were skipped. But a fit gives a column to each query
	// that it can model, so such a column that the model lacks shows a query that the fit never had.
	options := core.ReadOptions{Known: typesOf(m.Space), Columns: r.reader.Columns, Skip: func(*core.RangeError) {}}
	ranges, err := r.set.Kind.Read(ctx, file, options)
	if err != nil {
		return file.Locate(err)
	}
	for _, axis := range ranges.Space() {
		switch {
		case m.Space.Index(axis.Name) >= 0:
		case toldToSkip || axis.Type == core.Text: // which a catalog may have shown to be jsonb, say
			r.Unchecked = append(r.Unchecked, fmt.Sprintf(
				"the file does not say whether the fit skipped the queries on %.80q, or never had them", axis.Name))
		default:
			r.faultf("the workload has queries on %.80q, a column that the model lacks "+
				"(pass --skip-unsupported if the fit skipped them)", axis.Name)
		}
	}
	return nil
}

// accountForSize names the model's size of the table, unless the workload shows it.
func (r *Reading) accountForSize() {
	total, file := r.model.TotalRows, r.set.Kept()
	// Counts show it even without a total, since another would give other labels.
	statesSize := file.HasCounts() || queries.Has(file.Header(), "total_rows")
	sizes := file.Sizes()
	switch {
	case total == 0, statesSize && slices.Contains(sizes, total):
	case statesSize && slices.Max(sizes) > 0:
		r.Assumed = append(r.Assumed,
			fmt.Sprintf("the table has %d rows, where the workload has %d", total, slices.Max(sizes)))
	default:
		r.Assumed = append(r.Assumed, fmt.Sprintf("the table has %d rows, which the workload does not say", total))
	}
}
