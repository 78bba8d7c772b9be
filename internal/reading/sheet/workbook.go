package sheet

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// Limits of a workbook, which is held in memory whole.
const (
	maxWorkbookBytes = 256 << 20 // unpacked
	maxWorkbookCells = 20_000_000
)

// fromWorkbook turns the first sheet with data of an .xlsx file into CSV, with a line
// for each row, and sets the dialect. Any other file is passed on as it is.
func fromWorkbook(ctx context.Context, r io.Reader, options *Options) (_ io.Reader, err error) {
	const zipMagic = "PK\x03\x04"
	in := bufio.NewReader(r)
	// A failure to peek comes back with the next read.
	if start, _ := in.Peek(len(zipMagic)); string(start) != zipMagic {
		return in, nil
	}
	unreadable := func(cause any) error {
		return fmt.Errorf("this is a spreadsheet or a zip archive, but no readable .xlsx file of up to %d MiB (%.100q); "+
			"save the sheet as CSV, or unpack it",
			maxWorkbookBytes>>20, fmt.Sprint(cause))
	}
	defer func() {
		if cause := recover(); cause != nil { // the library panics on some damaged files
			err = unreadable(cause)
		}
	}()
	book, err := excelize.OpenReader(io.LimitReader(in, maxWorkbookBytes), excelize.Options{
		RawCellValue: true, UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes,
	})
	if err != nil {
		return nil, unreadable(err)
	}
	defer book.Close()
	names := book.GetSheetList()
	for _, name := range names {
		rows, err := book.GetRows(name)
		if err != nil {
			return nil, unreadable(err)
		}
		if visible, _ := book.GetSheetVisible(name); len(rows) == 0 || !visible {
			continue
		}
		if len(names) > 1 && options.Warn != nil {
			options.Warn(fmt.Sprintf("reading only the sheet %q, of %d", name, len(names)))
		}
		options.Encoding = ""
		options.Delimiter = ','
		options.Decimal = '.'
		return worksheet{book, name, make(map[int]bool)}.toCSV(ctx, rows)
	}
	return nil, unreadable("it has no sheet with data")
}

type worksheet struct {
	book *excelize.File
	name string
	// showsDate caches, by style, whether its numbers are dates.
	showsDate map[int]bool
}

func (w worksheet) toCSV(ctx context.Context, rows [][]string) (io.Reader, error) {
	columns := 0
	for _, row := range rows {
		columns = max(columns, len(row))
	}
	if columns*len(rows) > maxWorkbookCells {
		return nil, errors.New("the sheet is too large to read; save it as CSV")
	}
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	cells := make([]string, columns)
	for r, row := range rows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		clear(cells)
		for c, raw := range row {
			cells[c] = w.value(r, c, raw)
		}
		_ = out.Write(cells) // a buffer cannot fail
	}
	out.Flush()
	return &text, nil
}

// value returns a cell as text that needs no format: all of a number's digits, and dates in ISO form.
func (w worksheet) value(r, c int, raw string) string {
	x, err := strconv.ParseFloat(raw, 64)
	if err != nil {
		return strings.TrimSpace(raw)
	}
	place, _ := excelize.CoordinatesToCellName(c+1, r+1)
	kind, _ := w.book.GetCellType(w.name, place)
	switch {
	case kind == excelize.CellTypeBool:
		return strconv.FormatBool(x != 0)
	case kind != excelize.CellTypeNumber && kind != excelize.CellTypeUnset:
		return raw
	case w.isDate(place):
		properties, _ := w.book.GetWorkbookProps()
		from1904 := properties.Date1904 != nil && *properties.Date1904
		if t, err := excelize.ExcelDateToTime(x, from1904); err == nil {
			return strings.TrimSuffix(t.Round(time.Millisecond).Format(time.DateTime+".999"), " 00:00:00")
		}
	case strings.ContainsAny(raw, ".eE"):
		return strconv.FormatFloat(x, 'g', -1, 64) // 0.1 is stored as 0.10000000000000001
	}
	return raw
}

// formatLiterals matches what a number format shows as it is, or uses for colours.
var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\\.`)

// isDate reports whether the cell's style shows its number as a date.
func (w worksheet) isDate(place string) bool {
	id, _ := w.book.GetCellStyle(w.name, place)
	if _, known := w.showsDate[id]; !known {
		style, err := w.book.GetStyle(id)
		w.showsDate[id] = err == nil && isDateStyle(style)
	}
	return w.showsDate[id]
}

func isDateStyle(style *excelize.Style) bool {
	if style.CustomNumFmt != nil {
		codes := formatLiterals.ReplaceAllString(*style.CustomNumFmt, "")
		return strings.ContainsAny(codes, "yYdD") // a year or a day
	}
	// Excel numbers its built-in formats.
	n := style.NumFmt
	western := (14 <= n && n <= 17) || n == 22
	eastAsian := (27 <= n && n <= 31) || n == 36 || (50 <= n && n <= 58)
	return western || eastAsian
}
