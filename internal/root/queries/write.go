package queries

import (
	"io"
	"slices"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/workload"
)

// Rows is the text of some queries. A [workload.File] is one.
type Rows interface {
	Header() []string
	Len() int
	AppendRow(dst []string, record int) []string
}

// Annotation is results, such as estimates, that are written beside their queries.
type Annotation struct {
	// Columns names the results. They come last.
	Columns []string
	// Stale lists the positions of earlier results in the queries' header, which are left out.
	Stale []int
	// Skipped lists, in order, the records that have no results. Their cells stay empty.
	Skipped []int
	// Cells returns the results of the i-th record that was not skipped.
	Cells func(i int) []string
}

// Write writes the queries again as CSV, with their results.
func (a Annotation) Write(w io.Writer, rows Rows) error {
	out := workload.NewWriter(w)
	var line []string
	write := func(row, results []string) error {
		line = line[:0]
		for c, cell := range row {
			if !slices.Contains(a.Stale, c) {
				line = append(line, cell)
			}
		}
		line = append(line, results...)
		return out.Write(line)
	}
	if err := write(rows.Header(), a.Columns); err != nil {
		return err
	}
	var row []string
	empty := make([]string, len(a.Columns))
	for record := range rows.Len() {
		results := empty
		if skippedBefore, skipped := slices.BinarySearch(a.Skipped, record); !skipped {
			results = a.Cells(record - skippedBefore)
		}
		row = rows.AppendRow(row[:0], record)
		if err := write(row, results); err != nil {
			return err
		}
	}
	return out.Flush()
}

// Positions returns where a header has any of the given names, which are in lower case.
func Positions(header []string, names ...string) []int {
	var positions []int
	for c, heading := range header {
		if slices.Contains(names, sheet.Fold(heading)) {
			positions = append(positions, c)
		}
	}
	return positions
}
