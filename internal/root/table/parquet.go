package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/parquet-go/parquet-go"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/lines"
)

const (
	parquetMagic = "PAR1"
	// Parquet is read from its end, so one that comes down a pipe is held in memory.
	maxPipedBytes = 1 << 30
)

// parquetSource reads a column's pages when it is asked for.
type parquetSource struct {
	file *parquet.File
	// widened is the same file with its 32-bit integers declared as 64-bit.
	widened func() (*parquet.File, error)
	names   []string
	// room is the memory that is left for text.
	room int64
	// excesses has the decimals that a float does not hold, by column and row.
	excesses map[[2]int]int
}

// openParquet opens r, of which so many columns are wanted. The reader started has looked at its
// first bytes, and gives all of it where r is a pipe.
func openParquet(r, started io.Reader, wanted int) (_ source, err error) {
	data, size, err := randomAccess(r, started)
	if err != nil {
		return nil, err
	}
	defer recoverDamage(&err)
	file, err := openFile(data, size)
	if err != nil {
		return nil, damaged(err)
	}
	rows := file.NumRows()
	const bytesPerValue = 8
	s := &parquetSource{file: file, excesses: make(map[[2]int]int), room: maxBytes - bytesPerValue*rows*int64(wanted)}
	s.widened = sync.OnceValues(func() (*parquet.File, error) { return widenIntegers(file, data) })
	switch {
	case rows <= 0:
		return nil, errors.New("the table has no rows; give it at least one")
	case rows > maxRows:
		return nil, fmt.Errorf("the table has more than the limit of %d rows; use a sample of them", maxRows)
	case s.room < 0:
		return nil, errTooLarge
	}
	for _, field := range file.Root().Columns() {
		s.names = append(s.names, field.Name())
	}
	return s, nil
}

func openFile(data io.ReaderAt, size int64) (*parquet.File, error) {
	return parquet.OpenFile(data, size,
		parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(256<<10))
}

var errTooLarge = fmt.Errorf("the columns take more than the limit of %d MiB; use fewer rows", maxBytes>>20)

func randomAccess(r, started io.Reader) (io.ReaderAt, int64, error) {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return file, info.Size(), nil
		}
	}
	data, err := io.ReadAll(io.LimitReader(started, maxPipedBytes+1))
	if len(data) > maxPipedBytes {
		//nolint:staticcheck // a proper name
		err = fmt.Errorf("Parquet on a pipe is limited to %d MiB; name the file instead", maxPipedBytes>>20)
	}
	return bytes.NewReader(data), int64(len(data)), err
}

func damaged(cause any) error {
	return fmt.Errorf("the Parquet file is cut off or damaged (%.200q); write or copy it again", fmt.Sprint(cause))
}

// recoverDamage is deferred around the library, which panics on some damaged files.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

func (s *parquetSource) header() []string     { return s.names }
func (s *parquetSource) fullHeader() []string { return s.names }
func (s *parquetSource) rows() int            { return int(s.file.NumRows()) }
func (s *parquetSource) typed() bool          { return true }

func (s *parquetSource) readAs(int, core.Type) (*column, error) { return nil, nil }

func (s *parquetSource) excess(c, row int, _ float64) int { return s.excesses[[2]int{c, row}] }

func (s *parquetSource) locate(name string, fault *core.RangeError) error {
	return fmt.Errorf("%s: row %d, column %s: %w", name, fault.Record+1, lines.Excerpt(fault.Column), fault.Err)
}

func (s *parquetSource) read(ctx context.Context, c int) (_ *column, err error) {
	defer recoverDamage(&err)
	field := s.file.Root().Columns()[c]
	kind, decode, ok := decoderFor(field)
	if !ok {
		return nil, fmt.Errorf("column %s is not a number, date, timestamp, boolean or text; "+
			"convert it, or leave it out of the queries", lines.Excerpt(field.Name()))
	}
	out := &parquetColumn{
		textColumn: newTextColumn(field.Name(), s.rows()),
		source:     s,
		index:      c,
		rows:       s.rows(),
		decode:     decode,
	}
	out.Type, out.Subtype = kind, decode.subtype
	for g := range s.file.RowGroups() {
		file, add := s.file, out.addValue
		if hasNarrowDeltas(&file.Metadata().RowGroups[g].Columns[field.Index()].MetaData) {
			file, err = s.widened()
			if err != nil {
				return nil, damaged(err)
			}
			add = narrowing(add)
		}
		chunk := file.RowGroups()[g].ColumnChunks()[field.Index()]
		if err := s.readChunk(ctx, chunk, out.column, add); err != nil {
			return nil, err
		}
	}
	if len(out.values) != s.rows() {
		return nil, damaged("a column has the wrong number of values")
	}
	return out.column, nil
}

// readChunk passes each value to add, which appends it to out. It stops once a damaged file has
// given more values than rows.
func (s *parquetSource) readChunk(
	ctx context.Context, chunk parquet.ColumnChunk, out *column, add func(parquet.Value),
) error {
	reader := parquet.NewColumnChunkValueReader(chunk)
	defer reader.Close()
	values := make([]parquet.Value, 1024)
	for len(out.values) <= s.rows() {
		count, err := reader.ReadValues(values)
		for _, value := range values[:count] {
			add(value)
			if s.room < 0 {
				return errTooLarge
			}
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return damaged(err)
		}
	}
	return nil
}
