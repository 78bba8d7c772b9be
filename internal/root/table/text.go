package table

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// placeText returns a Text column's coordinates on an axis.
func (t *Table) placeText(c *column, axis *core.Axis, declared bool) ([]float64, error) {
	texts := slices.Clone(c.Categories)
	if !t.options.FromServer {
		undoFileHabits(texts, axis.Categories, c.mayBeGuarded)
	}
	named := make(map[string]int, len(axis.Categories))
	for code, category := range axis.Categories {
		named[category] = code
	}
	codes := make([]int, len(texts))
	for i := range texts {
		texts[i] = literal.Canonical(axis.Subtype, texts[i])
		if code, isNamed := named[texts[i]]; isNamed {
			codes[i] = code
			continue
		}
		// All other text has the coordinate after the categories, or in byte order that of its gap.
		codes[i] = len(axis.Categories)
		if axis.Subtype == core.Bytewise {
			gap, _ := slices.BinarySearch(axis.Categories, texts[i])
			codes[i] += gap
		}
	}
	if !declared {
		t.warnOfLookalikes(c.Name, texts, axis.Categories)
	}
	placed, err := c.recode(core.Text, func(code float64) (float64, error) {
		x := float64(codes[int(code)])
		if x > axis.Domain.Max {
			return 0, fmt.Errorf("%s is not among the column's labels; write the catalog again",
				lines.Excerpt(texts[int(code)]))
		}
		return x, nil
	})
	if err != nil {
		return nil, err
	}
	return placed.values, nil
}

// undoFileHabits removes from a column's distinct texts what came from saving the file and is
// not data: spaces after commas, guards against formulas, and another encoding of accents. It
// leaves alone the texts that the queries name as they stand.
func undoFileHabits(texts, named []string, mayBeGuarded bool) {
	isNamed := make(map[string]bool)
	for _, name := range named {
		isNamed[name] = true
	}
	rewrite := func(to func(string) string) {
		for i, text := range texts {
			texts[i] = to(text)
		}
	}
	// People type a space after each comma, so every text then starts with one.
	if !slices.ContainsFunc(texts, func(text string) bool { return isNamed[text] || !strings.HasPrefix(text, " ") }) {
		rewrite(strings.TrimSpace)
	}
	// A file with guards has '=1 for every =1. A bare =1 shows that it has none, and so does a
	// query that names '=1.
	showsNoGuards := func(text string) bool {
		bare := sheet.Unguard(text)
		return bare != text && isNamed[text] || bare == text && sheet.Guard(text) != text
	}
	if mayBeGuarded && !slices.ContainsFunc(texts, showsNoGuards) {
		rewrite(sheet.Unguard)
	}
	// Spreadsheets and file systems may store é as e and an accent. A name that the table lacks is
	// matched with such another form of it. If the table has the name itself, the forms stay apart.
	absent := make(map[string]string)
	for _, name := range named {
		absent[norm.NFC.String(name)] = name
	}
	for _, text := range texts {
		if isNamed[text] {
			delete(absent, norm.NFC.String(text))
		}
	}
	rewrite(func(text string) string {
		if name, ok := absent[norm.NFC.String(text)]; ok {
			return name
		}
		return text
	})
}

// warnOfLookalikes says so if the counts depend on a collation that is not known.
func (t *Table) warnOfLookalikes(column string, texts, named []string) {
	fold := func(text string) string { return strings.ToLower(strings.TrimSpace(text)) }
	byFold := make(map[string]string)
	for _, name := range named {
		byFold[fold(name)] = name
	}
	for _, text := range texts {
		if name, ok := byFold[fold(text)]; ok && name != text {
			t.warnf("column %q has %s, which does not count as %s; "+
				"if the database takes them for equal, give --catalog, or the --type caseless or char",
				column, lines.Excerpt(text), lines.Excerpt(name))
			return
		}
	}
}
