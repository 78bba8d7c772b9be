package table

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// Limits of a table. Only the columns that are asked for take memory.
const (
	maxRows  = 200_000_000
	maxBytes = 4 << 30
)

// Options supplies what a table does not say itself.
type Options struct {
	sheet.Dialect
	// FlagPrefix goes before the names of the dialect's flags in messages.
	FlagPrefix string
	DateOrder  dates.Order
	// KeepBlankRows counts a blank row as a row of NULLs.
	KeepBlankRows bool
	// FromServer reads text as PostgreSQL's COPY writes it: every character is data,
	// and a blank row is one of NULLs.
	FromServer bool
	// Warn, if set, hears of what was assumed.
	Warn func(message string)

	keepAll bool
}

// Table is the columns of a table that were asked for.
type Table struct {
	name    string
	options Options
	source  source
	// header is the source's, with a latitude and a longitude spelled as they were asked for.
	header []string
	// columns holds those read so far, each in its own type.
	columns    map[int]*column
	hasMissing bool
}

// source is a table in one file format.
type source interface {
	// header lists the columns that can be read, and fullHeader all of them.
	header() []string
	fullHeader() []string
	rows() int
	// typed reports whether the file declares its types.
	typed() bool
	// read returns a column in its declared type, or else as numbers or text.
	read(ctx context.Context, c int) (*column, error)
	// readAs returns a column as Real or Text, or nil if the file declares its type.
	readAs(c int, as core.Type) (*column, error)
	// excess is the sign of the digits that a decimal lost in becoming the float x, as
	// [literal.Excess] gives it. Its column must have been read.
	excess(c, row int, x float64) int
	// locate adds the file's name and the row's place to a fault.
	locate(name string, fault *core.RangeError) error
}

// Read reads a table that has at least one row, keeping only the wanted columns.
// The name is for messages. A reader that is a file must stay open while the
// table is in use.
func Read(ctx context.Context, name string, r io.Reader, wanted []string, options Options) (*Table, error) {
	t := &Table{name: name, options: options, columns: make(map[int]*column)}
	in := bufio.NewReader(r)
	var err error
	// A failure to peek comes back with the next read.
	if start, _ := in.Peek(len(parquetMagic)); string(start) == parquetMagic {
		t.source, err = openParquet(r, in, len(wanted))
	} else {
		t.source, err = t.readSheet(ctx, in, wanted)
	}
	if err != nil {
		return nil, lines.Locate(name, err)
	}
	t.header = earth.Respelled(t.source.header(), wanted)
	return t, nil
}

// ReadAll is [Read], but keeps the other columns too.
func ReadAll(ctx context.Context, name string, r io.Reader, wanted []string, options Options) (*Table, error) {
	options.keepAll = true
	return Read(ctx, name, r, wanted, options)
}

// Header lists the columns that were kept.
func (t *Table) Header() []string { return t.header }

// Len is the number of rows.
func (t *Table) Len() int { return t.source.rows() }

// HasMissing reports whether [Table.Count] met a missing value, for a family that is not [Typed].
func (t *Table) HasMissing() bool { return t.hasMissing }

func (t *Table) warnf(format string, args ...any) {
	if t.options.Warn != nil {
		t.options.Warn(t.name + ": " + fmt.Sprintf(format, args...))
	}
}

// find returns the number of the column with a name.
func (t *Table) find(name string) (int, error) {
	c, err := sheet.Find(t.header, name)
	if errors.Is(err, sheet.ErrNoColumn) {
		names := sheet.ListNames(t.source.fullHeader())
		err = fmt.Errorf("%w among %s; correct the name, or choose with --columns", err, names)
	}
	return c, t.Locate(err)
}

// Locate adds the file's name to an error, and the row's place if it has one. It keeps nil.
func (t *Table) Locate(err error) error {
	if fault, ok := errors.AsType[*core.RangeError](err); ok {
		return t.source.locate(t.name, fault)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", t.name, err)
	}
	return nil
}

// column returns a column in its own type: the declared one, or the narrowest
// that all its cells have.
func (t *Table) column(ctx context.Context, c int) (*column, error) {
	if known := t.columns[c]; known != nil {
		return known, nil
	}
	cells, err := t.source.read(ctx, c)
	if err == nil && cells.Type == core.Text && !t.source.typed() {
		cells, err = cells.narrow(t.options.DateOrder)
	}
	if err != nil {
		return nil, t.Locate(err)
	}
	t.columns[c] = cells
	return cells, nil
}

// columnAs returns a column in a given type, or the first cell that does not suit it.
func (t *Table) columnAs(ctx context.Context, c int, as core.Type) (*column, error) {
	cells, err := t.columnFor(ctx, c, coord.Class(as))
	if err != nil {
		return nil, err
	}
	cells, err = cells.convert(as, t.options.DateOrder)
	return cells, t.Locate(err)
}

// columnFor returns the best reading of a column from which to convert it to a class of types.
// An untyped file is read again if need be, since the text "007" cannot be had from the number 7.
func (t *Table) columnFor(ctx context.Context, c int, class core.Type) (*column, error) {
	if known := t.columns[c]; known != nil && coord.Class(known.Type) == class {
		return known, nil
	}
	if t.source.typed() {
		return t.column(ctx, c)
	}
	via := core.Text
	if class == core.Real {
		via = core.Real
	}
	cells, err := t.source.readAs(c, via)
	return cells, t.Locate(err)
}
