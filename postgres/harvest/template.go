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
	if m.size += len(template); m.values == nil || m.size > maxMemoBytes {
		m.values, m.size = make(map[string]*T), len(template)
	}
	m.values[string(template)] = value
	return value
}

// queryTemplate drops a query's comments and constants, but keeps those from a LIMIT or a
// setting on.
func queryTemplate(template []byte, query string) []byte {
	end, verbatim, afterSet := 0, false, false
	for t := range tokensOf(query) {
		if t.start > end {
			template = append(template, ' ')
		}
		end, verbatim = t.end(), verbatim || t.kind == word && (t.is("limit", "fetch") || t.is("search_path", "timezone", "time") && afterSet)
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
		// Longer operators, such as ->, end in the same characters.
		before, earlier := tokens.at(i-1), tokens.at(i-2)
		compared := before.is("<", "=", ">") && (earlier.end() < before.start || earlier.is("<", ">") && tokens.at(i-3).end() < earlier.start)
		listed := before.text == "(" && (earlier.text == "ANY" || earlier.text == "ALL")
		// A constant on the left, or one under a cast, but not a function's argument.
		bracketed := before.text == "(" && (earlier.kind != word || earlier.is("AND", "OR", "NOT"))
		if !compared && !listed && !bracketed {
			continue
		}
		mark := numberMark(t.text)
		if t.kind == literal && tokens.at(i+1).text == "::" && len(t.text) > 1 {
			mark = literalMark(t.text[1:len(t.text)-1], tokens.at(i+2).text, listed)
		}
		if mark != "" {
			template = append(append(append(template, where[copied:t.start]...), 0), mark...)
			copied = t.end()
		}
	}
	return append(template, where[copied:]...)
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

func literalMark(text, typeName string, listed bool) string {
	if listed {
		items, opened := strings.CutPrefix(text, "{")
		items, closed := strings.CutSuffix(items, "}")
		mark := ""
		for item := range strings.SplitSeq(items, ",") {
			next := literalMark(item, typeName, false)
			if !opened || !closed || next == "" || mark != "" && next != mark || item == "" || item == "NULL" || strings.ContainsAny(item, `{}"\`) {
				return ""
			}
			mark = next
		}
		return mark
	}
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
