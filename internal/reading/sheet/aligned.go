package sheet

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// An aligned table is what psql prints, with any border. The tables of MySQL and Markdown
// have the same form. The line of dashes below the header is called the rule:
//
//	 age | rows
//	-----+------
//	  18 |  120
//	(1 row)

const verticals = "|│║"

var (
	rule      = regexp.MustCompile(`^[-+|: \x{2500}-\x{257F}]*[-─═]{3}[-+|: \t\x{2500}-\x{257F}]*$`)
	rowsCount = regexp.MustCompile(`^(\(\d+ \pL+\)|\d+ rows? in set.*|Time: .*)$`)
)

// findRule returns the position of the rule below an aligned table's header, or -1.
func findRule(ahead []lines.Line) int {
	const latest = 4 // below a title, a border and the header
	for i := 1; i < min(len(ahead), latest+1); i++ {
		above := string(ahead[i-1].Text)
		if !rule.Match(ahead[i].Text) || rule.MatchString(above) || isFiller(ahead[i-1].Text) {
			continue
		}
		if strings.ContainsAny(above, verticals) {
			return i
		}
		// Without bars, the line above may be a title. It is one if the rule is only the top
		// border of a table, with a header and another rule below it.
		topBorder := i+2 < len(ahead) && rule.Match(ahead[i+2].Text) && bytes.ContainsAny(ahead[i+1].Text, verticals)
		// It is also one if it is merely underlined: a header has a margin, or a rule in pieces.
		underlined := above[0] != ' ' && len(bytes.Fields(ahead[i].Text)) <= 1
		if !topBorder && !underlined {
			return i
		}
	}
	return -1
}

// readAligned returns io.EOF when it has read everything.
func readAligned(in *source, out *builder) error {
	at := findRule(in.ahead)
	header := in.ahead[at-1]
	layout := layoutOf(string(in.ahead[at].Text), string(header.Text))
	in.ahead = in.ahead[at+1:]
	names := layout.split(string(header.Text))
	if len(names) > MaxColumns {
		return tooManyColumns(header.Number)
	}
	var keep []bool
	for _, name := range names {
		keep = append(keep, out.addColumn(strings.TrimSpace(name)))
	}
	for {
		line, err := in.next()
		if err != nil {
			return err
		}
		if isDecoration(line.Text, len(names)) {
			continue
		}
		if err := layout.readRow(line, keep, out); err != nil {
			return err
		}
	}
}

// isDecoration reports whether a line among a table's rows is no row: a blank line, a
// border, or a footer such as "(3 rows)".
func isDecoration(line []byte, columns int) bool {
	// With a single column, a line of spaces is a row whose cell is empty.
	if isFiller(line) && (columns > 1 || len(line) == 0) {
		return true
	}
	if rowsCount.Match(bytes.TrimRight(line, " \t")) {
		return true
	}
	// Dashes after a margin, or between bars, are the text of cells.
	return rule.Match(line) && line[0] != ' ' && !bytes.ContainsAny(line, verticals)
}

// readRow adds a line's cells to the sheet, for the columns that keep marks.
func (a alignment) readRow(line lines.Line, keep []bool, out *builder) error {
	const cure = "print the table with psql --csv instead"
	cells := a.split(string(line.Text))
	if len(cells) != len(keep) {
		return lines.Faultf(line.Number, "the row has %d cells for %d columns; %s", len(cells), len(keep), cure)
	}
	for c, text := range cells {
		if a.continues(c, text) {
			return lines.Faultf(line.Number, "a cell goes on over several lines; %s", cure)
		}
		if keep[c] {
			out.addCell(cell{text: []byte(strings.TrimSpace(text))})
		}
	}
	return out.endRow(line.Number)
}

// alignment is where a table's columns are.
type alignment struct {
	spans []span
	// barred says that there are vertical bars between the cells, and framed around them.
	barred, framed bool
}

// span is a column's first position on the screen, and the one after its last.
type span struct{ start, end int }

// layoutOf takes each run of dashes in the rule for a column.
func layoutOf(ruleText, header string) alignment {
	first, _ := utf8.DecodeRuneInString(strings.TrimSpace(header))
	a := alignment{barred: strings.ContainsAny(header, verticals), framed: strings.ContainsRune(verticals, first)}
	for at, r := range []rune(ruleText) {
		if !strings.ContainsRune("-─═", r) {
			continue
		}
		if last := len(a.spans) - 1; last >= 0 && a.spans[last].end == at {
			a.spans[last].end++
		} else {
			a.spans = append(a.spans, span{at, at + 1})
		}
	}
	return a
}

// split cuts at the bars or, if a cell holds one too or there are none, by position.
func (a alignment) split(text string) []string {
	if a.barred {
		cells := strings.Split(strings.NewReplacer("│", "|", "║", "|").Replace(text), "|")
		if a.framed && len(cells) > 2 {
			cells = cells[1 : len(cells)-1]
		}
		if len(cells) <= len(a.spans) {
			return cells
		}
	}
	cells := make([]string, len(a.spans))
	at := 0
	for _, r := range text {
		c := slices.IndexFunc(a.spans, func(s span) bool { return s.start <= at && at < s.end })
		if c >= 0 {
			cells[c] += string(r)
		} else if r != ' ' && !strings.ContainsRune(verticals, r) {
			return nil // it is not aligned after all
		}
		at += screenWidth(string(r))
	}
	return cells
}

// continues reports whether the text of column c goes on in the next line. psql marks that
// with + or ↵ in the cell's right margin.
func (a alignment) continues(c int, text string) bool {
	marked := strings.HasSuffix(text, "+") || strings.HasSuffix(text, "↵")
	return marked && strings.HasPrefix(text, " ") && screenWidth(text) == a.spans[c].end-a.spans[c].start
}

func screenWidth(text string) (columns int) {
	for _, r := range text {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			columns++
		}
		columns++
	}
	return columns
}
