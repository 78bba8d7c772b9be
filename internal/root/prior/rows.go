package prior

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/internal/root/table"
	"github.com/selfit-dev/selfit/workload"
)

// ErrIsWorkload says that a file describes ranges and their sizes, as a table of counts does.
// Its rows are then no sample, and it must be fitted to give a prior.
var ErrIsWorkload = errors.New("the file is a table of counts")

// workloadColumns are the names that no sample of rows is expected to have.
var workloadColumns = []string{"where", "selectivity", "rows", "total_rows"}

// OfRows returns the rows of a table as a prior for a workload with the given space. A column
// of counts, if there is one, weighs them.
func OfRows(ctx context.Context, name string, t *table.Table, like core.Space) (*Prior, error) {
	plane, onMap := earth.PlaneOf(like)
	arePlaces := onMap && hasAll(t.Header(), like[plane.X].Name, like[plane.Y].Name)
	areRegions := onMap && !arePlaces && slices.ContainsFunc(t.Header(), func(name string) bool {
		return slices.Contains(sheet.ShapeNames, sheet.Fold(name))
	})
	if areRegions || isWorkload(t.Header(), like) {
		return nil, ErrIsWorkload
	}
	space, points, err := t.Rows(ctx, like)
	if err != nil {
		// A table of counts has bands such as "0-4" where the workload has numbers.
		if slices.ContainsFunc(t.Header(), workload.IsCountName) {
			return nil, ErrIsWorkload
		}
		return nil, err
	}
	counts := slices.IndexFunc(space, func(axis core.Axis) bool {
		return workload.IsCountName(axis.Name) && like.Index(axis.Name) < 0
	})
	if counts < 0 {
		if isCrossTabulation(space, points, like) {
			return nil, ErrIsWorkload
		}
		var rows tally
		for p := range points.Len() {
			rows.add(points.At(p), 1)
		}
		return &Prior{name, space, rows.distribution()}, nil
	}

	others := slices.Delete(slices.Clone(space), counts, counts+1)
	// Text may hold totals, bands and masked cells, which only the reader of tables knows. But a
	// table never has one cell twice, and a sample with weights mostly does.
	if !arePlaces && slices.ContainsFunc(space, isText) && allDifferent(points, func(j int) bool { return j != counts }) {
		return nil, ErrIsWorkload
	}
	rows, err := weigh(points, counts, &space[counts])
	if err != nil {
		return nil, t.Locate(err)
	}
	return &Prior{name, others, rows}, nil
}

func hasAll(header []string, names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool {
		_, err := sheet.Find(header, name)
		return err != nil
	})
}

func isText(axis core.Axis) bool { return axis.Type == core.Text }

// isWorkload reports whether a header has a column that only a workload would have, or is
// headed by categories, as a cross-tabulation is.
func isWorkload(header []string, like core.Space) bool {
	return slices.ContainsFunc(header, func(name string) bool {
		folded := sheet.Fold(name)
		isLimit := strings.HasSuffix(folded, "_min") && like.Index(strings.TrimSuffix(folded, "_min")) >= 0
		isCategory := slices.ContainsFunc(like, func(a core.Axis) bool { return slices.Contains(a.Categories, name) })
		return like.Index(name) < 0 && (isLimit || isCategory || slices.Contains(workloadColumns, folded))
	})
}

// isCrossTabulation reports whether some rows look like these, in which the first columns tell
// the rows apart, and the rest are numbers that the workload does not name:
//
//	class,female,male
//	first,145,180
//	crew,23,862
func isCrossTabulation(space core.Space, points core.Points, like core.Space) bool {
	keys := len(space)
	for keys > 0 && space[keys-1].Type <= core.Integer && like.Index(space[keys-1].Name) < 0 {
		keys--
	}
	const fewestHeadings = 2
	return keys > 0 && len(space)-keys >= fewestHeadings && keys < len(like.Visible()) &&
		allDifferent(points, func(j int) bool { return j < keys })
}

// allDifferent reports whether no two points agree on all the chosen axes.
func allDifferent(points core.Points, chosen func(axis int) bool) bool {
	var rows tally
	var row []float64
	for p := range points.Len() {
		row = row[:0]
		for j, x := range points.At(p) {
			if chosen(j) {
				row = append(row, x)
			}
		}
		rows.add(row, 1)
	}
	return rows.len() == points.Len()
}

// weigh takes one axis out of some points, and uses it as their weights.
func weigh(points core.Points, counts int, axis *core.Axis) (core.Distribution, error) {
	if axis.Type > core.Integer {
		return core.Distribution{}, fmt.Errorf("column %q weighs the rows, so it must hold only numbers", axis.Name)
	}
	var rows tally
	var row []float64
	for p := range points.Len() {
		point := points.At(p)
		if point[counts] < 0 { // as NULL is
			return core.Distribution{}, &core.RangeError{Record: p, Column: axis.Name,
				Err: errors.New("the row's weight is missing or negative; write a number of at least 0")}
		}
		row = append(append(row[:0], point[:counts]...), point[counts+1:]...)
		rows.add(row, point[counts])
	}
	if rows.len() == 0 {
		return core.Distribution{}, fmt.Errorf("column %q weighs every row 0; give some a weight", axis.Name)
	}
	return rows.distribution(), nil
}
