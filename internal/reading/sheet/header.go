package sheet

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// delimiters are those that are detected, most likely first.
const delimiters = ",;\t|"

// candidate is one line, cut at one delimiter, as a possible header.
type candidate struct {
	line      int // among those looked at
	delimiter byte
	cells     int
	filled    int // cells with text
	numbers   int // cells that are numbers
	expected  int // different names that the caller expects
	// repeats says that one of those comes twice.
	repeats bool
}

// beats reports whether c is a better header than an earlier line. Expected names count
// most, then having no numbers, and then being fuller and wider.
func (c candidate) beats(other candidate) bool {
	// A row's values may happen to be expected names, as t (for true) is in a table with a
	// column t. So a line of the same width needs more of them to beat a likely header.
	if other.expected > 0 && c.expected == other.expected && c.cells == other.cells && other.filled > 1 {
		return false
	}
	rank := func(c candidate) []int { return []int{c.expected, -min(c.numbers, 1), c.filled, c.cells} }
	return slices.Compare(rank(c), rank(other)) > 0
}

// shape is what the top of a file shows of its rows.
type shape struct {
	delimiter byte
	// printed says that the file may be a printed table, which has at least width columns.
	printed bool
	width   int
}

// skipToHeader drops the lines above the header, or above the first row of a file
// that has no header.
func skipToHeader(in *source, options *Options) (shape, error) {
	choices := delimiters
	if len(in.ahead) > 0 {
		// Excel's way to name the delimiter.
		if named, ok := bytes.CutPrefix(bytes.Trim(in.ahead[0].Text, `" `), []byte("sep=")); ok && len(named) == 1 {
			choices = string(named)
			in.ahead = in.ahead[1:]
		}
	}
	if options.Delimiter != 0 {
		choices = string([]byte{options.Delimiter})
	}
	if len(in.ahead) == 0 {
		ended := fmt.Errorf("the file ends before its header; check the file and %s", options.flag("header-line"))
		return shape{}, unlessEOF(in.failure, ended)
	}
	if options.MakeHeader != nil {
		delimiter, err := skipToNumbers(in, options, choices)
		return shape{delimiter: delimiter}, err
	}

	best := bestHeader(in.ahead, choices, options)
	var s shape
	if options.MayBePrinted != nil {
		s.printed = options.MayBePrinted(printedRows(in.ahead[best.line:best.line+1], best.delimiter)[0].cells)
	}
	if s.printed {
		best, s.width = printedHeader(in.ahead, choices, best, options)
	}
	if best.expected == 0 && best.numbers == best.filled && options.HeaderLine == 0 {
		return shape{}, lines.Faultf(in.ahead[best.line].Number, "there is no header; %s", options.NoHeaderAdvice)
	}
	in.ahead = in.ahead[best.line:]
	s.delimiter = best.delimiter
	if best.cells == 1 {
		s.delimiter = noDelimiter
	}
	return s, nil
}

// bestHeader returns the likeliest header among the lines, of which there is at least one.
func bestHeader(ahead []lines.Line, choices string, options *Options) candidate {
	var best candidate
	sawNumbers := false
	for i := range ahead {
		c := bestCut(ahead, i, choices, options.Expected)
		sawNumbers = sawNumbers || (c.numbers > 0 && i > 0)
		// Below the first numbers, only a name that is expected marks a header.
		if i == 0 || c.beats(best) && (c.expected > best.expected || !sawNumbers) {
			best = c
		}
		onlyNumbers := c.numbers > 1 && c.numbers == c.filled // the data has begun
		if options.HeaderLine > 0 || onlyNumbers {
			break
		}
	}
	return best
}

// bestCut tries each delimiter on line i. It takes the one that gives the most expected
// names, or else the most cells.
func bestCut(ahead []lines.Line, i int, choices string, expected func(string) bool) candidate {
	var best candidate
	for k, delimiter := range []byte(choices) {
		if k > 0 && bytes.IndexByte(ahead[i].Text, delimiter) < 0 {
			continue
		}
		c := cut(ahead, i, delimiter, expected)
		if k == 0 || c.expected > best.expected || c.expected == best.expected && c.cells > best.cells {
			best = c
		}
	}
	return best
}

// cut splits line i at a delimiter, and counts its kinds of cells.
func cut(ahead []lines.Line, i int, delimiter byte, expected func(string) bool) candidate {
	cells, err := (&splitter{delimiter: delimiter}).split(ahead[i])
	if err != nil {
		// Too wide. If it is taken for the header, reading it says so.
		return candidate{line: i, delimiter: delimiter, cells: MaxColumns, filled: MaxColumns}
	}
	c := candidate{line: i, delimiter: delimiter, cells: len(cells)}
	names := make(map[string]bool)
	for _, cell := range cells {
		text := string(trim(unguard(cell.text)))
		if text == "" {
			continue
		}
		c.filled++
		if name := Fold(text); expected != nil && expected(name) {
			c.repeats = c.repeats || names[name]
			names[name] = true
			c.expected = len(names)
		} else if IsNumber(text) {
			c.numbers++
		}
	}
	return c
}

// skipToNumbers finds the first row of a file that has no header.
func skipToNumbers(in *source, options *Options, choices string) (byte, error) {
	if choices == delimiters {
		choices = ";\t|, " // commas may be decimal, if there is another delimiter
	}
	for i := range in.ahead {
		for _, delimiter := range []byte(choices) {
			c := cut(in.ahead, i, delimiter, options.Expected)
			if c.expected > 1 {
				return 0, lines.Faultf(in.ahead[i].Number, "the file has a header; leave out --layout")
			}
			// Half of the cells are enough, so that a first row with a bad cell is an error, and
			// is not skipped as a title. Spaces cut any title, as "Run 3", so there it takes two.
			mostlyNumbers := c.numbers > 0 && c.cells > 1 && 2*c.numbers >= c.filled
			if mostlyNumbers && (delimiter != ' ' || c.numbers > 1) {
				in.ahead = in.ahead[i:]
				return delimiter, nil
			}
		}
	}
	return 0, lines.Faultf(in.ahead[0].Number, "--layout needs rows of numbers, and there are none; "+
		"leave it out, or name the delimiter with %s", options.flag("delimiter"))
}
