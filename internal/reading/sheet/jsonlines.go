package sheet

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// startsJSON reports whether the file starts with an object or a list of them.
func startsJSON(ahead []lines.Line) bool {
	for _, line := range ahead {
		text := trim(bytes.TrimPrefix(trim(line.Text), []byte("[")))
		if rest, ok := bytes.CutPrefix(text, []byte("{")); ok {
			rest = trim(rest)
			return len(rest) == 0 || rest[0] == '"' || rest[0] == '\'' || rest[0] == '}'
		}
		if len(text) > 0 && !isComment(text) {
			break
		}
	}
	return false
}

func isComment(line []byte) bool { return bytes.HasPrefix(line, []byte("//")) }

// jsonReader turns objects into rows. A key that is missing or null is an empty cell.
type jsonReader struct {
	out *builder
	// columns gives each key's place in row, or -1 if it is not kept.
	columns map[string]int
	row     []cell
	seen    []bool // whether the current object has had each key
}

// readJSONLines returns io.EOF when it has read everything.
func readJSONLines(in *source, out *builder) error {
	r := &jsonReader{out: out, columns: make(map[string]int)}
	for {
		line, err := in.next()
		if err != nil {
			return err
		}
		if isFiller(line.Text) || isComment(trim(line.Text)) {
			continue
		}
		if err := r.readLine(in, line); err != nil {
			return err
		}
	}
}

// readLine reads the objects that start on a line, and any further lines that they take up.
// It passes over brackets and commas between them, so a JSON list reads too, however it is
// cut into lines.
func (r *jsonReader) readLine(in *source, line lines.Line) error {
	rest := line.Text
	for {
		rest = bytes.TrimLeft(rest, "[], \t")
		if len(rest) == 0 {
			return nil
		}
		start := line.Number
		if rest[0] == '{' && !isClosed(rest) {
			var err error
			if rest, line, err = joinObject(in, rest, line); err != nil {
				return err
			}
		}
		object := rest[:max(1, valueEnd(rest))]
		if err := r.readObject(object, start); err != nil {
			return err
		}
		rest = rest[len(object):]
	}
}

// isClosed reports whether the object that starts text also ends in it.
func isClosed(text []byte) bool {
	_, closed := scanValue(text)
	return closed
}

// joinObject adds lines to the start of an object until it is closed. It returns the joined
// text, and the last line that it took.
func joinObject(in *source, start []byte, line lines.Line) ([]byte, lines.Line, error) {
	unclosed := lines.Faultf(line.Number,
		"the line is not valid JSON: an object that opens here does not close; add the missing }")
	text := bytes.Clone(start)
	// Each try scans the whole text again, so their number is limited too.
	tries := 0
	for len(text) <= MaxRowLength && tries <= MaxColumns {
		var err error
		if line, err = in.next(); err != nil {
			return nil, line, unlessEOF(err, unclosed)
		}
		text = append(text, ' ')
		text = append(text, trim(line.Text)...)
		if slices.Contains(line.Text, '}') {
			tries++
			if isClosed(text) {
				return text, line, nil
			}
		}
	}
	return nil, line, unclosed
}

func (r *jsonReader) readObject(object []byte, line int) error {
	if !bytes.HasPrefix(object, []byte("{")) {
		return lines.Faultf(line,
			`the line is not a JSON object; write one such as {"where": "a < 5", "rows": 10} on each line`)
	}
	if !json.Valid(object) && !json.Valid(withoutPythonNumbers(object)) {
		cause := json.Unmarshal(object, new(struct{}))
		return lines.Faultf(line, "the line is not valid JSON (%w); correct the object that starts there", cause)
	}
	clear(r.row)
	clear(r.seen)
	rest := object[1:]
	// next returns the next key or value, and nothing at the closing brace.
	next := func() []byte {
		rest = bytes.TrimLeft(rest, ",: \t")
		value := rest[:valueEnd(rest)]
		rest = rest[len(value):]
		return value
	}
	for key := next(); len(key) > 0; key = next() {
		name := jsonCell(key).text
		value := jsonCell(next())
		column, err := r.column(name, line)
		switch {
		case err != nil:
			return err
		case column < 0:
		case r.seen[column]:
			return lines.Faultf(line, "the key %s comes twice; remove one", lines.Excerpt(string(name)))
		default:
			r.row[column] = value
			r.seen[column] = true
		}
	}
	for _, c := range r.row {
		r.out.addCell(c)
	}
	return r.out.endRow(line)
}

// withoutPythonNumbers lets Infinity and NaN, which Python's json module writes,
// through to the reader of numbers.
func withoutPythonNumbers(object []byte) []byte {
	object = bytes.ReplaceAll(object, []byte("Infinity"), []byte("0"))
	return bytes.ReplaceAll(object, []byte("NaN"), []byte("0"))
}

// column returns a key's place in the row, or -1 if it is not kept. A new key adds a column.
func (r *jsonReader) column(key []byte, line int) (int, error) {
	if column, ok := r.columns[string(key)]; ok {
		return column, nil
	}
	if len(r.columns) == MaxColumns {
		return 0, lines.Faultf(line, "the objects have more than the limit of %d keys; remove those that are not needed",
			MaxColumns)
	}
	name := string(trim(key))
	if len(key) > maxKeyLength {
		return 0, lines.Faultf(line, "the key %s is longer than the limit of %d bytes; shorten it",
			lines.Excerpt(name), maxKeyLength)
	}
	// Another spelling of a key is the same column, unless one object has both.
	column, err := Find(r.out.sheet.Header, name)
	if err != nil || r.seen[column] {
		column = -1
		if r.out.addColumn(name) {
			column = len(r.row)
			r.row = append(r.row, cell{})
			r.seen = append(r.seen, false)
		}
	}
	r.columns[string(key)] = column
	return column, nil
}

// maxKeyLength keeps all the keys together within the length of a CSV header.
const maxKeyLength = MaxRowLength / MaxColumns

// jsonCell takes a valid JSON value.
func jsonCell(value []byte) cell {
	switch {
	case string(value) == "null":
		return cell{}
	case value[0] != '"':
		return cell{text: value}
	case !slices.Contains(value, '\\'):
		return cell{text: value[1 : len(value)-1], quoted: true}
	}
	var text string
	_ = json.Unmarshal(value, &text) // valid, so it cannot fail
	return cell{text: []byte(text), quoted: true}
}

// valueEnd returns the length of the JSON value that starts text, if it is valid.
func valueEnd(text []byte) int {
	end, _ := scanValue(text)
	return end
}

// scanValue finds the end of the JSON value that starts text, without checking that it is
// valid. It reports whether the value ended before the text ran out.
func scanValue(text []byte) (end int, closed bool) {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++ // past the escaped byte
				}
			}
			if depth == 0 {
				return min(i+1, len(text)), i < len(text)
			}
		case '{', '[':
			depth++
		case '}', ']':
			if depth == 0 { // this closes what holds the value, as in 12}
				return i, true
			}
			depth--
			if depth == 0 {
				return i + 1, true
			}
		case ',', ' ', '\t':
			if depth == 0 {
				return i, true
			}
		}
	}
	return len(text), false
}
