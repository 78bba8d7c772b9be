package sheet

import (
	"bytes"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// noDelimiter makes a whole line one cell, since no line holds it.
const noDelimiter = '\n'

type cell struct {
	text   []byte
	quoted bool
	// padded is the text with the spaces around it, for a cell without quotes.
	padded []byte
}

func (c cell) hasText() bool  { return len(c.text) > 0 }
func (c cell) isQuoted() bool { return c.quoted }
func (c cell) isBare() bool   { return !c.quoted }

// splitter cuts rows into cells. Unlike encoding/csv it allocates nothing, bounds
// a row's length, allows spaces around quotes, and says which cells had quotes.
type splitter struct {
	delimiter byte
	// lineEnd is the file's own. Inside a cell it stands for "\n".
	lineEnd string
	// more gives the next line to a quoted cell that goes on.
	more func() (lines.Line, error)

	cells   []cell
	scratch []byte // the text of cells whose doubled quotes were undone
	joined  []byte // a row of several lines
}

// split returns a row's cells, which are valid until the next call.
func (s *splitter) split(line lines.Line) ([]cell, error) {
	s.cells, s.scratch = s.cells[:0], s.scratch[:0]
	rest := line.Text
	if s.delimiter == ' ' {
		rest = bytes.Join(bytes.Fields(rest), []byte{' '})
	}
	hasQuotes := bytes.IndexByte(rest, '"') >= 0
	if hasQuotes {
		var err error
		if rest, err = s.joinLines(line, rest); err != nil {
			return nil, err
		}
	}
	for {
		if len(s.cells) == MaxColumns {
			return nil, tooManyColumns(line.Number)
		}
		end := s.cellEnd(rest)
		next := cell{text: trim(rest[:end]), padded: rest[:end]}
		if hasQuotes {
			if inside, after, state := s.quotedCell(rest); state == closed {
				end = after
				next = cell{text: s.unquote(inside), quoted: true}
			}
		}
		s.cells = append(s.cells, next)
		if end == len(rest) {
			return s.cells, nil
		}
		rest = rest[end+1:]
	}
}

func (s *splitter) cellEnd(text []byte) int {
	if i := bytes.IndexByte(text, s.delimiter); i >= 0 && s.delimiter != noDelimiter {
		return i
	}
	return len(text)
}

type quoteState uint8

const (
	bare   quoteState = iota // quotes, if any, are part of the text, as in "Name" = 'x'
	open                     // the closing quote is yet to come
	closed                   // the whole cell is in quotes
)

// quotedCell looks at the cell that starts text. If it is closed, it returns what
// is between the quotes and where the cell ends.
func (s *splitter) quotedCell(text []byte) (inside []byte, end int, state quoteState) {
	start := 0
	for start < len(text) && text[start] != s.delimiter && (text[start] == ' ' || text[start] == '\t') {
		start++
	}
	if start == len(text) || text[start] != '"' {
		return nil, 0, bare
	}
	inside = text[start+1:]
	last := closingQuote(inside)
	if last < 0 {
		return nil, 0, open
	}
	end, ok := s.endsCell(inside[last+1:])
	if !ok {
		return nil, 0, bare
	}
	return inside[:last], start + last + len(`""`) + end, closed
}

// endsCell reports whether only spaces come before the end of the cell.
func (s *splitter) endsCell(text []byte) (end int, ok bool) {
	end = s.cellEnd(text)
	return end, len(trim(text[:end])) == 0
}

// closingQuote finds the first quote that is not doubled.
func closingQuote(text []byte) int {
	for at := 0; ; at += 2 {
		i := bytes.IndexByte(text[at:], '"')
		if i < 0 {
			return -1
		}
		at += i
		if at+1 == len(text) || text[at+1] != '"' {
			return at
		}
	}
}

// endsOpen reports whether the last cell of text still lacks its closing quote.
func (s *splitter) endsOpen(text []byte) bool {
	for {
		_, end, state := s.quotedCell(text)
		if state == bare {
			end = s.cellEnd(text)
		}
		if state == open || end == len(text) {
			return state == open
		}
		text = text[end+1:]
	}
}

// joinLines returns the whole of a row whose quoted cells may hold line breaks.
func (s *splitter) joinLines(line lines.Line, text []byte) ([]byte, error) {
	if s.more == nil || !s.endsOpen(text) {
		return text, nil
	}
	unclosed := lines.Faultf(line.Number,
		`a quote that opens in this row does not close; add the missing ", or double the stray one`)
	s.joined = append(s.joined[:0], text...)
	limit := MaxRowLength
	for {
		if line.End == s.lineEnd {
			line.End = "\n"
		}
		s.joined = append(s.joined, line.End...)
		var err error
		if line, err = s.more(); err != nil {
			return nil, unlessEOF(err, unclosed)
		}
		s.joined = append(s.joined, line.Text...)
		if len(s.joined) > limit && limit == MaxRowLength && holdsShape(s.joined) {
			limit = maxShapeLength
		}
		if len(s.joined) > limit {
			return nil, unclosed
		}
		last := closingQuote(line.Text)
		if last < 0 {
			continue
		}
		rest := line.Text[last+1:]
		end, ok := s.endsCell(rest)
		if !ok {
			return nil, unclosed
		}
		if end == len(rest) || !s.endsOpen(rest[end+1:]) {
			return s.joined, nil
		}
	}
}

// unquote turns each "" inside a quoted cell into one quote.
func (s *splitter) unquote(inside []byte) []byte {
	if bytes.IndexByte(inside, '"') < 0 {
		return inside
	}
	start := len(s.scratch)
	for i := 0; i < len(inside); i++ {
		s.scratch = append(s.scratch, inside[i])
		if inside[i] == '"' {
			i++
		}
	}
	return s.scratch[start:]
}
