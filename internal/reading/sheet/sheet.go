// Package sheet reads a file of rows and columns, as people save it, into
// compact memory: CSV in any common dialect, JSON, GeoJSON, an Excel workbook, an
// aligned table, or SQL statements. Workloads, queries
// and tables all come in this way.
package sheet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/reading/geojson"
)

// Sheet is a header and the cells below it, as text. It is safe for concurrent use.
type Sheet struct {
	// Header names the columns whose cells were kept, and FullHeader all of them.
	// A name may be empty.
	Header, FullHeader []string
	// BlankRows counts the rows that were left out although they could be rows
	// of empty cells.
	BlankRows int
	// Features is nil unless the file is GeoJSON.
	Features *Features
	// FeatureNumbers is set for rows that were joined from several files. See [Sheet.FeatureNumber].
	FeatureNumbers []int

	options   Options
	delimiter byte
	verbatim  bool // the cells are stored with their spaces and guards
	blocks    []block
	rows      int
	totalLine int // of the last row, if that starts with a word such as Total
	marks     markEvidence
	misfits   map[int]error // by row; nil unless the sheet may be a printed table
	// counted lists the columns that hold counts whatever their names, from row firstCounted on.
	counted      []int
	firstCounted int
	shapes       shapeEvidence
}

// block holds some rows in three allocations, however many cells they have.
type block struct {
	first, width int // the first row's number, and the cells in each row
	text         string
	ends         []uint32 // where each cell ends in text, and its quotedBit
	lines        []int32
}

// quotedBit marks a cell whose quotes were the writer's choice.
const quotedBit = 1 << 31

func (b *block) cell(row, column int) string {
	if column >= b.width { // a key that JSON Lines brought in later
		return ""
	}
	i := row*b.width + column
	start := uint32(0)
	if i > 0 {
		start = b.ends[i-1] &^ quotedBit
	}
	return b.text[start : b.ends[i]&^quotedBit]
}

