package workload

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// InferTotalRows gives a table of counts that has no size the one that it shows: its
// grand total, or else the largest sum of cells that cannot overlap.
func (f *File) InferTotalRows(categories []string) {
	hasSize := f.totalRows != 0 || f.has(totalColumn) || f.has(selectivityColumn)
	if hasSize || len(categories) == 0 && f.counts.rows == rowsColumn {
		return
	}
	counts, err := f.Numbers(f.counts.rows)
	if err != nil {
		return // which Labels reports
	}
	variables, err := f.variables(categories)
	if err != nil || len(variables) == 0 {
		return
	}
	// The cells of one margin name the same variables.
	margins := make(map[string][]int)
	for r := range counts {
		var named []byte
		for j, v := range variables {
			if v.conditions[r] != "" {
				named = fmt.Append(named, j, " ")
			}
		}
		margins[string(named)] = append(margins[string(named)], r)
	}
	if grand := margins[""]; len(grand) > 0 && counts[grand[0]] >= 1 && counts[grand[0]] < 1<<53 {
		f.totalRows = int64(math.Round(counts[grand[0]]))
		return
	}
	var total float64
	for _, records := range margins {
		var sum float64
		for _, r := range records {
			sum += counts[r]
		}
		if sum > total && cellsAreDisjoint(variables, records) {
			total = sum
		}
	}
	if total >= 1 && total < 1<<53 && !f.hasGaps {
		f.totalRows = int64(math.Round(total))
		f.warnf("taking the table's size for the sum of its cells, %d; pass --total-rows N if they leave rows out",
			f.totalRows)
	}
}

func cellsAreDisjoint(variables []variable, records []int) bool {
	cells := make([]string, len(records))
	for _, v := range variables {
		bands := make(map[string]band)
		for i, r := range records {
			cells[i] += v.conditions[r] + "\x00"
			if b, ok := v.bands[v.conditions[r]]; ok {
				bands[v.conditions[r]] = b
			}
		}
		if !areDisjoint(slices.Collect(maps.Values(bands))) {
			return false
		}
	}
	return len(records) > 1 && len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(records)
}
