package semialgebraic

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins/internal/formula"
)

// maxColumns limits the columns that a workload's formulas name in all.
const maxColumns = 1000

func read(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	texts, err := records.Text(whereColumn)
	if err != nil {
		return nil, err
	}
	f := new(family)
	axes := axisNumbering{space: options.Space, fixed: options.Space != nil}
	var distinct []*formula.Formula
	firsts := make(map[string]int)
	for record, text := range texts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if first, seen := firsts[text]; seen {
			f.formulas, f.firsts = append(f.formulas, f.formulas[first]), append(f.firsts, first)
			continue
		}
		known := len(axes.space)
		parsed, err := formula.Parse(text, axes.find)
		if err != nil {
			bad := &core.RangeError{Record: record, Column: whereColumn, Err: err}
			if options.Skip == nil || !errors.Is(err, core.ErrUnsupported) {
				return nil, bad
			}
			options.Skip(bad)
			axes.space = axes.space[:known]
			continue
		}
		firsts[text] = len(f.formulas)
		f.formulas, f.firsts, distinct = append(f.formulas, parsed), append(f.firsts, len(f.formulas)), append(distinct, parsed)
	}
	if len(axes.space) == 0 && len(distinct) > 0 {
		return nil, errors.New("no formula names a column; write one such as x^2 + y^2 <= 4")
	}
	if !axes.fixed {
		if err := suggestWindows(ctx, axes.space, distinct); err != nil {
			return nil, err
		}
	}
	if f.space, err = options.Resolve(axes.space); err != nil {
		return nil, err
	}
	for _, parsed := range distinct {
		if k := slices.IndexFunc(parsed.Axes(), func(j int) bool { return f.space[j].Type == core.Text }); k >= 0 {
			return nil, fmt.Errorf("column %q holds text, which has no arithmetic; use the sql family", f.space[parsed.Axes()[k]].Name)
		}
		parsed.Bind(f.space)
	}
	f.sharesEdges = formula.Link(distinct)
	return f, nil
}

// axisNumbering numbers columns in the order that formulas name them, unless the
// space is fixed by a model.
type axisNumbering struct {
	space core.Space
	fixed bool
}

func (n *axisNumbering) find(name string) (int, error) {
	switch j := n.space.Index(name); {
	case j >= 0:
		return j, nil
	case n.fixed:
		return 0, fmt.Errorf("the model has no column %q; its columns are %q", name, n.space.Names())
	case len(n.space) == maxColumns:
		return 0, fmt.Errorf("the formulas name more than %d columns; use fewer", maxColumns)
	}
	n.space = append(n.space, core.Axis{Name: name, Domain: core.Everything()})
	return len(n.space) - 1, nil
}
