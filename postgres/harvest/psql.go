package harvest

import (
	"bytes"
	"strings"
)

// What psql draws around a value, in its ASCII and its Unicode styles.
var (
	borders   = []string{"|", "│", "║"}
	lineMarks = []string{"+", "↵"}
	wrapMarks = []string{".", "…"}
)

func cutAnyPrefix(text []byte, prefixes []string) ([]byte, bool) {
	for _, prefix := range prefixes {
		if len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix {
			return text[len(prefix):], true
		}
	}
	return text, false
}

func cutAnySuffix(text []byte, suffixes []string) ([]byte, bool) {
	for _, suffix := range suffixes {
		if start := len(text) - len(suffix); start >= 0 && string(text[start:]) == suffix {
			return text[:start], true
		}
	}
	return text, false
}

// withoutLeftBorder also removes the column's name, which expanded output repeats.
func withoutLeftBorder(text []byte) []byte {
	if inside, found := cutAnyPrefix(bytes.TrimLeft(text, " "), borders); found {
		text = inside
	}
	rest := bytes.TrimLeft(text, " ")
	rest, named := bytes.CutPrefix(rest, []byte("QUERY PLAN"))
	if inside, found := cutAnyPrefix(bytes.TrimLeft(rest, " "), borders); found {
		return inside
	} else if named {
		return rest
	}
	return text
}

func withoutRightBorder(text []byte) []byte {
	text, _ = cutAnySuffix(bytes.TrimRight(text, " \t"), borders)
	return text
}

// withoutFrame removes what psql puts around a line of a value, and keeps its indentation.
func withoutFrame(text []byte) []byte {
	text = withoutRightBorder(withoutLeftBorder(text))
	text, _ = cutAnySuffix(bytes.TrimRight(text, " "), lineMarks)
	return bytes.TrimRight(text, " ")
}

// cutWrapEnd and cutWrapStart remove the marks with which psql's wrapped format
// ends a line and goes on in the next.
func cutWrapEnd(text []byte) ([]byte, bool) { return cutAnySuffix(withoutRightBorder(text), wrapMarks) }

func cutWrapStart(text []byte) ([]byte, bool) {
	return cutAnyPrefix(bytes.TrimLeft(withoutLeftBorder(text), " "), wrapMarks)
}

// pastedText is a line of a text plan out of psql's frame, or out of the quotes of CSV.
func pastedText(text []byte) []byte {
	if inside, found := bytes.CutPrefix(text, []byte(`"`)); found && bytes.HasSuffix(inside, []byte(`"`)) {
		return bytes.ReplaceAll(inside[:len(inside)-1], []byte(`""`), []byte(`"`))
	}
	// Web pages keep a layout with no-break spaces. Those in quotes may be meant.
	text = withoutFrame(text)
	layout := text
	if quote := bytes.IndexAny(text, `'"`); quote >= 0 {
		layout = text[:quote]
	}
	if count := bytes.Count(layout, []byte("\u00a0")); count > 0 {
		return bytes.Replace(text, []byte("\u00a0"), []byte(" "), count)
	}
	return text
}

func indentOf(text []byte) int { return len(text) - len(bytes.TrimLeft(text, " \t")) }

var (
	// A rule, or the heading of a record in expanded output.
	filler = lazyPattern(`^([-+=─═┌┐└┘├┤┬┴┼╔╗╚╝╟╢╠╣╤╧╪╫╬╦╩╒╕╘╛╞╡╓╖╙╜╥╨ ]|\[ RECORD \d+ \]|\* Record \d+)*$`)
	// What follows a plan's tree, in any version and in psql's row count in any language.
	trailer = lazyPattern(`^ *(Planning|Execution [Tt]ime|Total runtime|Settings|JIT|Trigger|Query Identifier|` +
		`Serialization|\(\d+ [^ ]+\)$)`)
)

// readPasted reads a text plan from its top node, which is the current line. The
// plan is the lines that are indented further.
func (r *logReader) readPasted(from origin) error {
	top := indentOf(pastedText(r.text))
	for first := true; !r.ended; first = false {
		text := pastedText(r.text)
		switch {
		case filler().Match(text):
			r.advance()
			continue
		case first:
		case trailer().Match(text), isTopNode(text):
			return r.emit(r.entry, from)
		case indentOf(text) <= top:
			return r.endPasted(top, from)
		}
		if err := r.take(text[top:]); err != nil {
			return err
		}
	}
	return r.emit(r.entry, from)
}

// endPasted ends a plan at a line that is not part of it, unless the plan soon goes
// on. An editor or a terminal has then broken one of its lines.
func (r *logReader) endPasted(top int, from origin) error {
	const longestBreak = 8 // lines
	for _, l := range r.peek(longestBreak) {
		text := pastedText(l.text)
		if isTopNode(text) || bytes.HasPrefix(l.text, []byte("\t")) {
			break
		}
		key, _, _ := strings.Cut(strings.TrimSpace(string(text)), ": ")
		isProperty := key == "Filter" || key == "Index Cond" || key == "Rows Removed by Filter"
		if indentOf(text) > top && (isProperty || strings.HasPrefix(key, "->")) {
			return r.emit(nil, from)
		}
	}
	return r.emit(r.entry, from)
}

// readUnindented reads auto_explain's text without the tabs of a log, as a client
// shows it, from its "Query Text".
func (r *logReader) readUnindented(from origin) error {
	for !r.ended && !isTopNode(r.text) {
		if len(r.entry) > 0 && startsPlanMessage(r.text) {
			return r.emit(nil, from)
		}
		if err := r.take(r.text); err != nil {
			return err
		}
	}
	return r.readPasted(from)
}
