package sheet

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// An aligned table is what psql prints, with any border. The tables of MySQL and Markdown
// have the same form.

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
		// An underlined title above CSV has no bars and no margin, and neither has a border's title.
		bordered := i+2 < len(ahead) && rule.Match(ahead[i+2].Text) && strings.ContainsAny(string(ahead[i+1].Text), verticals)
		if strings.ContainsAny(above, verticals) || !bordered && (above[0] == ' ' || len(strings.Fields(string(ahead[i].Text))) > 1) {
			return i
		}
	}
	return -1
}

// readAligned returns io.EOF when it has read everything.
func readAligned(in *source, out *builder) error {
	at := findRule(in.ahead)
	header, layout := in.ahead[at-1], layoutOf(string(in.ahead[at].Text), string(in.ahead[at-1].Text))
	in.ahead = in.ahead[at+1:]
	names := layout.split(string(header.Text))
	if len(names) > MaxColumns {
		return lines.Faultf(header.Number, "the row has more than the limit of %d columns; remove those that are not needed", MaxColumns)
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
		text := string(line.Text)
		if isFiller(line.Text) && (len(names) > 1 || text == "") || rowsCount.MatchString(strings.TrimRight(text, " \t")) || rule.MatchString(text) && text[0] != ' ' && !strings.ContainsAny(text, verticals) {
			continue
		}
		cells := layout.split(text)
		if len(cells) != len(names) {
			return lines.Faultf(line.Number, "the row has %d cells for %d columns; print the table with psql --csv instead", len(cells), len(names))
		}
		for c, text := range cells {
			if layout.continues(c, text) {
				return lines.Faultf(line.Number, "a cell goes on over several lines; print the table with psql --csv instead")
			}
			if keep[c] {
				out.addCell(cell{text: []byte(strings.TrimSpace(text))})
			}
		}
		if err := out.endRow(line.Number); err != nil {
			return err
		}
	}
}

// alignment is where a table's columns are.
type alignment struct {
	// spans has each column's first position on the screen, and the one after its last.
	spans [][2]int
	// barred says that there are vertical bars between the cells, and framed around them.
	barred, framed bool
}

func layoutOf(ruleText, header string) alignment {
	first, _ := utf8.DecodeRuneInString(strings.TrimSpace(header))
	a := alignment{barred: strings.ContainsAny(header, verticals), framed: strings.ContainsRune(verticals, first)}
	for at, r := range []rune(ruleText) {
		if last := len(a.spans) - 1; !strings.ContainsRune("-─═", r) {
			continue
		} else if last >= 0 && a.spans[last][1] == at {
			a.spans[last][1]++
		} else {
			a.spans = append(a.spans, [2]int{at, at + 1})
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
	cells, at := make([]string, len(a.spans)), 0
	for _, r := range text {
		c := slices.IndexFunc(a.spans, func(span [2]int) bool { return span[0] <= at && at < span[1] })
		if c >= 0 {
			cells[c] += string(r)
		} else if r != ' ' && !strings.ContainsRune(verticals, r) {
			return nil // it is not aligned after all
		}
		at += screenWidth(string(r))
	}
	return cells
}

// continues knows psql's mark, in a cell's right margin, for a line break.
func (a alignment) continues(c int, text string) bool {
	return (strings.HasSuffix(text, "+") || strings.HasSuffix(text, "↵")) && strings.HasPrefix(text, " ") && screenWidth(text) == a.spans[c][1]-a.spans[c][0]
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