// Read reads a whole file that has at least one row. An error that has a place
// is a [*lines.Fault].
func Read(ctx context.Context, r io.Reader, options Options) (*Sheet, error) {
	r, err := fromWorkbook(ctx, r, &options)
	if err != nil {
		return nil, err
	}
	reader, err := lines.NewReader(ctx, r, lines.Options{
		Encoding:     options.Encoding,
		EncodingFlag: options.flag("encoding"),
		MaxLength:    MaxRowLength,
		MayBeLonger:  holdsShape,
		LongerLength: maxShapeLength,
		Warn:         options.Warn,
	})
	if err != nil {
		return nil, err
	}
	start, err := reader.Start()
	if err != nil {
		return nil, err
	}
	if geojson.Detect(start) {
		return readFeatures(reader, options)
	}
	in := &source{reader: reader, maxLines: options.MaxRows}
	if err := in.lookAhead(options.HeaderLine); err != nil {
		return nil, err
	}
	if len(in.ahead) == 0 && options.HeaderLine == 0 {
		return nil, errors.New("the file is empty; it needs a header and at least one row")
	}
	out := &builder{sheet: &Sheet{options: options}}
	switch {
	case startsJSON(in.ahead):
		err = readJSONLines(in, out)
	case options.StatementColumn != "" && startsSQL(in.ahead):
		err = readStatements(in, out)
	case options.MakeHeader == nil && options.Delimiter == 0 && findRule(in.ahead) > 0:
		err = readAligned(in, out)
	default:
		err = readCSV(in, out)
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	out.flush()
	if out.sheet.rows == 0 {
		return nil, errors.New("there are no rows below the header; add at least one")
	}
	return out.sheet, nil
}

// New returns a sheet of the given rows, whose numbers have decimal points. Each comes with the
// number of its line, and may be overwritten by the next.
func New(header []string, rows iter.Seq2[int, []string]) *Sheet {
	options := Options{Dialect: Dialect{Decimal: '.'}, MaxRows: math.MaxInt, MaxBytes: math.MaxInt64}
	out := &builder{sheet: &Sheet{options: options}}
	for _, name := range header {
		out.addColumn(name)
	}
	for line, row := range rows {
		for _, text := range row {
			out.addCell(cell{text: []byte(text)})
		}
		_ = out.endRow(line) // there are no limits
	}
	out.flush()
	return out.sheet
}

// WarnOfTotal warns if the last row starts with a word such as Total. It is for a caller
// to which such a row is a mistake.
func (s *Sheet) WarnOfTotal() {
	if s.totalLine > 0 && s.options.Warn != nil {
		s.options.Warn(fmt.Sprintf("line %d looks like a row of totals, but counts as data; remove it if it is one",
			s.totalLine))
	}
}

// Len is the number of rows.
func (s *Sheet) Len() int { return s.rows }

// locate returns the block that holds a row, and the row's number within it.
func (s *Sheet) locate(row int) (*block, int) {
	next := sort.Search(len(s.blocks), func(i int) bool { return s.blocks[i].first > row })
	b := &s.blocks[next-1]
	return b, row - b.first
}

// Line is the line on which a row starts.
func (s *Sheet) Line(row int) int {
	b, row := s.locate(row)
	return int(b.lines[row])
}

// Locate puts the file's name, a row's line and the fault's column before its cause.
func (s *Sheet) Locate(name string, row int, fault *core.RangeError) error {
	if fault.Column == "" {
		return fmt.Errorf("%s:%s: %w", name, s.where(row), fault.Err)
	}
	column := lines.Excerpt(fault.Column)
	if column == `"`+fault.Column+`"` { // a short, plain name needs no quotes
		column = fault.Column
	}
	return fmt.Errorf("%s:%s, column %s: %w", name, s.where(row), column, fault.Err)
}

// Cell returns one cell.
func (s *Sheet) Cell(row, column int) string {
	b, row := s.locate(row)
	return s.text(b, row, column)
}

// text returns a block's cell without its spaces and guard.
func (s *Sheet) text(b *block, row, column int) string {
	text := b.cell(row, column)
	if !s.verbatim || text == "" {
		return text
	}
	// Most cells plainly have neither.
	if text[0] != '\'' && isVisibleASCII(text[0]) && isVisibleASCII(text[len(text)-1]) {
		return text
	}
	if b.ends[row*b.width+column]&quotedBit == 0 {
		text = strings.TrimSpace(text)
	}
	return Unguard(text)
}

// Cells yields a column's cells with their row numbers. Only a cell that is
// [Sheet.Quoted] can have spaces around it.
func (s *Sheet) Cells(column int) iter.Seq2[int, string] { return s.cells(column, s.text) }

// Verbatim is Cells, with what [Options.KeepVerbatim] keeps.
func (s *Sheet) Verbatim(column int) iter.Seq2[int, string] { return s.cells(column, (*block).cell) }

// MayBeGuarded reports whether the format is one in which [Guard] is used.
func (s *Sheet) MayBeGuarded() bool { return s.delimiter != 0 }

func (s *Sheet) cells(column int, text func(b *block, row, column int) string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i := range s.blocks {
			b := &s.blocks[i]
			for row := range b.lines {
				if !yield(b.first+row, text(b, row, column)) {
					return
				}
			}
		}
	}
}

// Quoted reports whether a cell is in quotes, in a file that does not quote
// everything. That is how databases tell empty text from NULL.
func (s *Sheet) Quoted(row, column int) bool {
	b, row := s.locate(row)
	return column < b.width && b.ends[row*b.width+column]&quotedBit != 0
}

// ErrNoColumn says that a header lacks a name.
var ErrNoColumn = errors.New("there is no column")

// Find returns the position of a name in a header. Letter case and accents count only
// where they tell two columns apart.
func Find(header []string, name string) (int, error) {
	same := func(other string) bool { return other == name }
	if !slices.Contains(header, name) {
		folded := Fold(name)
		same = func(other string) bool { return Fold(other) == folded }
	}
	i := slices.IndexFunc(header, same)
	if i < 0 {
		return 0, fmt.Errorf("%w %s", ErrNoColumn, lines.Excerpt(name))
	}
	if slices.ContainsFunc(header[i+1:], same) {
		return 0, fmt.Errorf("two columns are named %s; rename or remove one", lines.Excerpt(name))
	}
	return i, nil
}

// ListNames lists the start of a header for a message.
func ListNames(header []string) string {
	const most = 12
	list := ""
	for i, name := range header[:min(most, len(header))] {
		if i > 0 {
			list += ", "
		}
		list += lines.Excerpt(name)
	}
	if len(header) > most {
		list += fmt.Sprintf(" and %d more", len(header)-most)
	}
	return list
}
