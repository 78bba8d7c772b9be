package selfit

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/internal/root/report"
	"github.com/selfit-dev/selfit/model"
)

// Report is a page that explains a fit.
type Report struct {
	// HTML works offline, and is under 2 MB.
	HTML []byte
	Messages
}

// Report makes a page with the verdict, the learned density, each column's marginal, and the
// queries that fit worst. It takes the workload that the model was fitted to, and a test: labelled
// queries that the fit has not seen, or the zero File for none.
func (m *Model) Report(ctx context.Context, options Options, fitted, test File) (*Report, error) {
	kind, release, err := options.family().Or(m.family()).Open(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	r := reportReader{options.reader(), kind}
	// Only the last part of a path is shown, since the page may be passed on.
	in := report.Input{ModelName: filepath.Base(m.name()), Model: m.Model}
	space, arrival := augment.WithoutArrival(m.Space)
	// A calibration has learned from the workload's labels, so it would flatter the model there.
	if in.Workload, err = r.answer(ctx, m.Uncalibrated(), fitted, space, arrival); err != nil {
		return nil, err
	}
	if arrival >= 0 {
		// The workload has ranges for the table's earlier sizes too, so it is longer than the model says.
		uncounted := *m.Model
		uncounted.Queries = 0
		in.Model = &uncounted
	}
	if test.given() {
		const noArrival = -1 // new queries are about the table as it is now
		answered, err := r.answer(ctx, m.Model, test, m.Space, noArrival)
		if err != nil {
			return nil, err
		}
		in.Test = &answered
	}
	var page bytes.Buffer
	if err := report.Write(ctx, &page, in); err != nil {
		return nil, err
	}
	return &Report{HTML: page.Bytes(), Messages: messagesOf(r.Log)}, nil
}

// reportReader reads the files of a report.
type reportReader struct {
	*queries.Reader
	kind core.Kind
}

// answer estimates a file of labelled queries, which it reads in the given space. If the model's
// axis of arrival is given too, each query is about the rows that the table had at its time.
func (r reportReader) answer(
	ctx context.Context, m *model.Model, file File, space core.Space, arrival int,
) (report.Workload, error) {
	w := report.Workload{Name: filepath.Base(file.name())}
	set, err := r.ReadForModel(ctx, r.kind, space, m.TotalRows, file.input())
	if err != nil {
		return w, err
	}
	labels, err := set.Labels()
	if err != nil {
		return w, err
	}
	posed := core.Problem{Family: set.Ranges, Selectivities: labels.Selectivities}
	w.TotalRows = cmp.Or(labels.TotalRows, m.TotalRows)
	if arrival >= 0 {
		sizes := set.Kept().Sizes()
		for i := range sizes {
			sizes[i] = min(sizes[i], m.TotalRows)
		}
		posed = augment.AppendOnly(posed, sizes, m.TotalRows, arrival)
		w.TotalRows = m.TotalRows
	}
	w.Truth = posed.Selectivities
	w.Query = describer(set, w.Truth, m.TotalRows)
	w.Answers, err = m.Answers(ctx, posed.Family)
	w.Estimates = estimatesOf(w.Answers)
	return w, err
}

// describer returns a function that gives a range's line and cells. The ranges after the file's
// own are the earlier sizes of a table that grew, and get the first line that has that size.
func describer(set *queries.Set, truth []float64, totalRows int64) func(i int) (int, []report.Cell) {
	kept := set.Kept()
	header, used := kept.Header(), queries.RangeColumns(set.File)
	return func(i int) (int, []report.Cell) {
		if i >= kept.Len() {
			size := int64(math.Round(truth[i] * float64(totalRows)))
			record := max(0, slices.Index(kept.Sizes(), size))
			return kept.Line(record), []report.Cell{{Column: "total_rows", Text: strconv.FormatInt(size, 10)}}
		}
		row := kept.AppendRow(nil, i)
		var cells []report.Cell
		for _, c := range used {
			cells = append(cells, report.Cell{Column: header[c], Text: row[c]})
		}
		return kept.Line(i), cells
	}
}
