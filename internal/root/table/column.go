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
	// mayBeGuarded says that some of them may have an apostrophe that is not data.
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
		t.codes[text], t.Categories = code, append(t.Categories, text)
	}
	t.values = append(t.values, float64(code))
}

// isMissing knows how programs write a missing number, date or boolean.
func isMissing(cell string) bool {
	if cell == "" || len(cell) > len("null") || cell[len(cell)-1] <= '9' {
		return cell == ""
	}
	return slices.Contains([]string{"na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", `\n`}, strings.ToLower(cell))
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
		_, err := dates.ToISO(local, dates.Unknown)
		if _, known := dates.Offset(zone); !known {
			return false
		}
		return !errors.Is(err, dates.ErrNotDate) || strings.TrimLeft(text, "+-") == "infinity"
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
	if err == nil && all(func(text string) bool { _, zone := dates.SplitZone(text); return zone == "" }) {
		times.Subtype = core.LocalTime
	}
	return times, err
}

// convert returns the column in another type. No value may change.
func (c *column) convert(to core.Type, order dates.Order) (*column, error) {
	switch from := c.Type; {
	case from == to, coord.Class(to) == core.Real && (coord.Class(from) == core.Real || from == core.Boolean):
		// Families compare any number rightly, unless they were told that it is whole.
		if to == core.Integer && from == core.Real {
			return c.recode(to, func(x float64) (float64, error) { return exact(x, 1, "a whole number") })
		}
		return c, nil
	case from == core.Date && to == core.Timestamp:
		return c.recode(to, func(x float64) (float64, error) { return x * dates.MicrosPerDay, nil })
	case from == core.Timestamp && to == core.Date:
		return c.recode(to, func(x float64) (float64, error) { return exact(x, dates.MicrosPerDay, "a whole day") })
	case from == core.Text:
		return c.parse(to, order)
	}
	return nil, fmt.Errorf("column %s is of type %s, but the queries need %s; write conditions that suit it for --family sql", lines.Excerpt(c.Name), c.Type, to)
}

func exact(x, unit float64, what string) (float64, error) {
	if x /= unit; x != math.Trunc(x) && !math.IsNaN(x) {
		return 0, fmt.Errorf("the value is not %s; change the column's --type", what)
	}
	return x, nil
}

func (c *column) recode(to core.Type, recode func(float64) (float64, error)) (*column, error) {
	out := &column{Name: c.Name, Type: to, values: slices.Clone(c.values)}
	if coord.Class(to) == core.Real {
		out.big = c.big
	}
	for row, x := range out.values {
		if x == core.Null {
			continue
		}
		var err error
		if out.values[row], err = recode(x); err != nil {
			return nil, &core.RangeError{Record: row, Column: c.Name, Err: err}
		}
	}
	return out, nil
}

// parse reads each category of a Text column once.
func (c *column) parse(to core.Type, order dates.Order) (*column, error) {
	isTime := coord.Class(to) == core.Timestamp
	for i := 0; isTime && order == dates.Unknown && i < len(c.Categories); i++ {
		local, _ := dates.SplitZone(c.Categories[i])
		order = dates.OrderOf(local)
	}
	axis := &core.Axis{Type: to}
	parsed, exact := make([]float64, 0, len(c.Categories)), make([]int64, len(c.Categories))
	out, err := c.recode(to, func(code float64) (float64, error) {
		if int(code) < len(parsed) {
			return parsed[int(code)], nil
		}
		text := strings.TrimSpace(c.Categories[int(code)])
		x, micros, err := parseCell(axis, sheet.Unguard(text), order)
		if exact[int(code)] = micros; coord.IsBig(x) && !isTime {
			exact[int(code)], _ = coord.ParseInteger(text)
		}
		parsed = append(parsed, x)
		return x, err
	})
	for row := 0; err == nil && row < len(c.values); row++ {
		if code := c.values[row]; code != core.Null {
			out.setBig(row, len(c.values), exact[int(code)])
		}
	}
	return out, err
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
			return 0, 0, fmt.Errorf("%s is ambiguous: pass --date-order dmy if the day comes first, or --date-order mdy if the month does", lines.Excerpt(text))
		case sheet.IsNumber(text) && !strings.Contains(strings.ToLower(text), "inf"):
			return 0, 0, fmt.Errorf("%s is a number, not a date; if it is a spreadsheet's day number, format the column as dates and save it again", lines.Excerpt(text))
		case err != nil && dates.OrderOf(local) != dates.Unknown:
			return 0, 0, fmt.Errorf("%s has its day and month the other way round than the rest of the column, or than --date-order says; correct one", lines.Excerpt(text))
		}
	}
	const longest = 80 // more than any value needs, and few enough for a message
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "…"
	}
	x, err = literal.Parse(axis, text)
	return x, 0, err
}
