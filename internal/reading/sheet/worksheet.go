package sheet

import (
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// walk streams a part of a workbook. It calls start at each element's opening tag, and end at
// its closing tag. End gets the text of the values within the current cell or shared text.
func (b *workbook) walk(
	ctx context.Context, name string, start func(xml.StartElement), end func(element string, text []byte) error,
) error {
	decoder, err := b.open(name, maxWorkbookBytes)
	if err != nil {
		return err
	}
	var text []byte
	var inValue, inReading bool // a reading is the pronunciation that Japanese text may have
	for err == nil {
		var token xml.Token
		token, err = decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			element := token.Name.Local
			if element == "c" || element == "si" {
				text = text[:0]
			}
			inReading = inReading || element == "rPh"
			inValue = element == "v" || element == "t" && !inReading
			start(token)
		case xml.CharData:
			if inValue {
				text = append(text, token...)
			}
		case xml.EndElement:
			inValue = false
			inReading = inReading && token.Name.Local != "rPh"
			err = cmp.Or(end(token.Name.Local, text), ctx.Err())
		}
	}
	return unlessEOF(err, nil)
}

// sharedTexts are the texts that cells refer to by number.
type sharedTexts struct {
	all  []byte
	ends []uint32
}

func (b *workbook) readSharedTexts(ctx context.Context) error {
	name, ok := b.targets["sharedStrings"]
	if !ok {
		return nil
	}
	return b.walk(ctx, name, func(xml.StartElement) {}, func(element string, text []byte) error {
		if element == "si" {
			b.texts.all = append(b.texts.all, text...)
			b.texts.ends = append(b.texts.ends, uint32(len(b.texts.all)))
		}
		return nil
	})
}

func (s sharedTexts) at(number string) (string, error) {
	i, err := strconv.Atoi(number)
	if err != nil || i < 0 || i >= len(s.ends) {
		return "", fmt.Errorf("a cell refers to the missing text %s", number)
	}
	start := uint32(0)
	if i > 0 {
		start = s.ends[i-1]
	}
	return string(s.all[start:s.ends[i]]), nil
}

// readWorksheet returns a sheet's cells as CSV.
func (b *workbook) readWorksheet(ctx context.Context, name string) (*paddedCSV, error) {
	var (
		out         = new(paddedCSV)
		row, column int // counted from 1
		kind, style string
	)
	// A row or a cell that does not name its place follows the one before.
	start := func(tag xml.StartElement) {
		switch tag.Name.Local {
		case "row":
			named, _ := strconv.Atoi(attribute(tag, "r"))
			row = max(row+1, min(named, maxWorkbookCells+1))
			column = 0
		case "c":
			column = max(column+1, columnOf(attribute(tag, "r")))
			kind, style = attribute(tag, "t"), attribute(tag, "s")
		}
	}
	return out, b.walk(ctx, name, start, func(element string, raw []byte) error {
		if element != "c" || len(raw) == 0 || row == 0 {
			return nil
		}
		text, err := b.value(string(raw), kind, style)
		if err != nil {
			return err
		}
		return out.set(row, column, text)
	})
}

func attribute(tag xml.StartElement, name string) string {
	for _, a := range tag.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// columnOf returns 28 for the place AB7, and 0 for none.
func columnOf(place string) int {
	const letters = 26
	column := 0
	for _, letter := range strings.ToUpper(strings.TrimRight(place, "0123456789")) {
		column = min(column*letters+int(letter-'A')+1, maxWorkbookCells+1)
	}
	return column
}

// value returns a cell as text that needs no format: all of a number's digits, and dates in ISO form.
func (b *workbook) value(raw, kind, style string) (string, error) {
	switch kind {
	case "s":
		text, err := b.texts.at(strings.TrimSpace(raw))
		return cleanText(text), err
	case "b":
		return strconv.FormatBool(raw != "0" && raw != "false"), nil
	case "", "n":
		return b.number(raw, style), nil
	}
	return cleanText(raw), nil
}

// escapedLetter is how a workbook writes a character that XML forbids, as _x000D_.
var escapedLetter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func cleanText(text string) string {
	if strings.Contains(text, "_x") {
		text = escapedLetter.ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseUint(strings.Trim(escape, "_x"), 16, 16) // the pattern has checked it
			return string(rune(code))
		})
	}
	return strings.TrimSpace(text)
}

func (b *workbook) number(raw, style string) string {
	const lastDay = 2958465 // of the year 9999
	x, err := strconv.ParseFloat(raw, 64)
	s, _ := strconv.ParseUint(style, 10, 32) // without one, the style is the first
	switch {
	case err != nil:
		return cleanText(raw)
	case s < uint64(len(b.showsDate)) && b.showsDate[s] && 0 <= x && x <= lastDay:
		return strings.TrimSuffix(b.timeOf(x).Format(time.DateTime+".999"), " 00:00:00")
	case strings.ContainsAny(raw, ".eE"):
		return strconv.FormatFloat(x, 'g', -1, 64) // 0.1 is stored as 0.10000000000000001
	}
	return raw
}

// timeOf reads a number of days, to the millisecond. Excel takes 1900 for a leap year, so its
// dates from March 1900 on count from the last day but one of 1899.
func (b *workbook) timeOf(days float64) time.Time {
	const millisPerDay = 24 * 60 * 60 * 1000
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if b.Properties.From1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*millisPerDay))).UTC()
}

// paddedCSV gathers cells, and is then read as CSV. A workbook leaves out the empty cells at the
// end of a row, so each row is padded to the widest as it is read.
type paddedCSV struct {
	rows  []csvRow
	width int
	size  int // the bytes in all the rows
	// unread is the rest of the row that is being read.
	unread bytes.Buffer
}

type csvRow struct {
	text   []byte
	commas int
}

// set adds a cell after those so far. Its row and column count from 1.
func (p *paddedCSV) set(row, column int, text string) error {
	const lastRow = 1 << 20 // of any worksheet
	if text == "" {
		return nil
	}
	p.width = max(p.width, column)
	p.size += len(text)
	if row > lastRow || row*p.width > maxWorkbookCells || p.size > maxWorkbookBytes {
		return errLargeWorkbook
	}
	for len(p.rows) < row {
		p.rows = append(p.rows, csvRow{})
	}
	r := &p.rows[row-1]
	for ; r.commas < column-1; r.commas++ {
		r.text = append(r.text, ',')
	}
	if strings.ContainsAny(text, ",\"\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	r.text = append(r.text, text...)
	return nil
}

func (p *paddedCSV) Read(into []byte) (int, error) {
	for p.unread.Len() < len(into) && len(p.rows) > 0 {
		r := p.rows[0]
		p.rows[0] = csvRow{} // so that its memory can be freed
		p.rows = p.rows[1:]
		p.unread.Write(r.text)
		p.unread.WriteString(strings.Repeat(",", p.width-1-r.commas) + "\n")
	}
	if p.unread.Len() == 0 {
		return 0, io.EOF
	}
	return p.unread.Read(into)
}
