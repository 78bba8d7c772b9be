package selfit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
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
	// Assumptions say what the model's space rules out, since a positive bound holds only within it.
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
	// The fit may have had these options. If it had not, the count or the labels will differ.
	options.SkipUnsupported = true
	options.Noisy = true
	if len(files) == 1 {
		options.TotalRows = cmp.Or(options.TotalRows, m.TotalRows)
	}
	reader := options.reader()
	posed, err := m.poseAgain(ctx, reader, kind, files)
	if err != nil {
		return nil, err
	}
	found, err := m.Model.Verify(ctx, posed)
	if err != nil {
		return nil, err
	}
	v := &Verification{
		Verified:   len(found.Faults) == 0 && len(found.Unchecked) == 0,
		Loss:       m.Loss,
		Delta:      m.Delta,
		Error:      found.Error,
		LowerBound: found.LowerBound,
		Certified:  found.Certified && len(found.Faults) == 0,
		Faults:     found.Faults,
		Unchecked:  found.Unchecked,
		Messages:   messagesOf(reader.Log),
	}
	if _, ok := m.DensityError(); ok {
		v.DensityError = &found.DensityError
	}
	if v.LowerBound > 0 {
		v.Assumptions = limitsOf(m.Space)
	}
	return v, nil
}

// poseAgain returns the problem that the model was fitted to, in the model's own space.
func (m *Model) poseAgain(
	ctx context.Context, reader *queries.Reader, kind core.Kind, files []File,
) (core.Problem, error) {
	space, arrival := augment.WithoutArrival(m.Space)
	hints := queries.Hints{ReadOptions: core.ReadOptions{Space: space}}
	set, _, err := reader.ReadWorkload(ctx, kind, hints, inputsOf(files))
	if err != nil {
		return core.Problem{}, err
	}
	if count := set.Ranges.Len(); m.Queries != 0 && m.Queries != count {
		return core.Problem{}, fmt.Errorf("%s: there are %s, but the model was fitted to %d; give that workload",
			set.File.Name(), words.Counted(count, "query", "queries"), m.Queries)
	}
	labels, err := set.Labels()
	posed := core.Problem{Family: set.Ranges, Selectivities: labels.Selectivities}
	if err != nil || arrival < 0 {
		return posed, err
	}
	sizes := set.Kept().Sizes()
	if slices.Min(sizes) < 1 || slices.Max(sizes) > m.TotalRows {
		return posed, fmt.Errorf("%s: the model is of a table that grew to %d rows, "+
			"which the column total_rows does not suit; give the workload that was fitted",
			set.File.Name(), m.TotalRows)
	}
	return augment.AppendOnly(posed, sizes, m.TotalRows, arrival), nil
}

// limitsOf says what a space rules out.
func limitsOf(space core.Space) []string {
	var whole, notNull, confined []string
	for _, axis := range space.Visible() {
		if axis.Type == core.Integer || axis.Type == core.Date {
			whole = append(whole, axis.Name)
		}
		if !axis.Nullable {
			notNull = append(notNull, axis.Name)
		}
		if axis.Type != core.Text && axis.Type != core.Boolean && axis.Domain != core.Everything() {
			confined = append(confined, axis.Name)
		}
	}
	var limits []string
	add := func(limit string, columns []string) {
		if len(columns) > 0 {
			limits = append(limits, limit+" "+words.SomeOf(columns))
		}
	}
	add("whole numbers or dates in", whole)
	add("no missing values in", notNull)
	add("the model's domains of", confined)
	return limits
}
