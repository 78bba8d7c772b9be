package sheet

import (
	"bytes"
	"errors"
	"io"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// source is a file's lines, the first of which can be looked at beforehand.
type source struct {
	reader   *lines.Reader
	maxLines int
	ahead    []lines.Line
	failure  error // met while looking ahead, and due after those lines
}

// lookAhead skips to the first line that is not blank, at or after the given one. It keeps
// that line and the next few in s.ahead.
func (s *source) lookAhead(from int) error {
	size := 0
	for len(s.ahead) < headerSearch && size < MaxRowLength {
		line, err := s.read()
		if err != nil {
			s.failure = err
			if len(s.ahead) == 0 && !errors.Is(err, io.EOF) {
				return err
			}
			break
		}
		if len(s.ahead) == 0 && (line.Number < from || isFiller(line.Text)) {
			continue
		}
		line.Text = bytes.Clone(line.Text)
		s.ahead = append(s.ahead, line)
		size += len(line.Text)
	}
	return nil
}

func (s *source) next() (lines.Line, error) {
	if len(s.ahead) > 0 {
		line := s.ahead[0]
		s.ahead = s.ahead[1:]
		return line, nil
	}
	if s.failure != nil {
		return lines.Line{}, s.failure
	}
	return s.read()
}

func (s *source) read() (lines.Line, error) {
	line, err := s.reader.Next()
	if line.Number-1 > s.maxLines { // the header does not count
		return line, tooManyRows(line.Number, s.maxLines)
	}
	return line, err
}

func tooManyRows(line, limit int) error {
	return lines.Faultf(line, "the file has more than the limit of %d rows; use a sample of them", limit)
}

func tooManyColumns(line int) error {
	return lines.Faultf(line, "the row has more than the limit of %d columns; remove those that are not needed",
		MaxColumns)
}

// isFiller reports whether a line is blank, the fence around text copied from Markdown, or
// the end-of-file mark of DOS.
func isFiller(line []byte) bool {
	line = trim(line)
	return len(line) == 0 || isFence(line) || string(line) == "\x1a"
}

func isFence(line []byte) bool {
	language, ok := bytes.CutPrefix(line, []byte("```"))
	return ok && !bytes.ContainsFunc(language, func(r rune) bool { return r < 'a' || r > 'z' })
}

// trim is bytes.TrimSpace, made quick for text that has no spaces around it.
func trim(text []byte) []byte {
	if len(text) > 0 && isVisibleASCII(text[0]) && isVisibleASCII(text[len(text)-1]) {
		return text
	}
	return bytes.TrimSpace(text)
}

// isVisibleASCII reports whether a byte is surely no part of a space.
func isVisibleASCII(b byte) bool { return '!' <= b && b <= '~' }
