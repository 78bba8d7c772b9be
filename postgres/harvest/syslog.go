package harvest

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// Through syslog, PostgreSQL sends a message in chunks: one for each line, and
// several for a line of over 900 bytes. Each is marked [message-chunk], after the
// process's id. The chunks of different processes may be interleaved.
//
//	Mar  4 10:00:00 host postgres[411]: [7-2] #011{
//	2025-03-04T10:00:00+00:00 app[postgres.411]: [TEAL] [7-2] 	{

// A message is taken to be complete once this much of the log has followed it.
const (
	maxOpenLines = 100_000
	maxOpenBytes = 4 * maxEntryBytes
)

// chunk is one line of a syslog.
type chunk struct {
	process, message, number int
	text                     []byte
}

// cutChunk reads a line's marks. Without syslog_sequence_numbers there is only the chunk's.
func cutChunk(text []byte) (c chunk, found bool) {
	const longestHeader = 300
	for at := 0; ; at++ {
		next := bytes.Index(text[at:min(len(text), longestHeader)], []byte(" ["))
		if next < 0 {
			return c, false
		}
		at += next
		marks, rest, closed := bytes.Cut(text[at+2:], []byte("]"))
		message, number, both := bytes.Cut(marks, []byte("-"))
		if !both && bytes.HasSuffix(text[:at], []byte("]:")) {
			message, number = []byte("0"), message
		}
		if closed && isNumber(message) && isNumber(number) {
			c.message, _ = strconv.Atoi(string(message))
			c.number, _ = strconv.Atoi(string(number))
			c.process = processBefore(text[:at])
			c.text = bytes.TrimPrefix(rest, []byte(" "))
			return c, true
		}
	}
}

func isNumber(text []byte) bool { return len(text) > 0 && len(bytes.Trim(text, "0123456789")) == 0 }

// processBefore finds the last number in a line's header. Heroku puts the
// database's name after it, in brackets.
func processBefore(text []byte) int {
	name := bytes.LastIndex(text, []byte(" ["))
	if name >= 0 && bytes.HasSuffix(text, []byte("]")) && !isNumber(text[name+2:len(text)-1]) {
		text = text[:name]
	}
	text = bytes.TrimRightFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	start := len(bytes.TrimRight(text, "0123456789"))
	number, _ := strconv.Atoi(string(text[start:]))
	return number
}

// chunkedMessage is a plan whose chunks are being gathered.
type chunkedMessage struct {
	line, process, number int
	chunks                []chunk
	size                  int
	closed                bool
}

// assembler puts messages together, and passes them on in the order of their starts.
type assembler struct {
	queue []*chunkedMessage
	open  map[int]*chunkedMessage // by process
	size  int
}

// begin opens a message, and closes the last one of its process.
func (a *assembler) begin(first chunk, line int) {
	if a.open == nil {
		a.open = make(map[int]*chunkedMessage)
	}
	if last := a.open[first.process]; last != nil {
		last.closed = true
	}
	m := &chunkedMessage{line: line, process: first.process, number: first.message}
	a.queue = append(a.queue, m)
	a.open[first.process] = m
}

// add reports whether a chunk belongs to an open message.
func (a *assembler) add(c chunk) (bool, error) {
	m := a.open[c.process]
	if m == nil || m.closed || c.number == 1 || c.message != m.number {
		if m != nil && c.number == 1 {
			m.closed = true
		}
		return false, nil
	}
	const overhead = 48 // of a chunk in memory
	c.text = slices.Clone(c.text)
	m.chunks = append(m.chunks, c)
	m.size += len(c.text) + overhead
	a.size += len(c.text) + overhead
	if m.size > 2*maxEntryBytes {
		return true, entryTooLong(m.line)
	}
	return true, nil
}

// next returns the earliest message if it is complete, now that the log has come to a line.
func (a *assembler) next(line int) *chunkedMessage {
	if len(a.queue) == 0 {
		return nil
	}
	m := a.queue[0]
	if !m.closed && line-m.line < maxOpenLines+len(m.chunks) && a.size < maxOpenBytes {
		return nil
	}
	a.queue[0] = nil // lets its memory go
	a.queue = a.queue[1:]
	a.size -= m.size
	if a.open[m.process] == m {
		delete(a.open, m.process)
	}
	return m
}

// A level such as CONTEXT, which starts another field of the message.
var fieldStart = lazyPattern(`(^|[ :\]])\p{Lu}{4,} ?:  `)

// entry joins the chunks. It has no text if one is missing.
func (m *chunkedMessage) entry() entry {
	e := entry{line: m.line, origin: origin{logged: true, process: m.process}}
	slices.SortStableFunc(m.chunks, func(a, b chunk) int { return cmp.Compare(a.number, b.number) })
	tab := ""
	for i, c := range m.chunks {
		if i == 0 {
			tab, e.escaped = tabOf(c.text)
		}
		text, startsLine := bytes.CutPrefix(c.text, []byte(tab))
		switch {
		case c.number != i+2: // chunk 1 was the line with the duration
			e.text = nil
			return e
		case (!startsLine || tab == "") && fieldStart().Match(text):
			e.nested = isContext(text)
			return e
		case startsLine && i > 0:
			e.text = append(e.text, '\n')
		}
		e.text = append(e.text, text...)
	}
	return e
}

// tabOf returns what has become of the tab that starts each of a plan's lines,
// given the first. A syslog daemon may escape it, expand it or drop it.
func tabOf(first []byte) (tab string, escaped bool) {
	if rest, found := cutAnyPrefix(first, []string{"#011", "^I"}); found {
		return string(first[:len(first)-len(rest)]), true
	}
	return string(first[:indentOf(first)]), false
}

// escapedBreak is a line break in a message that syslog_split_messages left whole.
const escapedBreak = "#012#011"

// readUnsplit reads such a message, which is all on the current line.
func (r *logReader) readUnsplit() error {
	header, body, _ := bytes.Cut(r.text, []byte(escapedBreak))
	from := origin{logged: true, escaped: true, process: processOf(header)}
	body = bytes.TrimSuffix(body, []byte("#012"))
	r.entry = append(r.entry, bytes.ReplaceAll(body, []byte(escapedBreak), []byte("\n"))...)
	// A line break without a tab starts another field of the message.
	if plan, fields, found := bytes.Cut(r.entry, []byte("#012")); found {
		r.entry = plan
		from.nested = isContext(fields)
	}
	r.advance()
	return r.emit(r.entry, from)
}

// flushChunks passes on the messages that are complete.
func (r *logReader) flushChunks(line int) error {
	for m := r.chunks.next(line); m != nil; m = r.chunks.next(line) {
		if err := r.emitEntry(m.entry()); err != nil {
			return err
		}
	}
	return nil
}

func entryTooLong(line int) error {
	return lines.Faultf(line, "the entry is longer than the limit of %d MiB; remove it from the log", maxEntryBytes>>20)
}
