package harvest

import (
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/selfit-dev/selfit/internal/base/dates"
)

// A log repeats a few queries with ever new constants. Parsing is most of the work,
// so it is done once for each template: a text whose constants are made alike.

// memo remembers what was worked out for each template. It is safe for concurrent use.
type memo[T any] struct {
	mutex  sync.RWMutex
	values map[string]*T
	size   int
}

// maxMemoBytes of templates are remembered. Their syntax trees take some 30 times as much.
const maxMemoBytes = 2 << 20

func (m *memo[T]) get(template []byte, compute func() *T) *T {
	m.mutex.RLock()
	value := m.values[string(template)]
	m.mutex.RUnlock()
	if value != nil {
		return value
	}
	value = compute()
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.size += len(template)
	if m.values == nil || m.size > maxMemoBytes { // when it is full, it starts afresh
		m.values = make(map[string]*T)
		m.size = len(template)
	}
	m.values[string(template)] = value
	return value
}

// queryTemplate appends a query without its comments, and with its constants made alike: a < 5
// becomes a < 0. From a LIMIT or a SET of the path or zone on, constants stay, since they are read.
func queryTemplate(template []byte, query string) []byte {
	end, verbatim, afterSet := 0, false, false
	for t := range tokensOf(query) {
		if t.start > end {
			template = append(template, ' ')
		}
		end = t.end()
		if t.kind == word && (t.is("limit", "fetch") || afterSet && t.is("search_path", "timezone", "time")) {
			verbatim = true
		}
		afterSet = t.kind == word && t.is("set", "local", "session")
		switch {
		case verbatim:
			template = append(template, t.text...)
		case t.kind == literal && (end < len(query) || strings.HasSuffix(t.text[1:], "'")): // unless it was cut off
			template = append(template, "''"...)
		case isDigits(t.text):
			template = append(template, '0')
		default:
			template = append(template, t.text...)
		}
	}
	return template
}

// conditionTemplate replaces each ordinary constant in a plan's comparisons with a
// mark of its kind. Any other stays, since the family may refuse it, or since its
// value says what an expression is.
func conditionTemplate(template []byte, where string) []byte {
	tokens := tokenize(where)
	copied := 0
	for i, t := range tokens {
		if t.kind != literal && t.kind != symbol {
			continue
		}
		before, earlier := tokens.at(i-1), tokens.at(i-2)
		listed := before.text == "(" && (earlier.text == "ANY" || earlier.text == "ALL")
		// A constant on the left, or one under a cast, but not a function's argument.
		bracketed := before.text == "(" && (earlier.kind != word || earlier.is("AND", "OR", "NOT"))
		if !listed && !bracketed && !tokens.endsComparison(i-1) {
			continue
		}
		mark := numberMark(t.text)
		if t.kind == literal && tokens.at(i+1).text == "::" && len(t.text) > 1 {
			text, typeName := t.text[1:len(t.text)-1], tokens.at(i+2).text
			if listed {
				mark = listMark(text, typeName)
			} else {
				mark = literalMark(text, typeName)
			}
		}
		if mark != "" {
			template = append(template, where[copied:t.start]...)
			template = append(template, 0) // which no condition has
			template = append(template, mark...)
			copied = t.end()
		}
	}
	return append(template, where[copied:]...)
}

// endsComparison reports whether token i is the end of =, <, >, <=, >= or <>. Each character
// of an operator is a token, and others, such as ->, end in the same ones.
func (l tokenList) endsComparison(i int) bool {
	startsAt := func(k int) bool { return l.at(k-1).end() < l.at(k).start }
	return l.at(i).is("<", "=", ">") && (startsAt(i) || l.at(i-1).is("<", ">") && startsAt(i-1))
}

func isDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// numberMark returns "" for anything but a plain number that a float holds well.
func numberMark(text string) string {
	const exactDigits = 15
	whole, fraction, isDecimal := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	switch {
	case !isDigits(whole) || isDecimal && !isDigits(fraction) || len(whole)+len(fraction) > exactDigits:
		return ""
	case isDecimal:
		return "decimal"
	}
	return "whole"
}

// listMark returns the mark that all the items of an array such as {1,2} share, or "".
func listMark(text, typeName string) string {
	items, opened := strings.CutPrefix(text, "{")
	items, closed := strings.CutSuffix(items, "}")
	if !opened || !closed || strings.ContainsAny(items, `{}"\`) {
		return ""
	}
	mark := ""
	for item := range strings.SplitSeq(items, ",") {
		next := literalMark(item, typeName)
		if item == "" || item == "NULL" || next == "" || mark != "" && next != mark {
			return ""
		}
		mark = next
	}
	return mark
}

// literalMark returns "" for a constant that is not an ordinary one of its type. The type is
// the first word of its name as a plan prints it, such as double.
func literalMark(text, typeName string) string {
	switch typeName {
	case "text", "bpchar":
		return "text"
	case "bigint":
		if _, err := strconv.ParseInt(text, 10, 64); err == nil && numberMark(text) == "" {
			return "long"
		}
		return numberMark(text)
	case "smallint", "integer", "numeric", "real", "double":
		return numberMark(text)
	case "uuid":
		if len(text) == len("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11") && strings.Trim(text, "0123456789abcdef-") == "" {
			return "uuid"
		}
	case "date", "timestamp", "timestamptz":
		local, zone := dates.SplitZone(text)
		layout := time.DateTime[:min(len(local), len(time.DateTime))]
		if moment, err := time.Parse(layout, local); err == nil && moment.Year() > 1900 && moment.Year() < 2200 {
			return layout + zone
		}
	}
	return ""
}
