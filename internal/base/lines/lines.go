// Package lines reads a user's file as lines of UTF-8, whatever its encoding and
// line ends, gzipped or not, in bounded memory.
package lines

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"
)

// Options says how to read a file.
type Options struct {
	// Encoding is a name such as windows-1251. If empty, it is detected.
	Encoding string
	// DatabaseEncoding is PostgreSQL's name for that of the database that the file came from. A
	// line is detected to be in that or in UTF-8.
	DatabaseEncoding string
	// EncodingFlag is the flag that sets Encoding, for messages.
	EncodingFlag string
	// MaxLength is the longest line allowed, in bytes: a whole number of MiB.
	MaxLength int
	// MayBeLonger, if set, is shown the start of a line that is longer than that. If it agrees, the
	// line may have up to LongerLength bytes.
	MayBeLonger  func(start []byte) bool
	LongerLength int
	// KeepUndecodable passes on a line in an unknown encoding as it is, and not as an error.
	KeepUndecodable bool
	// Warn, if set, hears of what was assumed.
	Warn func(message string)
}

// Fault is an error on one line.
type Fault struct {
	// Line counts from 1.
	Line int
	Err  error
}

func (f *Fault) Error() string { return fmt.Sprintf("line %d: %v", f.Line, f.Err) }
func (f *Fault) Unwrap() error { return f.Err }

// Faultf returns a [*Fault].
func Faultf(line int, format string, args ...any) error {
	return &Fault{line, fmt.Errorf(format, args...)}
}

// Locate puts a file's name before an error, and the line if it is a [*Fault].
func Locate(name string, err error) error {
	if fault, ok := errors.AsType[*Fault](err); ok {
		return fmt.Errorf("%s:%d: %w", name, fault.Line, fault.Err)
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Line is one line of a file.
type Line struct {
	Number int
	Text   []byte
	// End is "\n", "\r\n", "\r", or empty at the end of the file.
	End string
}

// Reader gives a file's lines in order.
type Reader struct {
	options  Options
	text     io.Reader
	scanner  *bufio.Scanner
	longer   bool   // whether the unfinished line may pass MaxLength
	number   int    // of the last line
	end      string // of the last line
	searched int    // bytes of an unfinished line, which need no second look
	decoded  []byte // storage for a line that was not UTF-8
	warned   bool   // of Windows-1252
	// database is nil unless the lines may be in its encoding.
	database *database
}

// NewReader looks at the start of a file. Reading stops when the context ends.
func NewReader(ctx context.Context, r io.Reader, options Options) (*Reader, error) {
	text, known, err := decode(ctx, r, options)
	if err != nil {
		return nil, err
	}
	reader := &Reader{options: options}
	if !known {
		reader.database = newDatabase(options)
	}
	reader.scan(text)
	return reader, nil
}

func (r *Reader) scan(text io.Reader) {
	r.text = text
	r.scanner = bufio.NewScanner(text)
	r.scanner.Buffer(make([]byte, 64<<10), max(r.options.MaxLength, r.options.LongerLength)+len("\r\n"))
	r.scanner.Split(r.split)
}

// Start returns up to MaxLength bytes of the file, and leaves them to be read. Call it before Next.
func (r *Reader) Start() ([]byte, error) {
	start, err := io.ReadAll(io.LimitReader(r.text, int64(r.options.MaxLength)))
	r.scan(io.MultiReader(bytes.NewReader(start), r.text))
	return start, err
}

// Whole returns the file, to be read in place of its lines. Parts may still need [Reader.ToUTF8].
func (r *Reader) Whole() io.Reader { return r.text }

// Next returns the next line, whose text is valid until the next call, or io.EOF.
func (r *Reader) Next() (Line, error) {
	// A failed read ends the last line early, so that line does not count.
	if !r.scanner.Scan() || r.end == "" && r.scanner.Err() != nil {
		return Line{}, r.whyStopped()
	}
	r.number++
	text, err := r.ToUTF8(r.scanner.Bytes(), r.number)
	if err != nil {
		return Line{}, err
	}
	return Line{r.number, text, r.end}, nil
}

func (r *Reader) whyStopped() error {
	err := r.scanner.Err()
	switch {
	case err == nil:
		return io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		limit := r.options.MaxLength
		if r.longer {
			limit = r.options.LongerLength
		}
		return Faultf(r.number+1, "the line is longer than the limit of %d MiB; check that this is the right file", limit>>20)
	}
	return err
}

// ToUTF8 converts the text of a line from Windows-1252, if it is not UTF-8 and looks like that.
// The result is valid until the next call.
func (r *Reader) ToUTF8(text []byte, line int) ([]byte, error) {
	if r.database != nil {
		return r.database.toUTF8(text, line), nil
	}
	if utf8.Valid(text) {
		return text, nil
	}
	var plausible bool
	r.decoded, plausible = appendWindows1252(r.decoded[:0], text)
	switch {
	case !plausible && r.options.KeepUndecodable:
		return text, nil
	case !plausible:
		return nil, Faultf(line, "the text is neither UTF-8 nor Windows-1252; "+
			"name its encoding with %s, such as windows-1251, gbk or shift_jis", r.options.EncodingFlag)
	}
	if !r.warned && r.options.Warn != nil {
		r.options.Warn(fmt.Sprintf("line %d is not UTF-8, so it is read as Windows-1252; %s names another encoding",
			line, r.options.EncodingFlag))
	}
	r.warned = true
	return r.decoded, nil
}

// split is a bufio.SplitFunc for all three kinds of line end. It notes which it met in r.end.
func (r *Reader) split(data []byte, atEOF bool) (int, []byte, error) {
	i := indexLineEnd(data, r.searched)
	r.searched = max(0, len(data)-1) // the last byte may be half of "\r\n"
	if most := r.options.MaxLength; !r.longer && (i > most || i < 0 && len(data) > most) {
		r.longer = r.options.MayBeLonger != nil && r.options.MayBeLonger(data[:most])
		if !r.longer {
			return 0, nil, bufio.ErrTooLong
		}
	}
	switch {
	case i < 0 && atEOF && len(data) > 0:
		i = len(data)
		r.end = ""
	case i < 0:
		return 0, nil, nil
	case data[i] == '\n':
		r.end = "\n"
	case i+1 == len(data) && !atEOF:
		return 0, nil, nil // wait to see whether "\n" follows this "\r"
	case i+1 < len(data) && data[i+1] == '\n':
		r.end = "\r\n"
	default:
		r.end = "\r"
	}
	r.searched = 0
	r.longer = false
	return i + len(r.end), data[:i], nil
}

// indexLineEnd searches a short stretch at a time, so that a file with only one
// kind of line end is not scanned to the end of the buffer for the other.
func indexLineEnd(data []byte, from int) int {
	for start := from; start < len(data); start += searchStretch {
		part := data[start:min(start+searchStretch, len(data))]
		i := bytes.IndexByte(part, '\n')
		if i >= 0 {
			part = part[:i]
		}
		if j := bytes.IndexByte(part, '\r'); j >= 0 {
			i = j
		}
		if i >= 0 {
			return start + i
		}
	}
	return -1
}

// Excerpt quotes the start of a user's text for a one-line message.
func Excerpt(text string) string {
	const most = 40
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q…", most, text)
	}
	return fmt.Sprintf("%q", text)
}
