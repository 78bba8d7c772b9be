package workload

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
)

// File is a workload, or a list of queries, held in memory. It implements
// [core.Records], and is not safe for concurrent use.
type File struct {
	name    string
	options Options
	table   core.Table
	lines   []int
	asked   []string
}

// Read reads a whole file that has at least one record. The name is for messages.
func Read(_ context.Context, name string, r io.Reader, options Options) (*File, error) {
	f := &File{name: name, options: options}
	reader := csv.NewReader(r)
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, f.Locate(err)
		}
		if f.table.Header == nil {
			f.table.Header = row
			continue
		}
		line, _ := reader.FieldPos(0)
		f.table.Rows, f.lines = append(f.table.Rows, row), append(f.lines, line)
	}
	if f.Len() == 0 {
		return nil, f.Locate(errors.New("there are no rows; add one for each query"))
	}
	return f, nil
}

// Name is the name that the file was read under.
func (f *File) Name() string { return f.name }

// Len is the number of records.
func (f *File) Len() int { return f.table.Len() }

// Columns lists the header without selectivity, rows, total_rows and estimate.
func (f *File) Columns() []string {
	return slices.DeleteFunc(slices.Clone(f.table.Header), func(name string) bool {
		return slices.Contains([]string{"selectivity", "rows", "total_rows", "estimate"}, strings.ToLower(name))
	})
}

// Numbers reads a column as numbers. An empty cell gives NaN.
func (f *File) Numbers(column string) ([]float64, error) {
	f.asked = append(f.asked, strings.ToLower(column))
	return f.table.Numbers(column)
}

// Text reads a column as it was written.
func (f *File) Text(column string) ([]string, error) {
	f.asked = append(f.asked, strings.ToLower(column))
	return f.table.Text(column)
}

// Unused lists the [File.Columns] that nobody has read so far.
func (f *File) Unused() []string {
	return slices.DeleteFunc(f.Columns(), func(name string) bool { return slices.Contains(f.asked, strings.ToLower(name)) })
}

// Header lists every column, labels included.
func (f *File) Header() []string { return slices.Clone(f.table.Header) }

// AppendRow appends a record's cells to dst, one for each name in [File.Header].
func (f *File) AppendRow(dst []string, record int) []string {
	return append(dst, f.table.Rows[record]...)
}

// Without returns the file less the given records, such as those a family skipped.
func (f *File) Without(records []int) *File {
	rest := *f
	rest.table.Rows, rest.lines = nil, nil
	for r, row := range f.table.Rows {
		if !slices.Contains(records, r) {
			rest.table.Rows, rest.lines = append(rest.table.Rows, row), append(rest.lines, f.lines[r])
		}
	}
	return &rest
}

// Locate adds the file's name to an error from a family that read it, and the
// line and column if it is a [*core.RangeError]. Nil stays nil.
func (f *File) Locate(err error) error {
	var fault *core.RangeError
	switch {
	case err == nil:
		return nil
	case !errors.As(err, &fault):
		return fmt.Errorf("%s: %w", f.name, err)
	case fault.Column == "":
		return fmt.Errorf("%s:%d: %w", f.name, f.lines[fault.Record], fault.Err)
	}
	return fmt.Errorf("%s:%d, column %s: %w", f.name, f.lines[fault.Record], fault.Column, fault.Err)
}

// Labels is what a workload says about the size of its ranges.
type Labels struct {
	// Selectivities holds one fraction from 0 to 1 a record.
	Selectivities []float64
	// TotalRows is the size of the table, or 0 if it is not known.
	TotalRows int64
}

// Labels reads the column selectivity, or rows and total_rows. Its errors
// already name their place.
func (f *File) Labels() (Labels, error) {
	labels := Labels{TotalRows: f.options.TotalRows}
	totals, err := f.Numbers("total_rows")
	if err == nil {
		labels.TotalRows = int64(totals[len(totals)-1])
	}
	if labels.Selectivities, err = f.Numbers("selectivity"); err != nil && labels.TotalRows > 0 {
		labels.Selectivities, err = f.Numbers("rows")
		for r := range labels.Selectivities {
			labels.Selectivities[r] /= float64(labels.TotalRows)
		}
	}
	for r, s := range labels.Selectivities {
		if !(0 <= s && s <= 1) {
			err = &core.RangeError{Record: r, Err: errors.New("the selectivity must be from 0 to 1")}
		}
	}
	return labels, f.Locate(err)
}
