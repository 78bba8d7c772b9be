package core

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Table is [Records] held in memory as plain text.
type Table struct {
	Header []string
	Rows   [][]string
}

// AppendNumbers adds a row of numbers, written so that they read back exactly.
// NaN gives an empty cell.
func (t *Table) AppendNumbers(numbers ...float64) {
	row := make([]string, len(numbers))
	for c, x := range numbers {
		if !math.IsNaN(x) {
			row[c] = strconv.FormatFloat(x, 'g', -1, 64)
		}
	}
	t.Rows = append(t.Rows, row)
}

// Len is the number of rows.
func (t *Table) Len() int { return len(t.Rows) }

// Columns returns the header.
func (t *Table) Columns() []string { return t.Header }

// Text returns one column.
func (t *Table) Text(column string) ([]string, error) {
	c := slices.IndexFunc(t.Header, func(name string) bool { return strings.EqualFold(name, column) })
	if c < 0 {
		return nil, fmt.Errorf("there is no column %q; add it to the header", column)
	}
	cells := make([]string, len(t.Rows))
	for r, row := range t.Rows {
		if c >= len(row) {
			return nil, &RangeError{r, column, errors.New("the row is too short; give it a cell for each column")}
		}
		cells[r] = strings.TrimSpace(row[c])
	}
	return cells, nil
}

// Numbers returns one column, parsed as Go's floating-point literals.
func (t *Table) Numbers(column string) ([]float64, error) {
	cells, err := t.Text(column)
	if err != nil {
		return nil, err
	}
	numbers := make([]float64, len(cells))
	for r, cell := range cells {
		if cell == "" {
			numbers[r] = math.NaN()
			continue
		}
		numbers[r], err = strconv.ParseFloat(cell, 64)
		if err != nil || math.IsNaN(numbers[r]) {
			return nil, &RangeError{r, column, fmt.Errorf("%q is not a number; write one such as 0.25", cell)}
		}
	}
	return numbers, nil
}
