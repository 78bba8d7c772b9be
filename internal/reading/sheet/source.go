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

// lookAhead skips to the first line, at or after the given one, that is not
// blank, and keeps the next few.
func (s *source) lookAhead(from int) error {
	for size := 0; len(s.ahead) < headerSearch && size < MaxRowLength; {
		line, err := s.read()
		if err != nil {
			if s.failure = err; len(s.ahead) == 0 && !errors.Is(err, io.EOF) {
				return err
			}
			break
		}
		if len(s.ahead) == 0 && (line.Number < from || isFiller(line.Text)) {
			continue
		}
		line.Text = bytes.Clone(line.Text)
		s.ahead, size = append(s.ahead, line), size+len(line.Text)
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
	if line.Number-1 > s.maxLines { // the header is free
		return line, tooManyRows(line.Number, s.maxLines)
	}
	return line, err
}

func tooManyRows(line, limit int) error {
	return lines.Faultf(line, "the file has more than the limit of %d rows; use a sample of them", limit)
}

// isFiller knows a blank line, the fence around text copied from Markdown, and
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
	if n := len(text); n > 0 && text[0]-'!' <= '~'-'!' && text[n-1]-'!' <= '~'-'!' {
		return text
	}
	return bytes.TrimSpace(text)
}
