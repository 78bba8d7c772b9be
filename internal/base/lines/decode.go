package lines

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const gzipMagic = "\x1f\x8b"

// notText lists the first bytes of files that get taken for CSV.
var notText = []struct{ magic, advice string }{
	{"PK\x03\x04", "this is a spreadsheet or a zip archive; save the sheet as CSV, or unpack it"},
	{"\xd0\xcf\x11\xe0", "this is a spreadsheet; save the sheet as CSV"},
	{"PAR1\x15", "this is Parquet, which only the table of selfit label may be, and not gzipped; convert it to CSV"},
	{"SQLite format 3\x00", "this is an SQLite database; export the table as CSV"},
	{"\x28\xb5\x2f\xfd", "this is compressed with zstd; unpack it, or use gzip"},
	{"\xfd7zXZ\x00", "this is compressed with xz; unpack it, or use gzip"},
	{"BZh91AY&SY", "this is compressed with bzip2; unpack it, or use gzip"},
	{gzipMagic, "this is gzipped twice; unpack it once"},
}

// decode unpacks a file, and converts it to UTF-8 if its encoding is given or marked,
// and so known.
func decode(ctx context.Context, r io.Reader, options Options) (text io.Reader, known bool, err error) {
	source := &countingReader{ctx: ctx, source: r}
	in, start, err := peek(source)
	if err == nil && bytes.HasPrefix(start, []byte(gzipMagic)) {
		var unpacked *gzip.Reader
		if unpacked, err = gzip.NewReader(in); err != nil {
			return nil, false, damaged(err)
		}
		in, start, err = peek(&gzipReader{packed: source, unpacked: unpacked})
	}
	if err != nil {
		return nil, false, err
	}
	for _, kind := range notText {
		if bytes.HasPrefix(start, []byte(kind.magic)) {
			return nil, false, errors.New(kind.advice)
		}
	}
	if mark := []byte("\ufeff"); bytes.HasPrefix(start, mark) {
		_, err := in.Discard(len(mark))
		return in, true, err
	}
	charset := wideEncoding(start)
	if charset == nil && options.Encoding != "" {
		if charset, err = namedEncoding(options); err != nil {
			return nil, false, err
		}
	}
	if charset == nil {
		return in, false, nil
	}
	return charset.NewDecoder().Reader(in), true, nil
}

// namedEncoding knows the web's names for encodings, and PostgreSQL's.
func namedEncoding(options Options) (encoding.Encoding, error) {
	charset, known := postgresEncodings[strings.ToUpper(options.Encoding)]
	// The web's latin1 is Windows-1252, and a database's is not.
	namesDatabase := known && strings.EqualFold(options.Encoding, options.DatabaseEncoding)
	if ofWeb, err := htmlindex.Get(options.Encoding); err == nil && !namesDatabase {
		charset, known = ofWeb, true
	}
	switch {
	case !known:
		return nil, fmt.Errorf("there is no encoding %q; give %s a name such as utf-8, windows-1251, gbk or shift_jis",
			options.Encoding, options.EncodingFlag)
	case charset == nil:
		return nil, fmt.Errorf("selfit cannot read the encoding %s; convert the file to UTF-8, as iconv does",
			options.Encoding)
	}
	ofDatabase := postgresEncodings[options.DatabaseEncoding]
	if ofDatabase != nil && charset != ofDatabase && charset != unicode.UTF8 && options.Warn != nil {
		options.Warn(fmt.Sprintf("it is read as %s, but the database's encoding is %s; leave out %s if the server wrote it",
			options.Encoding, options.DatabaseEncoding, options.EncodingFlag))
	}
	return charset, nil
}

// peek returns a reader of all of r, and enough of its first bytes to tell its format.
func peek(r io.Reader) (*bufio.Reader, []byte, error) {
	in := bufio.NewReader(r)
	start, err := in.Peek(16)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return in, start, err
}

// wideEncoding knows UTF-16 and UTF-32 by their byte-order mark, and UTF-16 also
// by the zero bytes of its first two letters.
func wideEncoding(start []byte) encoding.Encoding {
	marked := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	// In UTF-16, "ab" is a, 0, b, 0 if it is little-endian, and 0, a, 0, b if it is big-endian.
	zeros := func(i int) bool { return len(start) >= 4 && start[i] == 0 && start[i+2] == 0 && start[1-i] != 0 }
	switch {
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case marked("\xff\xfe"), marked("\xfe\xff"), zeros(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// appendWindows1252 appends text to dst, and reads any bytes that are not UTF-8 as
// Windows-1252. It reports whether that is plausible: Western text has few accented letters
// in a row, while other code pages make whole words of such bytes.
func appendWindows1252(dst, text []byte) (decoded []byte, plausible bool) {
	run := 0 // such bytes since the last ASCII one
	for len(text) > 0 {
		letter, size := utf8.DecodeRune(text)
		switch {
		case letter < utf8.RuneSelf:
			run = 0
		case size == 1: // not UTF-8
			letter = charmap.Windows1252.DecodeByte(text[0])
			run++
			if run > longestRun || letter == utf8.RuneError {
				return dst, false
			}
		}
		dst = utf8.AppendRune(dst, letter)
		text = text[size:]
	}
	return dst, true
}

// countingReader counts the bytes that are read, and stops when its context ends.
type countingReader struct {
	ctx    context.Context
	source io.Reader
	count  int64
}

func (r *countingReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.source.Read(p)
	r.count += int64(n)
	return n, err
}

// gzipReader stops at a gzip bomb: a small file that unpacks to an enormous one.
type gzipReader struct {
	packed   *countingReader
	unpacked io.Reader
	count    int64
}

func (r *gzipReader) Read(p []byte) (int, error) {
	if r.count > max(freeExpansion, maxExpansion*r.packed.count) {
		return 0, fmt.Errorf("the file unpacks to more than the limit of %d times its size; "+
			"if that is right, gunzip it first", maxExpansion)
	}
	n, err := r.unpacked.Read(p)
	r.count += int64(n)
	if err != nil && !errors.Is(err, io.EOF) && r.packed.ctx.Err() == nil {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	return fmt.Errorf("the gzipped data is cut off or damaged (%w); copy the file again", err)
}
