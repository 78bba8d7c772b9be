package table

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// Some writers, such as DuckDB, work out the delta encoding of 32-bit integers in 64
// bits. The library refuses a first value above 2³¹, and silently misreads deltas of 33
// bits. The encoding itself has no width, so such a chunk is read as 64-bit integers
// and cut to 32, which is right for every writer.

// hasNarrowDeltas reports whether a chunk has 32-bit integers, all delta-encoded.
func hasNarrowDeltas(chunk *format.ColumnMetaData) bool {
	other := func(e format.Encoding) bool {
		return e != format.DeltaBinaryPacked && e != format.RLE && e != format.BitPacked // the last two encode NULLs
	}
	return chunk.Type == format.Int32 && slices.Contains(chunk.Encoding, format.DeltaBinaryPacked) &&
		!slices.ContainsFunc(chunk.Encoding, other)
}

// narrowing cuts each value to 32 bits before it is added.
func narrowing(add func(parquet.Value)) func(parquet.Value) {
	return func(value parquet.Value) {
		if !value.IsNull() {
			value = parquet.Int32Value(int32(value.Int64()))
		}
		add(value)
	}
}

// widenIntegers opens a file again under a footer in which every 32-bit column has
// plain 64-bit integers.
func widenIntegers(file *parquet.File, data io.ReaderAt) (*parquet.File, error) {
	metadata := *file.Metadata()
	metadata.Schema = slices.Clone(metadata.Schema)
	for i, element := range metadata.Schema {
		if element.Type.Valid && element.Type.V == format.Int32 {
			metadata.Schema[i] = format.SchemaElement{
				Name:           element.Name,
				RepetitionType: element.RepetitionType,
				Type:           thrift.New(format.Int64),
			}
		}
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &metadata)
	if err != nil {
		return nil, err
	}
	// A file ends with its footer's length and the magic word, so the new footer hides the old.
	footer = binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))
	footer = append(footer, parquetMagic...)
	return openFile(withFooter{data, file.Size(), footer}, file.Size()+int64(len(footer)))
}

// withFooter is a file followed by more bytes.
type withFooter struct {
	data   io.ReaderAt
	size   int64
	footer []byte
}

func (f withFooter) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < f.size {
		inFile := min(int64(len(p)), f.size-offset)
		n, err = f.data.ReadAt(p[:inFile], offset)
		if err != nil && err != io.EOF {
			return n, err
		}
	}
	if at := offset + int64(n) - f.size; at >= 0 && at < int64(len(f.footer)) {
		n += copy(p[n:], f.footer[at:])
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}
