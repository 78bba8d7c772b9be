package counts

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// column is a column of the sheet.
type column struct {
	position int
	name     string
	// numbers has one for each row of the body, or NaN. It is nil until the column is parsed.
	numbers  []float64
	ceilings map[int]float64
	// fault is that of the first cell that is neither a number nor a mask.
	fault error
	// fractional says that some number is not whole, and percent that one has a percent sign.
	fractional, percent bool
	// decimals is the most that a number is written with.
	decimals int
	// leftOutAs says what a column is that is left out, such as "a share".
	leftOutAs string
}

func (l *layout) columns(first, end int) []*column {
	var columns []*column
	for c := first; c < end; c++ {
		columns = append(columns, &column{position: c, name: l.nameOf(c)})
	}
	return columns
}

func (l *layout) namesOf(columns []*column) []string {
	var names []string
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

func positionsOf(columns []*column) []int {
	var positions []int
	for _, c := range columns {
		positions = append(positions, c.position)
	}
	return positions
}

// parse reads a column's numbers.
func (l *layout) parse(c *column) {
	c.numbers = make([]float64, len(l.body))
	c.ceilings = make(map[int]float64)
	for r, row := range l.body {
		text := l.text(row, c.position)
		x, err := l.sheet.Number(text, c.position)
		if err != nil && isMasked(text) {
			c.ceilings[r] = ceilingOf(text)
		} else if err != nil {
			var flagErr error
			x, flagErr = l.sheet.Number(flag.ReplaceAllString(text, ""), c.position)
			if flagErr != nil && c.fault == nil {
				c.fault = &core.RangeError{Record: row, Column: c.name, Err: err}
			}
		}
		c.numbers[r] = x
		c.fractional = c.fractional || isFraction(x)
		c.decimals = max(c.decimals, decimalsIn(text, x))
		c.percent = c.percent || strings.HasSuffix(text, "%")
	}
}

// leaveOut moves the columns for which there is a reason to those that are ignored.
func (l *layout) leaveOut(columns []*column, reason func(*column) string) []*column {
	var kept []*column
	for _, c := range columns {
		c.leftOutAs = reason(c)
		if c.leftOutAs == "" {
			kept = append(kept, c)
		} else if c.name != "" {
			l.ignored = append(l.ignored, c)
		}
	}
	return kept
}

// keepChosen leaves out the columns of headings that the user did not choose.
func (l *layout) keepChosen(options *Options) {
	l.stub = l.leaveOut(l.stub, func(c *column) string {
		if options.Columns == nil || IsLimit(c.name) || names(options.Columns, c.name) {
			return ""
		}
		return "not chosen"
	})
}

// differentRows counts the rows that some columns tell apart. With fill, an empty cell repeats
// the one above.
func (l *layout) differentRows(columns []*column, fill bool) int {
	keys := make([]string, len(l.body))
	for _, c := range columns {
		above := ""
		for r, text := range l.texts(c.position) {
			if text != "" || !fill {
				above = text
			}
			keys[r] += above + "\x00"
		}
	}
	return distinct(keys)
}

// chooseLong sorts the columns of a table whose header names its one column of counts.
func (l *layout) chooseLong(options *Options) error {
	at, err := sheet.Find(l.sheet.Header, options.Label)
	if err != nil {
		return err
	}
	if err := l.dropNotes(at, at+1); err != nil {
		return err
	}
	l.counted = l.columns(at, at+1)
	label := l.counted[0]
	l.parse(label)
	l.stub = slices.DeleteFunc(l.columns(0, len(l.sheet.Header)), func(c *column) bool {
		return c.position == at || names(options.Reserved, c.name)
	})
	l.keepChosen(options)
	if options.Count != nil && !names(options.Count, options.Label) && !options.AmongOthers && options.Scale == 0 {
		return fmt.Errorf("--count names none of the columns, which are %s", sheet.ListNames(l.sheet.Header))
	}
	if options.Columns == nil {
		l.dropMeasures(label, options)
	}
	if len(l.stub) == 0 || !options.Certain && l.mayBeRanges(options) {
		return ErrNoTable
	}
	if label.fault != nil {
		return label.fault
	}
	l.evident = true
	return l.refusePercentages(options)
}

// dropMeasures leaves out the columns of a long table that say more about a cell, and do not head it.
func (l *layout) dropMeasures(label *column, options *Options) {
	for _, c := range slices.Backward(slices.Clone(l.stub)) {
		others := slices.DeleteFunc(slices.Clone(l.stub), func(other *column) bool { return other == c })
		if len(others) == 0 || IsLimit(c.name) {
			continue
		}
		if reason := l.whyNoHeadings(c, label, others, options); reason != "" {
			l.leaveOut([]*column{c}, func(*column) string { return reason })
			l.stub = others
		}
	}
}

// whyNoHeadings says what a column of a long table holds, unless that is headings.
func (l *layout) whyNoHeadings(c, label *column, others []*column, options *Options) string {
	texts := l.texts(c.position)
	if !slices.ContainsFunc(texts, isFilled) {
		return "empty"
	}
	numeric := l.kindOf(c.position, l.body[:min(len(l.body), sampleRows)]) == ofNumbers
	derived := ""
	if numeric {
		l.parse(c)
		derived = l.derivation(c, []*column{label}, others)
	}
	follows := c.position > label.position && l.stub[0].position < label.position && !options.Queries
	reason := ""
	switch {
	case numeric && c.name == "":
		return "an index"
	case derived != "" && (c.decimals > 0 || c.fractional || c.percent):
		return derived
	case numeric && l.marksBlanks(c, others):
		return "a level of grouping"
	case derived != "" && c != l.stub[0]:
		reason = derived
	case c.name == "", follows && (slices.Contains(texts, "") || strings.HasPrefix(texts[0], "±")):
		reason = "notes"
	case (follows || options.Count != nil && c != l.stub[0]) && numeric && (distinct(texts) > 1 || c.decimals > 0):
		reason = "another measure"
	}
	// Such a column still holds headings if some rows differ in nothing else.
	needed := func(fill bool) bool { return l.differentRows(others, fill) < l.differentRows(l.stub, fill) }
	if reason == "" || needed(false) && needed(true) {
		return ""
	}
	return reason
}

// marksBlanks reports whether a column is SQL's GROUPING, which is 0 but in rows of totals.
func (l *layout) marksBlanks(c *column, others []*column) bool {
	for r, row := range l.body {
		hasBlank := slices.ContainsFunc(others, func(o *column) bool { return isBlank(l.text(row, o.position)) })
		if c.numbers[r] != 0 && !hasBlank {
			return false
		}
	}
	return strings.HasPrefix(sheet.Fold(c.name), "group") && slices.Max(c.numbers) > 0
}

var limitWord = regexp.MustCompile(`(?i)min|max`)

// mayBeRanges reports whether the headings are all numbers, and could as well be the misnamed
// limits or the coordinates of queries. The values that a table is grouped by come again.
func (l *layout) mayBeRanges(options *Options) bool {
	isText := func(text string) bool { return text != "" && !sheet.IsNumber(text) }
	repeating := 0
	for _, c := range l.stub {
		texts := l.texts(c.position)
		if slices.ContainsFunc(texts, isText) {
			return false
		}
		if distinct(texts) < len(texts) && !limitWord.MatchString(c.name) {
			repeating++
		}
	}
	return options.Scale != 0 || len(l.stub) > 1 && repeating < len(l.stub)
}

// chooseWide sorts the columns of a table whose header does not name its counts.
func (l *layout) chooseWide(options *Options) error {
	first, end := l.numericRun(l.body)
	if first == end {
		return ErrNoTable
	}
	if err := l.dropNotes(first, end); err != nil {
		return err
	}
	l.stub, l.counted = l.columns(0, first), l.columns(first, end)
	l.leaveOut(l.columns(end, len(l.sheet.Header)), func(*column) string { return "notes" })
	l.sheet.ExpectCounts(positionsOf(l.counted), l.body[0])
	for _, c := range l.counted {
		l.parse(c)
	}
	l.evident = l.evident || len(l.header) > 1 || l.header[0][0] == "" && !sheet.IsNumber(l.text(l.body[0], 0))
	if first == 1 && end < len(l.sheet.Header) && l.startsWithCounts() {
		l.evident = true
		return errors.New("the first column is part of a sum, and so holds counts; put the headings first")
	}
	if err := l.moveNumericHeadings(options); err != nil {
		return err
	}
	if err := l.chooseCounts(options); err != nil {
		return err
	}
	l.dropIndex()
	l.keepChosen(options)
	for _, c := range l.counted {
		if c.fault != nil {
			return c.fault
		}
	}
	if len(l.stub) == 0 || len(l.counted) == 0 {
		return ErrNoTable
	}
	l.evident = l.evident || len(l.counted) == 1 && countWord.MatchString(l.counted[0].name)
	return l.refusePercentages(options)
}

// startsWithCounts reports whether the one column of the stub adds up with the others.
func (l *layout) startsWithCounts() bool {
	l.parse(l.stub[0])
	e, found := totalColumn(slices.Concat(l.stub, l.counted))
	return l.stub[0].fault == nil && found && e.isExact() && e.masked == 0
}

// dropIndex leaves out a first column that has no name and only numbers the rows.
func (l *layout) dropIndex() {
	texts := l.texts(0)
	isText := func(text string) bool { return !sheet.IsNumber(text) }
	if len(l.stub) > 1 && l.stub[0].name == "" && distinct(texts) == len(texts) && !slices.ContainsFunc(texts, isText) {
		l.stub = l.stub[1:]
	}
}

// chooseCounts keeps the columns that the user names, or else those that are not derived from others.
func (l *layout) chooseCounts(options *Options) error {
	isNamed := func(c *column) bool {
		return slices.ContainsFunc(l.headingsAbove(c.position), func(h string) bool { return names(options.Count, h) })
	}
	if !slices.ContainsFunc(l.counted, isNamed) {
		if options.Count != nil && !options.AmongOthers {
			return fmt.Errorf("--count names none of the columns of numbers, which are %s",
				sheet.ListNames(l.namesOf(l.counted)))
		}
		return l.dropDerived()
	}
	l.counted = l.leaveOut(l.counted, func(c *column) string {
		if isNamed(c) {
			return ""
		}
		return "not chosen"
	})
	return nil
}

// refusePercentages fails if a column of counts has a percent sign.
func (l *layout) refusePercentages(options *Options) error {
	for _, c := range l.counted {
		if !c.percent || options.Scale != 0 {
			continue
		}
		texts := l.texts(c.position)
		r := slices.IndexFunc(texts, func(text string) bool { return strings.HasSuffix(text, "%") })
		err := fmt.Errorf("%s could be a share of its row, its column or the table; give counts", texts[r])
		return &core.RangeError{Record: l.body[r], Column: c.name, Err: err}
	}
	return nil
}
