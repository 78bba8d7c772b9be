package workload

import (
	"regexp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/counts"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// Categories returns the plain columns that tell apart records with the same limits, as
// a region does that splits each band of ages. It fails where such a column could as well
// be a note on repeated queries, since ignoring it would fit a contradiction.
func (f *File) Categories() ([]string, error) {
	plain := f.PlainColumns()
	if len(plain) == 0 || len(f.limitStems()) == 0 {
		return nil, nil
	}
	// key joins a record's cells in the chosen columns.
	key := func(record int, chosen func(name string) bool) string {
		var text strings.Builder
		for c, name := range f.sheet.Header {
			if chosen(name) {
				text.WriteString(f.sheet.Normalize(f.sheet.Cell(f.row(record), c), c) + "\x00")
			}
		}
		return text.String()
	}
	byLimits := make(map[string][]int)
	for record := range f.Len() {
		limits := key(record, counts.IsLimit)
		byLimits[limits] = append(byLimits[limits], record)
	}
	var categories []string
	for _, name := range plain {
		cells := make([]string, f.Len())
		for record := range cells {
			cells[record] = key(record, func(other string) bool { return other == name })
		}
		split, conflict := splitBy(cells, byLimits, func(record int) string { return key(record, f.isLabel) })
		unique := len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
		switch {
		case split == 0, unique && namesQueries.MatchString(sheet.Fold(name)):
		case 2*split >= f.Len() && (!unique || len(byLimits) == 1):
			categories = append(categories, name)
		case conflict >= 0:
			return nil, f.faultf(conflict, name,
				"the row has the limits of an earlier one, but another label, and this column tells them apart; "+
					"pass --family sql to fit it as a category, or --columns %s to ignore it", strings.Join(f.limitStems(), ","))
		}
	}
	return categories, nil
}

// splitBy looks at how a column's cells divide the groups of records that have the same
// limits. It counts the records in the groups that it divides, and returns the first record
// that differs from its group's first in both cell and label, or -1.
func splitBy(cells []string, byLimits map[string][]int, label func(record int) string) (split, conflict int) {
	conflict = -1
	for _, records := range byLimits {
		first := records[0]
		if slices.ContainsFunc(records, func(r int) bool { return cells[r] != cells[first] }) {
			split += len(records)
		}
		k := slices.IndexFunc(records, func(r int) bool { return cells[r] != cells[first] && label(r) != label(first) })
		if k >= 0 && (conflict < 0 || records[k] < conflict) {
			conflict = records[k]
		}
	}
	return split, conflict
}

// namesQueries matches the names of columns that identify a query, and not the rows it counts.
var namesQueries = regexp.MustCompile(`^(id|no|n|#|q|qid|query|sql|name|label|index|line|row|run|seq|` +
	`notes?|comments?|description|time|timestamp|at)$|^(query|run)_|_at$`)
