package table

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// sheetSource is a table in CSV or JSON Lines.
type sheetSource struct {
	*sheet.Sheet
	fromServer bool
}

func (t *Table) readSheet(ctx context.Context, r io.Reader, wanted []string) (source, error) {
	names := make(map[string]bool)
	for _, name := range wanted {
		names[sheet.Fold(name)] = true
	}
	if plane, ok := earth.FindPlane(wanted); ok && plane.Degrees {
		for _, name := range slices.Concat(earth.Spellings(earth.Latitude), earth.Spellings(earth.Longitude)) {
			names[name] = true
		}
	}
	cells, err := sheet.Read(ctx, r, sheet.Options{
		Dialect:        t.options.Dialect,
		FlagPrefix:     t.options.FlagPrefix,
		Expected:       func(name string) bool { return names[name] || t.options.keepAll },
		OnlyExpected:   !t.options.keepAll,
		TableColumns:   append([]string{}, wanted...), // never nil
		NoHeaderAdvice: "add a line that names the table's columns",
		KeepBlankRows:  t.options.KeepBlankRows || t.options.FromServer,
		KeepVerbatim:   true,
		MaxRows:        maxRows,
		MaxBytes:       maxBytes,
		Warn:           func(message string) { t.warnf("%s", message) },
	})
	if err != nil {
		return nil, err
	}
	cells.WarnOfTotal()
	if cells.BlankRows > 0 {
		t.warnf("left out blank rows (%d); --keep-blank-rows counts them as rows of NULLs", cells.BlankRows)
	}
	return sheetSource{cells, t.options.FromServer}, nil
}

func (s sheetSource) header() []string     { return s.Header }
func (s sheetSource) fullHeader() []string { return s.FullHeader }
func (s sheetSource) rows() int            { return s.Len() }
func (s sheetSource) typed() bool          { return false }

func (s sheetSource) excess(c, row int, x float64) int { return literal.Excess(s.Cell(row, c), x) }

func (s sheetSource) locate(name string, fault *core.RangeError) error {
	return s.Locate(name, fault.Record, fault)
}

func (s sheetSource) read(ctx context.Context, c int) (*column, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	numbers, err := s.readAs(c, core.Real)
	// A cell such as 1,234 may fail only because it is ambiguous, which does not make it text.
	fault, failed := errors.AsType[*core.RangeError](err)
	hasText := failed && !sheet.IsNumber(s.Cell(fault.Record, c))
	if hasText || !failed && s.holdsCodes(c) {
		return s.readAs(c, core.Text)
	}
	return numbers, err
}

// holdsCodes knows a column of postal codes and the like by its leading zeros.
func (s sheetSource) holdsCodes(c int) bool {
	for _, cell := range s.Cells(c) {
		if len(cell) > 1 && cell[0] == '0' && strings.Trim(cell, "0123456789") == "" {
			return true
		}
	}
	return false
}

func (s sheetSource) readAs(c int, as core.Type) (*column, error) {
	if as == core.Text {
		return s.readText(c), nil
	}
	return s.readNumbers(c)
}

func (s sheetSource) readText(c int) *column {
	texts := newTextColumn(s.Header[c], s.Len())
	texts.mayBeGuarded = s.MayBeGuarded()
	for row, cell := range s.Verbatim(c) {
		looksNull := cell == "" || cell == `\N` && !s.fromServer
		if looksNull && !s.Quoted(row, c) {
			texts.values = append(texts.values, core.Null)
		} else {
			texts.add(cell)
		}
	}
	return texts.column
}

// readNumbers returns an Integer column, or a Real one if a value has a fraction.
func (s sheetSource) readNumbers(c int) (*column, error) {
	values, err := s.Numbers(c, nil, isMissing)
	if err != nil {
		return nil, err
	}
	numbers := &column{Name: s.Header[c], Type: core.Integer, values: values}
	for row, x := range values {
		switch {
		case math.IsNaN(x): // as every missing value comes back
			if !strings.EqualFold(s.Cell(row, c), "nan") {
				values[row] = core.Null
			}
		case x != math.Trunc(x):
			numbers.Type = core.Real
		case coord.IsBig(x):
			// With an exponent it was a float, whose last digits were never written.
			if text := s.Cell(row, c); !strings.ContainsAny(text, "eE") {
				n, _ := coord.ParseInteger(text)
				numbers.setBig(row, len(values), n)
			}
		}
	}
	return numbers, nil
}
