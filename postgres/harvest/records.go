package harvest

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"strconv"
	"strings"
)

var csvRecord = lazyPattern(`^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d+ [^ ,]+,("[^"]*")?,("[^"]*")?,\d+,`)

// isCSVRecord reports whether a line starts a record of csvlog. The pattern is slow, so it is
// tried only on a line that has a comma where a record's time and zone would end.
func isCSVRecord(text []byte) bool {
	const timeLength, longestZone = len("2024-03-01 10:00:00.000 "), 8
	const headLength = timeLength + longestZone
	plausible := len(text) > headLength && text[4] == '-' && bytes.IndexByte(text[:headLength], ',') > 0
	return plausible && csvRecord().Match(text)
}

// emitMessage passes on the plan in a message from auto_explain, and ignores any other.
func (r *logReader) emitMessage(message, context string, process int) error {
	first, plan, _ := strings.Cut(message, "\n")
	if !strings.HasPrefix(first, "duration: ") || !strings.HasSuffix(strings.TrimSpace(first), " plan:") {
		return nil
	}
	return r.emit([]byte(plan), origin{logged: true, nested: context != "", process: process})
}

// readCSV reads a record of csvlog, or EXPLAIN's output saved as CSV.
func (r *logReader) readCSV() error {
	const processField, messageField, contextField = 3, 13, 18
	saved := r.text[0] == '"'
	wanted := saved || bytes.HasSuffix(bytes.TrimSpace(r.text), []byte(" plan:"))
	// The record goes on while a quote is open, unless it was cut off.
	quotes := 0
	for {
		quotes += bytes.Count(r.text, []byte(`"`))
		if !wanted {
			r.advance()
		} else if err := r.take(r.text); err != nil {
			return err
		}
		if quotes%2 == 0 || r.ended || isCSVRecord(r.text) {
			break
		}
	}
	if !wanted {
		return nil
	}
	if bytes.Count(r.entry, []byte(",")) > maxEntryCommas {
		return r.emit(r.entry, origin{}) // which refuses it
	}
	switch fields, err := csv.NewReader(bytes.NewReader(bytes.TrimSpace(r.entry))).Read(); {
	case err == nil && saved:
		return r.emit([]byte(fields[0]), origin{})
	case err == nil && len(fields) > contextField:
		process, _ := strconv.Atoi(fields[processField])
		return r.emitMessage(fields[messageField], fields[contextField], process)
	}
	return r.emit(nil, origin{})
}

// record is a message in jsonlog, or in the log of CloudNativePG, which nests the fields of csvlog.
type record struct {
	Message, Context string
	PID              int
	ProcessID        int `json:"process_id,string"`
	Record           *record
}

// isRecordLine reports whether a line is a record in JSON. It allows a prefix such as
// kubectl's, but not that of a logged statement.
func isRecordLine(text []byte) bool {
	prefix, rest, found := bytes.Cut(text, []byte(`{"`))
	if !found || bytes.Contains(prefix, []byte(":  ")) {
		return false
	}
	return bytes.Contains(rest, []byte(`"error_severity":`)) || bytes.HasPrefix(rest, []byte(`error_severity":`))
}

func (r *logReader) readRecordLine() error {
	err := r.emitRecord(r.text[max(0, bytes.Index(r.text, []byte(`{"`))):])
	r.advance()
	return err
}

func (r *logReader) emitRecord(text []byte) error {
	if !bytes.Contains(text, []byte(` plan:\n`)) {
		return nil
	}
	var message record
	if json.NewDecoder(bytes.NewReader(text)).Decode(&message) != nil {
		return r.emit(nil, origin{})
	}
	if message.Record != nil {
		message = *message.Record
	}
	return r.emitMessage(message.Message, message.Context, max(message.PID, message.ProcessID))
}

// startsJSON reports whether a line has opening brackets, and then a key or nothing.
func startsJSON(text []byte) bool {
	text = bytes.TrimLeft(text, " ")
	rest := bytes.TrimLeft(text, "[{ ")
	return len(rest) < len(text) && (len(rest) == 0 || rest[0] == '"')
}

// readJSON reads a plan that stands by itself, or a record that was indented.
func (r *logReader) readJSON() error {
	switch err := r.takeValue(); {
	case err != nil:
		return err
	case bytes.Contains(r.entry, []byte(`"error_severity":`)):
		return r.emitRecord(r.entry)
	case bytes.Contains(r.entry, []byte(`"Plan"`)):
		return r.emit(r.entry, origin{})
	}
	return nil
}

// takeValue takes lines until the brackets close, or until the next value starts
// because this one was cut off.
func (r *logReader) takeValue() error {
	const jsonStarts = `[]{}",-0123456789` // of a line inside a plan
	bare := func(line []byte) []byte { return bytes.TrimLeft(withoutFrame(line), " \t") }
	firstIndent := indentOf(r.text)
	opening := bare(r.text)[0]
	depth := 0
	for {
		text := bare(r.text)
		depth += depthChange(text)
		if err := r.take(text); err != nil || depth <= 0 || r.ended || r.unpacked {
			return err
		}
		next := bare(r.text)
		if len(next) == 0 {
			continue
		}
		startsAnother := next[0] == opening && indentOf(r.text) <= firstIndent
		if startsAnother || strings.IndexByte(jsonStarts, next[0]) < 0 {
			return nil
		}
	}
}

// depthChange counts a line's brackets outside its strings.
func depthChange(line []byte) int {
	change, quoted := 0, false
	for i := 0; i < len(line); i++ {
		switch b := line[i]; {
		case b == '"':
			quoted = !quoted
		case b == '\\':
			i++
		case quoted:
		case b == '{' || b == '[':
			change++
		case b == '}' || b == ']':
			change--
		}
	}
	return change
}
