package workload

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// Writer writes CSV in which no text runs as a spreadsheet formula: such a cell
// gets a leading apostrophe, which this package's readers take off again.
// Numbers, negative ones included, are written as they are.
type Writer struct {
	out *csv.Writer
	row []string
}

// NewWriter returns a buffered writer; call [Writer.Flush] at the end.
func NewWriter(w io.Writer) *Writer { return &Writer{out: csv.NewWriter(w)} }

// Write writes the header or one row.
func (w *Writer) Write(cells []string) error {
	w.row = w.row[:0]
	for _, cell := range cells {
		if rest := strings.TrimLeft(cell, "'"); rest != "" && strings.ContainsRune("=+-@\t\r", rune(rest[0])) {
			if _, err := strconv.ParseFloat(cell, 64); err != nil {
				cell = "'" + cell
			}
		}
		w.row = append(w.row, cell)
	}
	return w.out.Write(w.row)
}

// Flush writes what is buffered, and reports any earlier error.
func (w *Writer) Flush() error {
	w.out.Flush()
	return w.out.Error()
}
