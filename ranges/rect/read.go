package rect

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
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
	for c := range columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if columns[c].mins, err = readLimits(records, columns[c].minName, math.Inf(-1)); err != nil {
			return nil, err
		}
		if columns[c].maxes, err = readLimits(records, columns[c].maxName, math.Inf(1)); err != nil {
			return nil, err
		}
	}
	return build(columns, records.Len(), options)
}

// pairColumns finds each a_min and its a_max, in the order of the header.
func pairColumns(header []string) ([]column, error) {
	var columns []column
	for _, title := range header {
		cut := len(title) - len(minSuffix)
		if cut <= 0 {
			continue
		}
		name, isMin := title[:cut], strings.EqualFold(title[cut:], minSuffix)
		if !isMin && !strings.EqualFold(title[cut:], maxSuffix) {
			continue
		}
		c := slices.IndexFunc(columns, func(c column) bool { return strings.EqualFold(c.name, name) })
		if c < 0 {
			c, columns = len(columns), append(columns, column{name: name})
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

func readLimits(records core.Records, title string, none float64) ([]float64, error) {
	limits, err := records.Numbers(title)
	for i, x := range limits {
		if math.IsNaN(x) {
			limits[i] = none
		}
	}
	return limits, err
}
