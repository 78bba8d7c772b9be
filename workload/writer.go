package workload

import (
	"bufio"
	"io"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// Writer writes CSV in which no text runs as a spreadsheet formula: such a cell
// gets a leading apostrophe, which selfit's readers take off again. Numbers,
// negative ones included, are written as they are.
type Writer struct {
	out  *bufio.Writer
	line []byte
	// The rest is for WritePoint, which keeps its columns for as long as the space is the same.
	space   core.Space
	columns []literal.Column
	cells   []string
	present []bool
}

// NewWriter returns a buffered writer; call [Writer.Flush] at the end.
func NewWriter(w io.Writer) *Writer { return &Writer{out: bufio.NewWriterSize(w, 64<<10)} }

// Write writes the header or one row.
func (w *Writer) Write(cells []string) error {
	return w.write(cells, func(int) bool { return false })
}

// WritePoint writes a point as a row of real values, without the hidden axes. As in
// PostgreSQL's CSV, NULL is an empty cell and empty text is "".
func (w *Writer) WritePoint(space core.Space, point []float64) error {
	sameSpace := len(space) == len(w.space) && (len(space) == 0 || &space[0] == &w.space[0])
	if !sameSpace {
		w.space = space
		w.columns = nil
		for j := range space {
			w.columns = append(w.columns, literal.NewColumn(&space[j]))
		}
	}
	w.cells, w.present = w.cells[:0], w.present[:0]
	for j, x := range point {
		if !space[j].Hidden {
			cell, present := w.columns[j].Value(x)
			w.cells = append(w.cells, cell)
			w.present = append(w.present, present)
		}
	}
	return w.write(w.cells, func(c int) bool { return w.present[c] })
}

func (w *Writer) write(cells []string, quoteIfEmpty func(column int) bool) error {
	// Readers skip a row without text or quotes as blank, so such a row gets quotes.
	blank := true
	for c, cell := range cells {
		blank = blank && cell == "" && !quoteIfEmpty(c)
	}
	w.line = w.line[:0]
	for c, cell := range cells {
		if c > 0 {
			w.line = append(w.line, ',')
		}
		cell = sheet.Guard(cell)
		if sheet.NeedsQuotes(cell) || cell == "" && (blank || quoteIfEmpty(c)) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		w.line = append(w.line, cell...)
	}
	w.line = append(w.line, '\n')
	_, err := w.out.Write(w.line)
	return err
}

// Flush writes what is buffered, and reports any earlier error.
func (w *Writer) Flush() error { return w.out.Flush() }
