package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// column is one coordinate for each row of a table, or core.Null.
type column struct {
	Name    string
	Type    core.Type
	Subtype core.Subtype
	// Categories names the values of a Text column, in the order of their first rows.
	Categories []string
	// mayBeGuarded says that some of them may start with an apostrophe that is not data, and only
	// keeps a spreadsheet from running them as a formula.
	mayBeGuarded bool
	values       []float64
	// big is nil, or has the exact integer for each value that was rounded, and else 0.
	big []int64
}

// setBig notes the exact value of a row, if a float may not hold it.
func (c *column) setBig(row, rows int, n int64) {
	if !coord.IsBig(float64(n)) {
		return
	}
	if c.big == nil {
		c.big = make([]int64, rows)
	}
	c.big[row] = n
}

// textColumn builds a Text column.
type textColumn struct {
	*column
	codes map[string]int32
}

func newTextColumn(name string, rows int) *textColumn {
	return &textColumn{&column{Name: name, Type: core.Text, values: make([]float64, 0, rows)}, make(map[string]int32)}
}

func (t *textColumn) add(text string) {
	code, known := t.codes[text]
	if !known {
		code = int32(len(t.Categories))
		t.codes[text] = code
		t.Categories = append(t.Categories, text)
	}
	t.values = append(t.values, float64(code))
}

// missingWords are how programs write a missing number, date or boolean, in lower case.
var missingWords = []string{"na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", `\n`}

// isMissing reports whether a cell is empty, or has one of missingWords.
func isMissing(cell string) bool {
	if cell == "" {
		return true
	}
	// This quickly rules out nearly every cell: none of the words is longer, or ends in a digit.
	if len(cell) > len("null") || cell[len(cell)-1] <= '9' {
		return false
	}
	return slices.Contains(missingWords, strings.ToLower(cell))
}

// narrow turns text into booleans, dates or timestamps, if that is all it holds.
func (c *column) narrow(order dates.Order) (*column, error) {
	all := func(suits func(string) bool) bool {
		return !slices.ContainsFunc(c.Categories, func(text string) bool {
			text = strings.TrimSpace(text)
			return !isMissing(text) && !suits(text)
		})
	}
	isBoolean := func(text string) bool {
		return slices.Contains([]string{"true", "false", "t", "f"}, strings.ToLower(text))
	}
	isTime := func(text string) bool {
		local, zone := dates.SplitZone(text)
		if _, known := dates.Offset(zone); !known {
			return false
		}
		// An ambiguous date, such as 01/02/2020, is still a date.
		_, err := dates.ToISO(local, dates.Unknown)
		return !errors.Is(err, dates.ErrNotDate) || strings.TrimLeft(text, "+-") == "infinity"
	}
	hasNoZone := func(text string) bool {
		_, zone := dates.SplitZone(text)
		return zone == ""
	}
	switch {
	case all(isBoolean):
		return c.convert(core.Boolean, order)
	case !all(isTime):
		return c, nil
	case all(func(text string) bool { return !strings.Contains(text, ":") }):
		return c.convert(core.Date, order)
	}
	times, err := c.convert(core.Timestamp, order)
	if err == nil && all(hasNoZone) {
		times.Subtype = core.LocalTime
	}
	return times, err
}

// convert returns the column in another type. No value may change.
func (c *column) convert(to core.Type, order dates.Order) (*column, error) {
	switch from := c.Type; {
	case from == core.Real && to == core.Integer:
		return c.recode(to, func(x float64) (float64, error) { return inUnits(x, 1, "a whole number") })
	case from == to:
		return c, nil
	case coord.Class(to) == core.Real && (coord.Class(from) == core.Real || from == core.Boolean):
		// Families compare any other number rightly as it is.
		return c, nil
	case from == core.Date && to == core.Timestamp:
		return c.recode(to, func(x float64) (float64, error) { return x * dates.MicrosPerDay, nil })
	case from == core.Timestamp && to == core.Date:
		return c.recode(to, func(x float64) (float64, error) { return inUnits(x, dates.MicrosPerDay, "a whole day") })
	case from == core.Text:
		return c.parse(to, order)
	}
	return nil, fmt.Errorf("column %s is of type %s, but the queries need %s; "+
		"write conditions that suit it for --family sql", lines.Excerpt(c.Name), c.Type, to)
}

