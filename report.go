package selfit

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/internal/root/report"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/workload"
)

// Report is a page that explains a fit.
type Report struct {
	// HTML works offline, and is under 2 MB.
	HTML []byte
	Messages
}

// Report makes a page with the verdict, the learned density, each column's marginal, and the
// queries that fit worst. It takes the files that the model was fitted to, and a test: labelled
// queries that the fit has not seen, or the zero File for none.
func (m *Model) Report(ctx context.Context, options Options, fitted []File, test File) (*Report, error) {
	if len(fitted) == 0 {
		return nil, message.WrongCallf("there is no file to read; give the workload that was fitted")
	}
	kind, release, err := options.family().Or(m.family()).Open(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	r := reportReader{options.reader(), kind}
	defer r.Close()
	in := report.Input{ModelName: baseNames(File{Name: m.name()}), Model: m.Model}
	space, arrival := augment.WithoutArrival(m.Space)
	set, err := r.read(ctx, m.Model, space, fitted...)
	if err != nil {
		return nil, err
	}
	in.Geography = m.geography(set, options.Columns)
	// A calibration has learned from the workload's labels, so it would flatter the model there.
	if in.Workload, err = answer(ctx, m.Uncalibrated(), set, baseNames(fitted...), arrival); err != nil {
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
		if set, err = r.read(ctx, m.Model, m.Space, test); err != nil {
			return nil, err
		}
		answered, err := answer(ctx, m.Model, set, baseNames(test), noArrival)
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

// read reads labelled queries in the given space.
func (r reportReader) read(ctx context.Context, m *model.Model, space core.Space, files ...File) (*queries.Set, error) {
	if len(files) == 1 {
		return r.ReadForModel(ctx, r.kind, space, m.TotalRows, files[0].input())
	}
	hints := queries.Hints{ReadOptions: core.ReadOptions{Space: space}}
	set, _, err := r.ReadWorkload(ctx, r.kind, hints, inputsOf(files))
	return set, err
}

// baseNames shows only the last part of each path, since the page may be passed on.
func baseNames(files ...File) string {
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = filepath.Base(file.name())
	}
	return strings.Join(names, ", ")
}

// answer estimates labelled queries. If the model's axis of arrival is given, each query is about
// the rows that the table had at its time.
func answer(ctx context.Context, m *model.Model, set *queries.Set, name string, arrival int) (report.Workload, error) {
	w := report.Workload{Name: name, Features: set.File.Feature(0) > 0}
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
		number := cmp.Or(kept.Feature(i), kept.Line(i))
		if kept.HasRegions() {
			return number, []report.Cell{{Text: regionTitle(kept, i)}}
		}
		row := kept.AppendRow(nil, i)
		var cells []report.Cell
		for _, c := range used {
			cells = append(cells, report.Cell{Column: header[c], Text: row[c]})
		}
		return number, cells
	}
}

// regionTitle is what a page calls a region, in place of its polygon.
func regionTitle(file *workload.File, record int) string {
	title := file.RegionName(record)
	if title == "" && file.Feature(record) > 0 {
		title = "feature " + strconv.Itoa(file.Feature(record))
	} else if title == "" {
		title = "line " + strconv.Itoa(file.Line(record))
	}
	if origin := file.NameOf(record); origin != file.Name() {
		title += " (" + filepath.Base(origin) + ")"
	}
	return title
}
