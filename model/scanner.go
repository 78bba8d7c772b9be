package model

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"
	"unsafe"
)

var errCutOff = errors.New("the model is cut off; copy the file again, or fit again")

// scanner reads JSON. It exists for the points and weights, on which
// encoding/json is many times slower, and hands everything else to that package.
type scanner struct {
	data []byte
	at   int
}

// errorf blames the current place. If there is no room after it for the model's
// closing brace, the real fault is that the file stops short.
func (s *scanner) errorf(format string, args ...any) error {
	if bytes.IndexByte(s.data[s.at:], '}') < 0 {
		return errCutOff
	}
	line := 1 + bytes.Count(s.data[:s.at], []byte{'\n'})
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}

// peek skips white space, and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.data); s.at++ {
		// The first test is only a quick way out, for nearly every byte.
		if c := s.data[s.at]; c > ' ' || (c != ' ' && c != '\n' && c != '\r' && c != '\t') {
			return c
		}
	}
	return 0
}

// atEnd reports whether only white space is left.
func (s *scanner) atEnd() bool {
	s.peek()
	return s.at == len(s.data)
}

// take passes over c, if it comes next.
func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

// word passes over a literal such as null, if it comes next.
func (s *scanner) word(word string) bool {
	if s.peek() != word[0] || !bytes.HasPrefix(s.data[s.at:], []byte(word)) {
		return false
	}
	s.at += len(word)
	return true
}

func (s *scanner) expect(c byte) error {
	if !s.take(c) {
		return s.errorf("expected %q", c)
	}
	return nil
}

// items calls item for each of the things between two brackets.
func (s *scanner) items(opening, closing byte, item func() error) error {
	if err := s.expect(opening); err != nil || s.take(closing) {
		return err
	}
	for {
		if err := item(); err != nil {
			return err
		}
		if !s.take(',') {
			return s.expect(closing)
		}
	}
}

// digits passes over a run of digits, and reports whether there were any.
func (s *scanner) digits() bool {
	start, at := s.at, s.at
	for at < len(s.data) && s.data[at]-'0' <= 9 {
		at++
	}
	s.at = at
	return at > start
}

// skipEither passes over one byte, if it is a or b.
func (s *scanner) skipEither(a, b byte) bool {
	if s.at == len(s.data) || s.data[s.at] != a && s.data[s.at] != b {
		return false
	}
	s.at++
	return true
}

// number reads a number by JSON's grammar, which is stricter than strconv's.
func (s *scanner) number() (float64, error) {
	const exactDigits = 15 // a float holds every whole number of so many
	s.peek()
	start := s.at
	s.skipEither('-', '-')
	valid := s.skipEither('0', '0') || s.digits()
	wholeEnd := s.at
	if valid && s.skipEither('.', '.') {
		valid = s.digits()
	}
	if valid && s.skipEither('e', 'E') {
		s.skipEither('+', '-')
		valid = s.digits()
	}
	if !valid {
		return 0, s.errorf("expected a number")
	}
	if s.at == wholeEnd && s.at-start <= exactDigits && s.data[start] != '-' {
		var whole int64
		for _, digit := range s.data[start:s.at] {
			whole = 10*whole + int64(digit-'0')
		}
		return float64(whole), nil
	}
	// The data never changes, so the string may share it.
	x, err := strconv.ParseFloat(unsafe.String(&s.data[start], s.at-start), 64)
	if err != nil {
		return 0, s.errorf("a number is too large")
	}
	return x, nil
}

// text returns a string's contents, which may share the data.
func (s *scanner) text() ([]byte, error) {
	if !s.take('"') {
		return nil, s.errorf("expected a string")
	}
	start := s.at
	plain := true // so far it has no escape and no control character
	for ; s.at < len(s.data); s.at++ {
		switch c := s.data[s.at]; {
		case c == '"':
			s.at++
			if contents := s.data[start : s.at-1]; plain && utf8.Valid(contents) {
				return contents, nil
			}
			var text string
			if err := json.Unmarshal(s.data[start-1:s.at], &text); err != nil {
				return nil, s.errorf("%w", err)
			}
			return []byte(text), nil
		case c == '\\' && s.at+1 < len(s.data):
			plain = false
			s.at++
		case c < ' ':
			plain = false
		}
	}
	return nil, errCutOff
}

// errPastLimit says that a value is longer than its caller allowed.
var errPastLimit = errors.New("the value is too long")

// decode reads one value of at most limit bytes with encoding/json.
func (s *scanner) decode(dst any, limit int) error {
	s.peek()
	end := min(s.at+max(limit, 0), len(s.data))
	decoder := json.NewDecoder(bytes.NewReader(s.data[s.at:end]))
	err := decoder.Decode(dst)
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		if end < len(s.data) {
			return errPastLimit
		}
		return errCutOff
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if mismatch.Field != "" {
			return s.errorf("%q cannot be the JSON %.40s", mismatch.Field, mismatch.Value)
		}
		return s.errorf("did not expect the JSON %.40s", mismatch.Value)
	}
	if err != nil {
		return s.errorf("%.200s", err)
	}
	s.at += int(decoder.InputOffset())
	return nil
}
