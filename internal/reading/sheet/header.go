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
	// Counts of its cells: all, those with text, numbers, and names that the caller expects.
	cells, filled, numbers, expected int
}

// beats reports whether a later line is the better header.
func (c candidate) beats(other candidate) bool {
	// A row's values may happen to be names, as t is. It has no more of them than the header.
	if other.expected > 0 && c.expected == other.expected && c.cells == other.cells && other.filled > 1 {
		return false
	}
	rank := func(c candidate) []int { return []int{c.expected, -min(c.numbers, 1), c.filled, c.cells} }
	return slices.Compare(rank(c), rank(other)) > 0
}

// skipToHeader drops the lines above the header, or above the first row of a file
// that has no header, and returns the delimiter.
func skipToHeader(in *source, options *Options) (byte, error) {
	choices := delimiters
	if len(in.ahead) > 0 {
		// Excel's way to name the delimiter.
		if named, ok := bytes.CutPrefix(bytes.Trim(in.ahead[0].Text, `" `), []byte("sep=")); ok && len(named) == 1 {
			choices, in.ahead = string(named), in.ahead[1:]
		}
	}
	if options.Delimiter != 0 {
		choices = string([]byte{options.Delimiter})
	}
	if len(in.ahead) == 0 {
		return 0, unlessEOF(in.failure, fmt.Errorf("the file ends before its header; check the file and %s", options.flag("header-line")))
	}
	if options.MakeHeader != nil {
		return skipToNumbers(in, options, choices)
	}

	best, sawNumbers := candidate{numbers: 1}, false
	for i := range in.ahead {
		c := bestCut(in.ahead, i, choices, options.Expected)
		sawNumbers = sawNumbers || c.numbers > 0 && i > 0
		// Below the first numbers, only a name that is expected marks a header.
		if i == 0 || c.beats(best) && (c.expected > best.expected || !sawNumbers) {
			best = c
		}
		if options.HeaderLine > 0 || c.numbers > 1 && c.numbers == c.filled {
			break
		}
	}
	if best.expected == 0 && best.numbers == best.filled && options.HeaderLine == 0 {
		return 0, lines.Faultf(in.ahead[best.line].Number, "there is no header; %s", options.NoHeaderAdvice)
	}
	in.ahead = in.ahead[best.line:]
	if best.cells == 1 {
		return noDelimiter, nil
	}
	return best.delimiter, nil
}

// bestCut tries each delimiter on one line.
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
			// Half, so that a first row with a bad cell is an error and not a title.
			if c.numbers > 0 && c.cells > 1 && 2*c.numbers >= c.filled && (delimiter != ' ' || c.numbers > 1) {
				in.ahead = in.ahead[i:]
				return delimiter, nil
			}
		}
	}
	return 0, lines.Faultf(in.ahead[0].Number, "--layout needs rows of numbers, and there are none; leave it out, or name the delimiter with %s", options.flag("delimiter"))
}