// inUnits divides a value by a unit, and refuses it if that leaves a fraction.
func inUnits(x, unit float64, what string) (float64, error) {
	x /= unit
	if x != math.Trunc(x) && !math.IsNaN(x) {
		return 0, fmt.Errorf("the value is not %s; change the column's --type", what)
	}
	return x, nil
}

// recode returns a column of another type, by a function of each value that is not NULL.
func (c *column) recode(to core.Type, recode func(float64) (float64, error)) (*column, error) {
	out := &column{Name: c.Name, Type: to, values: slices.Clone(c.values)}
	if coord.Class(to) == core.Real {
		out.big = c.big
	}
	for row, x := range out.values {
		if x == core.Null {
			continue
		}
		recoded, err := recode(x)
		if err != nil {
			return nil, &core.RangeError{Record: row, Column: c.Name, Err: err}
		}
		out.values[row] = recoded
	}
	return out, nil
}

// parse converts a Text column to another type. It reads each category once.
func (c *column) parse(to core.Type, order dates.Order) (*column, error) {
	isTime := coord.Class(to) == core.Timestamp
	if isTime && order == dates.Unknown {
		order = c.dateOrder()
	}
	axis := &core.Axis{Type: to}
	// Categories are in the order of their first rows, so a new one is always the next of these.
	parsed := make([]float64, 0, len(c.Categories))
	exact := make([]int64, len(c.Categories))
	out, err := c.recode(to, func(code float64) (float64, error) {
		k := int(code)
		if k < len(parsed) {
			return parsed[k], nil
		}
		text := strings.TrimSpace(c.Categories[k])
		x, micros, err := parseCell(axis, sheet.Unguard(text), order)
		exact[k] = micros
		if coord.IsBig(x) && !isTime {
			exact[k], _ = coord.ParseInteger(text)
		}
		parsed = append(parsed, x)
		return x, err
	})
	if err != nil {
		return nil, err
	}
	for row, code := range c.values {
		if code != core.Null {
			out.setBig(row, len(c.values), exact[int(code)])
		}
	}
	return out, nil
}

// dateOrder returns the order of day and month in the first text that shows it, as 25/03/2020 does.
func (c *column) dateOrder() dates.Order {
	for _, text := range c.Categories {
		local, _ := dates.SplitZone(text)
		if order := dates.OrderOf(local); order != dates.Unknown {
			return order
		}
	}
	return dates.Unknown
}

// parseCell returns a cell's coordinate and, for a timestamp, its exact value.
func parseCell(axis *core.Axis, text string, order dates.Order) (x float64, micros int64, err error) {
	if isMissing(text) {
		return core.Null, 0, nil
	}
	if coord.Class(axis.Type) == core.Timestamp {
		local, zone := dates.SplitZone(text)
		offset, knownZone := dates.Offset(zone)
		iso, err := dates.ToISO(local, order)
		micros, valid := literal.Micros(iso)
		switch {
		case err == nil && valid && knownZone && axis.Type == core.Timestamp:
			micros -= offset.Microseconds()
			return float64(micros), micros, nil
		case err == nil && knownZone && offset == 0:
			text = iso
		case errors.Is(err, dates.ErrAmbiguous):
			return 0, 0, fmt.Errorf("%s is ambiguous: pass --date-order dmy if the day comes first, "+
				"or --date-order mdy if the month does", lines.Excerpt(text))
		case sheet.IsNumber(text) && !strings.Contains(strings.ToLower(text), "inf"):
			return 0, 0, fmt.Errorf("%s is a number, not a date; "+
				"if it is a spreadsheet's day number, format the column as dates and save it again", lines.Excerpt(text))
		case err != nil && dates.OrderOf(local) != dates.Unknown:
			return 0, 0, fmt.Errorf("%s has its day and month the other way round than the rest of the column, "+
				"or than --date-order says; correct one", lines.Excerpt(text))
		}
	}
	const longest = 80 // more than any value needs, and few enough for a message
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "…"
	}
	x, err = literal.Parse(axis, text)
	return x, 0, err
}
