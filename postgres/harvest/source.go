package harvest

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// line is a line of a log as PostgreSQL or psql wrote it.
type line struct {
	number int
	text   []byte
	// unpacked says that it stood in a JSON record, and cut that the file ends inside it.
	unpacked, cut bool
}

// source gives a file's lines, with a look ahead. It takes them out of Cloud
// Logging's records, and joins those that psql wrapped.
type source struct {
	in *lines.Reader
	// line is the current one, until ended. Its text lasts until the next advance.
	line
	ahead []line
	ended bool
	err   error
}

func (s *source) advance() {
	if len(s.ahead) == 0 {
		s.readAhead(false)
	}
	if s.ended = len(s.ahead) == 0; s.ended {
		s.text = nil
		return
	}
	s.line = s.ahead[0]
	if len(s.ahead) == 1 {
		s.ahead = s.ahead[:0] // keeps its room
	} else {
		s.ahead = s.ahead[1:]
	}
}

// peek returns up to count lines after the current one.
func (s *source) peek(count int) []line {
	s.text = slices.Clone(s.text)
	for len(s.ahead) < count && s.err == nil {
		s.readAhead(true)
	}
	return s.ahead[:min(count, len(s.ahead))]
}

// readAhead queues at least one line, unless the file has ended. Without keep, the
// line lasts only until the next reading.
func (s *source) readAhead(keep bool) {
	l, ok := s.read()
	if !ok {
		return
	}
	if len(l.text) > 0 && l.text[0] != '\t' {
		if s.unpack(l) {
			return
		}
		for head, wrapped := cutWrapEnd(l.text); wrapped && len(head) < maxEntryBytes; head, wrapped = cutWrapEnd(l.text) {
			keep, l.text = true, slices.Clone(l.text)
			next, ok := s.read()
			tail, continued := cutWrapStart(next.text)
			if !continued {
				if s.ahead = append(s.ahead, l); !ok || s.unpack(next) {
					return
				}
				l = next
				continue
			}
			l.text, l.cut = append(l.text[:len(head)], tail...), next.cut
		}
	}
	if keep {
		l.text = slices.Clone(l.text)
	}
	s.ahead = append(s.ahead, l)
}

func (s *source) read() (line, bool) {
	if s.err != nil {
		return line{}, false
	}
	var l lines.Line
	l, s.err = s.in.Next()
	return line{number: l.Number, text: l.Text, cut: l.End == ""}, s.err == nil
}

// unpack queues the text of each Cloud Logging record on a line, and reports
// whether there was one.
func (s *source) unpack(l line) (found bool) {
	if start := bytes.TrimLeft(l.text, "[{ "); !bytes.HasPrefix(start, []byte(`"`)) {
		return false
	}
	for rest, more := l.text, true; more; {
		if _, rest, more = bytes.Cut(rest, []byte(`"textPayload":`)); !more {
			break
		}
		var payload string
		if json.NewDecoder(bytes.NewReader(rest)).Decode(&payload) != nil {
			continue
		}
		found = true
		// The service drops the tabs that mark a message's further lines.
		first, body, several := bytes.Cut(bytes.TrimSuffix([]byte(payload), []byte("\n")), []byte("\n"))
		s.ahead = append(s.ahead, line{number: l.number, text: first, unpacked: true})
		for tabbed := bytes.HasPrefix(body, []byte("\t")); several; {
			var text []byte
			text, body, several = bytes.Cut(body, []byte("\n"))
			if !tabbed && (!isContext(text) || processOf(text) != processOf(first)) {
				text = append([]byte("\t"), text...)
			}
			s.ahead = append(s.ahead, line{number: l.number, text: text, unpacked: true})
		}
	}
	return found
}
