package sheet

import (
	"strconv"
	"strings"
	"unicode"
)

// Guard puts an apostrophe before text that a spreadsheet would run as a formula.
// Text that looks guarded already gets one too, so that reading undoes it exactly.
func Guard(text string) string {
	if !startsFormula(text) {
		return text
	}
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return text
	}
	return "'" + text
}

// Unguard undoes [Guard].
func Unguard(text string) string { return unguard(text) }

func unguard[Text string | []byte](text Text) Text {
	if len(text) > 1 && text[0] == '\'' && startsFormula(string(text)) {
		return text[1:]
	}
	return text
}

// startsFormula looks past apostrophes and spaces, which some programs drop.
func startsFormula(text string) bool {
	for _, letter := range text {
		switch letter {
		case '=', '+', '-', '@', '\t', '\r', '\n', '＝', '＋', '－', '＠':
			return true
		case '\'', ' ':
		default:
			return false
		}
	}
	return false
}

// NeedsQuotes reports whether a cell must be quoted to read back as it is. That
// includes other delimiters than the comma: a spreadsheet that splits on them
// would otherwise find a formula in the middle of a cell.
func NeedsQuotes(text string) bool {
	for i := range len(text) {
		switch text[i] {
		case ',', ';', '\t', '|', '"', '\r', '\n', '`', '\x1a':
			return true
		}
	}
	return len(strings.TrimFunc(text, unicode.IsSpace)) != len(text)
}
