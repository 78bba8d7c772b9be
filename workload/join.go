package workload

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// Join returns the conditions and labels of several workloads for the family sql, as one.
// A file that does not know the table's size gets the largest that another knows.
//
// Tables from [File.AsTable] count the same rows, unless [TableOptions.Grew]. If their totals
// differ, the counts of all are therefore out of the largest, and so contradict each other.
func Join(files ...*File) (*File, error) {
	var total int64
	var largest *File // of the tables that show their size
	for _, f := range files {
		if labels, err := f.Labels(); err == nil {
			total = max(total, labels.TotalRows)
		}
		if f.sizeIsShown && (largest == nil || f.totalRows > largest.totalRows) {
			largest = f
		}
	}
	var (
		records        []joinedRecord
		names, origins []string
	)
	for _, f := range files {
		f.AssumeTotalRows(total)
		own, err := f.joinedRecords()
		if err != nil {
			return nil, err
		}
		if f.sizeIsShown && f.totalRows < largest.totalRows {
			own = f.outOf(largest, own)
		}
		records = append(records, own...)
		names, origins = append(names, f.name), append(origins, slices.Repeat([]string{f.name}, len(own))...)
	}
	if len(records) > maxRows {
		return nil, fmt.Errorf("%s: the files have more than the limit of %d queries together; give fewer",
			strings.Join(names, ", "), maxRows)
	}
	header := []string{whereColumn, selectivityColumn, rowsColumn, totalColumn}
	joined := files[0].withSheet(sheet.New(header, func(yield func(int, []string) bool) {
		for _, r := range records {
			size := ""
			if r.size > 0 {
				size = strconv.FormatInt(r.size, 10)
			}
			if !yield(r.line, []string{r.condition, r.selectivity, r.count, size}) {
				return
			}
		}
	}))
	joined.name, joined.origins, joined.totalRows = strings.Join(names, ", "), origins, 0
	return joined, nil
}

// joinedRecord is a record in a form that needs no file.
type joinedRecord struct {
	line                          int
	condition, selectivity, count string
	size                          int64
}

func (f *File) joinedRecords() ([]joinedRecord, error) {
	conditions, err := f.Text(whereColumn)
	if err != nil {
		return nil, f.Locate(err)
	}
	if _, err := f.Labels(); err != nil {
		return nil, err
	}
	selectivities, counts := f.writtenLabels()
	records := make([]joinedRecord, f.Len())
	for r, size := range f.Sizes() {
		records[r] = joinedRecord{f.Line(r), conditions[r], selectivities[r], counts[r], size}
	}
	return records, nil
}

// outOf makes the records of a table count the rows of a larger one. If none of them states the
// table's own size, one is added that does, on the line before the first.
func (f *File) outOf(larger *File, records []joinedRecord) []joinedRecord {
	f.warnf("the table has %d rows, but %s has %d, so the two conflict; "+
		"pass --append-only if rows were added between them, or else correct one", f.totalRows, larger.name, larger.totalRows)
	const everything = "TRUE"
	if !slices.ContainsFunc(records, func(r joinedRecord) bool { return r.condition == everything }) {
		size := strconv.FormatInt(f.totalRows, 10)
		records = append(records, joinedRecord{line: max(1, f.Line(0)-1), condition: everything, count: size})
	}
	for r := range records {
		records[r].size = larger.totalRows
	}
	return records
}
