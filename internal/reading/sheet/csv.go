package sheet

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// csvReader turns the rows below a header into a sheet's.
type csvReader struct {
	splitter
	out  *builder
	keep []bool // by column of the file
	// quotesAll says that quotes mean nothing, since even plain names have them.
	quotesAll bool
	// pads says that spaces around cells mean nothing, since even names have them.
	pads   bool
	blanks int // blank rows since the last row, which count only if another follows
}

// readCSV returns io.EOF when it has read everything.
func readCSV(in *source, out *builder) error {
	options := &out.sheet.options
	shape, err := skipToHeader(in, options)
	if err != nil {
		return err
	}
	out.sheet.delimiter = shape.delimiter
	if shape.printed {
		out.sheet.misfits = make(map[int]error)
	}
	out.sheet.verbatim = options.KeepVerbatim
	first := in.ahead[0]
	r := &csvReader{splitter: splitter{delimiter: shape.delimiter, lineEnd: first.End}, out: out}
	// In a file without a header, the first line only gives the width, and stays to be read as a row.
	if options.MakeHeader == nil {
		in.ahead = in.ahead[1:]
		r.more = in.next
	}
	if err := r.readHeader(first, shape.width); err != nil {
		return err
	}
	r.more = in.next
	for {
		line, err := in.next()
		if err == nil {
			err = r.readRow(line)
		}
		if err != nil {
			return err
		}
	}
}

// readHeader names at least the given number of columns, if only with empty names.
func (r *csvReader) readHeader(line lines.Line, width int) error {
	cells, err := r.split(line)
	if err != nil {
		return err
	}
	var names []string
	for _, c := range cells {
		names = append(names, string(trim(unguard(c.text))))
		r.pads = r.pads || len(c.padded) > len(c.text)
		needsQuotes := NeedsQuotes(string(c.text)) || bytes.IndexByte(c.text, r.delimiter) >= 0
		r.quotesAll = r.quotesAll || (c.quoted && !needsQuotes)
	}
	for len(names) > 0 && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	for len(names) < width {
		names = append(names, "")
	}
	if makeHeader := r.out.sheet.options.MakeHeader; makeHeader != nil {
		names = makeHeader(len(names))
	}
	for _, name := range names {
		r.keep = append(r.keep, r.out.addColumn(name))
	}
	return nil
}

func (r *csvReader) readRow(line lines.Line) error {
	cells, err := r.split(line)
	if err != nil {
		return err
	}
	if r.quotesAll {
		for i := range cells {
			cells[i] = cell{text: trim(cells[i].text)}
		}
	}
	s := r.out.sheet
	width := len(r.keep)
	switch {
	case slices.ContainsFunc(cells, cell.hasText):
		if len(cells) == 1 && isFiller(line.Text) {
			return nil
		}
	case s.options.KeepBlankRows && len(cells) >= width:
		// It is a row of empty cells.
	case !slices.ContainsFunc(cells, cell.isBare) && len(cells) == width:
		clear(cells) // "","" is how writers keep a row of empty cells from looking blank
	case !slices.ContainsFunc(cells, cell.isQuoted):
		if len(cells) >= width {
			r.blanks++
		}
		return nil
	}
	s.BlankRows += r.blanks
	r.blanks = 0
	return r.addRow(cells, line.Number)
}

// checkWidth fails for a row that has too few cells or too many.
func (r *csvReader) checkWidth(cells []cell, line int) error {
	width := len(r.keep)
	if len(cells) < width {
		return lines.Faultf(line, "the row is too short: it has %d of %d cells, and none for column %s; "+
			"give it a cell for each column, even an empty one",
			len(cells), width, lines.Excerpt(r.out.sheet.FullHeader[len(cells)]))
	}
	if slices.ContainsFunc(cells[width:], cell.hasText) {
		return lines.Faultf(line, "the row has %d cells for %d columns; "+
			"put double quotes around any cell that holds %q, or name every column in the header",
			len(cells), width, r.delimiter)
	}
	return nil
}

// addRow checks the number of a row's cells, and adds those that are kept.
func (r *csvReader) addRow(cells []cell, line int) error {
	s := r.out.sheet
	if misfit := r.checkWidth(cells, line); misfit != nil {
		if s.misfits == nil || len(s.misfits) == mostNotes || !isProse(cells) {
			return misfit
		}
		s.misfits[s.rows+len(r.out.lines)] = misfit
		cells = append(cells, make([]cell, len(r.keep))...)
	}
	for i, keep := range r.keep {
		switch c := cells[i]; {
		case !keep:
		case !s.verbatim:
			r.out.addCell(cell{text: unguard(c.text), quoted: c.quoted})
		case c.padded != nil && !r.pads:
			r.out.addCell(cell{text: c.padded})
		default:
			r.out.addCell(c)
		}
	}
	s.totalLine = 0
	if slices.ContainsFunc(cells[:min(2, len(cells))], isTotal) {
		s.totalLine = line
	}
	return r.out.endRow(line)
}

var totalWords = []string{"total", "totals", "total:", "grand total", "sum"}

func isTotal(c cell) bool {
	if len(c.text) == 0 || c.text[0] <= '9' { // the quick way out for numbers
		return false
	}
	return slices.ContainsFunc(totalWords, func(word string) bool {
		return len(c.text) == len(word) && bytes.EqualFold(c.text, []byte(word))
	})
}

// unlessEOF returns err, or instead if err only says that the file has ended.
func unlessEOF(err, instead error) error {
	if errors.Is(err, io.EOF) {
		return instead
	}
	return err
}
