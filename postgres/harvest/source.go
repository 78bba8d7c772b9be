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
	s.ended = len(s.ahead) == 0
	if s.ended {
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
	s.text = slices.Clone(s.text) // reading on would overwrite it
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
		if _, wrapped := cutWrapEnd(l.text); wrapped {
			s.joinWrapped(l)
			return
		}
	}
	if keep {
		l.text = slices.Clone(l.text)
	}
	s.ahead = append(s.ahead, l)
}

// joinWrapped queues a line that ends in psql's mark, joined with those that go on with it.
// To see where it ends takes reading the next line, which is then queued too.
func (s *source) joinWrapped(l line) {
	for {
		l.text = slices.Clone(l.text)
		head, wrapped := cutWrapEnd(l.text)
		if !wrapped || len(head) >= maxEntryBytes {
			s.ahead = append(s.ahead, l)
			return
		}
		next, ok := s.read()
		if tail, continued := cutWrapStart(next.text); continued {
			l.text = append(l.text[:len(head)], tail...)
			l.cut = next.cut
			continue
		}
		// The mark was only a full stop.
		s.ahead = append(s.ahead, l)
		if !ok || s.unpack(next) {
			return
		}
		l = next
	}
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
	rest := l.text
	for {
		_, after, more := bytes.Cut(rest, []byte(`"textPayload":`))
		if !more {
			return found
		}
		rest = after
		var payload string
		if json.NewDecoder(bytes.NewReader(rest)).Decode(&payload) == nil {
			found = true
			s.queuePayload(l.number, []byte(payload))
		}
	}
}

// queuePayload queues a record's lines. The service may have dropped the tabs that mark a
// message's further lines, so they are put back, though not before the message's CONTEXT.
func (s *source) queuePayload(number int, payload []byte) {
	first, body, several := bytes.Cut(bytes.TrimSuffix(payload, []byte("\n")), []byte("\n"))
	s.ahead = append(s.ahead, line{number: number, text: first, unpacked: true})
	if !several {
		return
	}
	tabbed := bytes.HasPrefix(body, []byte("\t"))
	for text := range bytes.SplitSeq(body, []byte("\n")) {
		if !tabbed && (!isContext(text) || processOf(text) != processOf(first)) {
			text = append([]byte("\t"), text...)
		}
		s.ahead = append(s.ahead, line{number: number, text: text, unpacked: true})
	}
}
