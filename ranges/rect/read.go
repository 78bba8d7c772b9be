package rect

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

const (
	minSuffix = "_min"
	maxSuffix = "_max"
)

func read(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	columns, err := pairColumns(records.Columns())
	if err != nil {
		return nil, err
	}
	// The types say how to read the limits, and the limits then give the windows.
	untyped := make(core.Space, len(columns))
	for c := range columns {
		if options.Space == nil {
			columns[c].kind = columns[c].inferType(records)
		}
		untyped[c] = core.Axis{Name: columns[c].name, Type: columns[c].kind, Domain: core.Everything()}
	}
	typed, err := options.Resolve(untyped)
	if err != nil {
		return nil, err
	}
	for c := range columns {
		axis := &typed[typed.Index(columns[c].name)]
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if axis.Type == core.Text && options.Space == nil {
			return nil, fmt.Errorf(
				"column %q is text, which has no order; write conditions on it for --family sql", axis.Name)
		}
		if err := columns[c].read(records, axis, options.Space != nil); err != nil {
			return nil, err
		}
	}
	return build(columns, records.Len(), options)
}

// read reads the column's limits as values of an axis, which may be that of a saved model.
func (c *column) read(records core.Records, axis *core.Axis, saved bool) (err error) {
	c.kind = axis.Type
	if c.mins, err = readLimits(records, axis, c.minName, math.Inf(-1)); err != nil {
		return err
	}
	if c.maxes, err = readLimits(records, axis, c.maxName, math.Inf(1)); err != nil {
		return err
	}
	return c.placeBigIntegers(records, axis, saved)
}

// inferType guesses a column's type from its limits. It is Timestamp if any is an ISO date with
// a time of day, Date if any is an ISO date, and otherwise Real.
func (c *column) inferType(records core.Records) core.Type {
	kind := core.Real
	for _, title := range []string{c.minName, c.maxName} {
		if _, err := records.Numbers(title); err == nil {
			continue
		}
		cells, _ := records.Text(title) // reading the limits reports any error
		for _, cell := range cells {
			if !dates.IsISO(cell) {
				continue
			}
			if len(cell) > len(time.DateOnly) {
				return core.Timestamp
			}
			kind = core.Date
		}
	}
	return kind
}

// pairColumns finds each a_min and its a_max, in the order of the header.
func pairColumns(header []string) ([]column, error) {
	var columns []column
	for _, title := range header {
		cut := len(title) - len(minSuffix)
		if cut <= 0 {
			continue
		}
		name, suffix := title[:cut], title[cut:]
		isMin := strings.EqualFold(suffix, minSuffix)
		if !isMin && !strings.EqualFold(suffix, maxSuffix) {
			continue
		}
		c := slices.IndexFunc(columns, func(c column) bool { return strings.EqualFold(c.name, name) })
		if c < 0 {
			c = len(columns)
			columns = append(columns, column{name: name})
		}
		slot := &columns[c].maxName
		if isMin {
			slot = &columns[c].minName
		}
		if *slot != "" {
			return nil, fmt.Errorf("the header has column %q twice; keep one", title)
		}
		*slot = title
	}
	if len(columns) == 0 {
		return nil, errors.New("no column has limits; name them as a_min and a_max, or choose another family")
	}
	for _, c := range columns {
		const cure = "the header has %q but no %q; add it, with empty cells for no limit"
		if c.minName == "" {
			return nil, fmt.Errorf(cure, c.maxName, c.name+minSuffix)
		}
		if c.maxName == "" {
			return nil, fmt.Errorf(cure, c.minName, c.name+maxSuffix)
		}
	}
	return columns, nil
}

// readLimits reads the column with the given title. An empty cell becomes none.
func readLimits(records core.Records, axis *core.Axis, title string, none float64) ([]float64, error) {
	if isTime(axis) {
		return readTimes(records, axis, title, none)
	}
	limits, err := records.Numbers(title)
	for i, x := range limits {
		if math.IsNaN(x) {
			limits[i] = none
		}
	}
	return limits, err
}

func isTime(axis *core.Axis) bool { return axis.Type == core.Date || axis.Type == core.Timestamp }

func readTimes(records core.Records, axis *core.Axis, title string, none float64) ([]float64, error) {
	cells, err := records.Text(title)
	if err != nil {
		return nil, err
	}
	limits := make([]float64, len(cells))
	for i, cell := range cells {
		if cell == "" {
			limits[i] = none
			continue
		}
		x, err := literal.Parse(axis, cell)
		if err != nil {
			// The only numbers that may stand among times are the infinities.
			var notNumber error
			x, notNumber = strconv.ParseFloat(cell, 64)
			if notNumber != nil || !math.IsInf(x, 0) {
				return nil, &core.RangeError{Record: i, Column: title, Err: err}
			}
		}
		limits[i] = x
	}
	return limits, nil
}

// placeBigIntegers reads again, exactly, the limits that floats may have rounded, such as
// 64-bit ids, and gives each a coordinate of its own. A saved model's axis already lists the
// integers that have one.
func (c *column) placeBigIntegers(records core.Records, axis *core.Axis, saved bool) error {
	exact := make(map[*float64]int64)
	if err := readExactly(exact, records, axis, c.minName, c.mins); err != nil {
		return err
	}
	if err := readExactly(exact, records, axis, c.maxName, c.maxes); err != nil {
		return err
	}
	c.bigIntegers = axis.BigIntegers
	if !saved {
		c.bigIntegers = coord.KeepBig(slices.Collect(maps.Values(exact)))
	}
	big := coord.NewBigIntegers(c.bigIntegers)
	for limit, n := range exact {
		*limit = big.Place(n)
	}
	return nil
}

// readExactly records, under its address, the exact value of each limit that may have been rounded.
func readExactly(
	exact map[*float64]int64, records core.Records, axis *core.Axis, title string, limits []float64,
) error {
	mayBeRounded := func(x float64) bool { return coord.IsBig(x) && math.Abs(x) <= 1<<64 }
	if !slices.ContainsFunc(limits, mayBeRounded) {
		return nil
	}
	cells, err := records.Text(title)
	if err != nil {
		return err
	}
	parse := coord.ParseInteger
	if axis.Type == core.Timestamp {
		parse = literal.Micros
	}
	for i, x := range limits {
		if !mayBeRounded(x) {
			continue
		}
		if n, ok := parse(cells[i]); ok {
			exact[&limits[i]] = n
		} else if axis.Type == core.Integer {
			err := fmt.Errorf("%s is too large to tell from its neighbours; "+
				"write a 64-bit integer in plain digits, or make the column real", cells[i])
			return &core.RangeError{Record: i, Column: title, Err: err}
		}
	}
	return nil
}
