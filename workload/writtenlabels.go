package workload

import "strings"

// writtenLabels returns each record's selectivity and count, for another file with a decimal point.
// Either may be empty. A count stays a count and a selectivity keeps its digits, since proofs
// tell by those how exact a label is.
func (f *File) writtenLabels() (selectivities, counts []string) {
	selectivities, counts = make([]string, f.Len()), make([]string, f.Len())
	cells, _ := f.Text(selectivityColumn) // nil if there is no such column
	for r, cell := range cells {
		selectivities[r] = strings.ReplaceAll(cell, ",", ".")
	}
	numbers, _ := f.Numbers(f.counts.rows)
	for r, count := range numbers {
		counts[r] = countText(count)
	}
	return selectivities, counts
}
