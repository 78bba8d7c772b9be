package harvest

import (
	"bytes"
	"errors"
	"io"
	"math"
	"regexp"
	"strconv"
	"sync"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// Limits of one entry. Commas bound the number of values, each of which takes far
// more memory decoded than as text.
const (
	maxEntryBytes  = 16 << 20
	maxEntryCommas = 500_000
)

// entry is the text of a plan, or of a list of plans.
type entry struct {
	line int
	text []byte
	origin
	// contextOnly says that this is no plan, but a function's CONTEXT that stood by itself.
	contextOnly bool
}

// origin is what a log says about how a statement was run.
type origin struct {
	// logged says that auto_explain wrote the plan, and not EXPLAIN.
	logged bool
	// nested says that a function ran the statement, which a log shows as its context.
	nested bool
	// process is the server's process id, or 0 if the log shows none.
	process int
	// escaped says that a syslog daemon wrote control characters as #011 and the like.
	escaped bool
}

// logReader finds the plans among a log's lines. Each entry's first line tells its
// format, so files that were joined together work too.
type logReader struct {
	source
	onEntry func(entry) error

	// entry is the text that has been taken so far, and start its first line.
	entry  []byte
	start  int
	chunks assembler
}

// lazyPattern compiles a pattern when it is first used, to keep the program's start quick.
func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// CONTEXT, in most of the server's languages.
var contextField = lazyPattern(`(ONTE[XS]T|ОНТЕКСТ)\S* ?:  `)

func isContext(text []byte) bool {
	return (bytes.Contains(text, []byte("ONTE")) || bytes.Contains(text, []byte("ОНТЕ"))) && contextField().Match(text)
}

// startsPlanMessage knows auto_explain's first line, such as "LOG:  duration: 0.1 ms  plan:".
// The level, in the server's language, and perhaps an SQLSTATE come before the message.
func startsPlanMessage(text []byte) bool {
	text, found := bytes.CutSuffix(bytes.TrimRight(text, " \t"), []byte(" plan:"))
	if !found {
		return false
	}
	text, found = bytes.CutSuffix(bytes.TrimRight(text, " "), []byte(" ms"))
	before, timed := bytes.CutSuffix(bytes.TrimRight(text, "0123456789."), []byte("duration: "))
	afterLevel := bytes.HasSuffix(before, []byte(":  ")) || bytes.HasSuffix(before, []byte(":  00000: "))
	return found && timed && (len(before) == 0 || afterLevel)
}

func (r *logReader) readAll() error {
	r.advance()
	for !r.ended {
		r.entry = r.entry[:0]
		r.start = r.number
		if err := errors.Join(r.readEntry(), r.flushChunks(r.number)); err != nil {
			return err
		}
	}
	if !errors.Is(r.err, io.EOF) {
		return r.err
	}
	return r.flushChunks(math.MaxInt)
}

// readEntry reads whatever starts on the current line, and moves past it.
func (r *logReader) readEntry() error {
	text := r.text
	if len(text) == 0 || text[0] == '\t' {
		r.advance()
		return nil
	}
	if len(r.chunks.queue) > 0 { // the line may go on with a message in a syslog
		if c, marked := cutChunk(text); marked && !startsPlanMessage(text) {
			if taken, err := r.chunks.add(c); taken {
				r.advance()
				return err
			}
		}
	}
	switch header, _, unsplit := bytes.Cut(text, []byte(escapedBreak)); {
	case isCSVRecord(text), bytes.HasPrefix(text, []byte(`"[`)):
		return r.readCSV()
	case isRecordLine(text):
		return r.readRecordLine()
	case startsPlanMessage(text):
		return r.readStderr()
	case unsplit && startsPlanMessage(header):
		return r.readUnsplit()
	case startsJSON(withoutFrame(text)):
		return r.readJSON()
	case bytes.HasPrefix(text, []byte(queryLabel)):
		return r.readUnindented(origin{logged: true})
	case isTopNode(pastedText(text)):
		return r.readPasted(origin{})
	}
	// Where a service makes a record of each field, a CONTEXT can stray from its plan.
	var err error
	if r.unpacked && isContext(text) {
		err = r.onEntry(entry{line: r.start, contextOnly: true, origin: origin{process: processOf(text)}})
	}
	r.advance()
	return err
}

// take adds a line to the entry and moves to the next.
func (r *logReader) take(text []byte) error {
	if len(r.entry)+len(text) > maxEntryBytes {
		return entryTooLong(r.start)
	}
	r.entry = append(append(r.entry, text...), '\n')
	r.advance()
	return nil
}

// emit passes on the entry that started at r.start. One without text counts as a broken plan.
func (r *logReader) emit(text []byte, from origin) error {
	return r.emitEntry(entry{line: r.start, text: text, origin: from})
}

func (r *logReader) emitEntry(e entry) error {
	if len(e.text) > maxEntryCommas && bytes.Count(e.text, []byte(",")) > maxEntryCommas {
		return lines.Faultf(e.line, "the plan has more than the limit of %d values; remove it from the log", maxEntryCommas)
	}
	return r.onEntry(e)
}

// readStderr reads a plan that follows its message: on lines that start with a tab
// in the server's log, with none in a client's, and in chunks in a syslog.
func (r *logReader) readStderr() error {
	from := origin{logged: true, process: processOf(r.text)}
	first, marked := cutChunk(r.text)
	r.advance()
	switch {
	case string(r.text) == "{":
		if err := r.takeValue(); err != nil {
			return err
		}
	case bytes.HasPrefix(r.text, []byte(queryLabel)):
		return r.readUnindented(from)
	case marked && first.number == 1 && !bytes.HasPrefix(r.text, []byte("\t")):
		r.chunks.begin(first, r.start)
		return nil
	}
	cut := false
	for !r.ended && len(r.text) > 0 && r.text[0] == '\t' {
		cut = r.cut
		if err := r.take(r.text[1:]); err != nil {
			return err
		}
	}
	// The server ends every line, so this text plan has lost its end.
	if cut && bytes.HasPrefix(r.entry, []byte(queryLabel)) {
		return r.emit(nil, from)
	}
	from.nested = isContext(r.text)
	return r.emit(r.entry, from)
}

// processOf finds the process id in a line's prefix, where it stands in brackets.
func processOf(line []byte) int {
	for piece := range bytes.SplitSeq(line[bytes.IndexByte(line, '[')+1:], []byte("[")) {
		digits, _, _ := bytes.Cut(piece, []byte("]"))
		if process, err := strconv.Atoi(string(digits)); err == nil {
			return process
		}
	}
	return 0
}
