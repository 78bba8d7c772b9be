package semialgebraic

import (
	"context"
	"errors"
	"fmt"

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
			f.formulas = append(f.formulas, f.formulas[first])
			f.firsts = append(f.firsts, first)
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
			axes.space = axes.space[:known] // forget the columns that only this formula named
			continue
		}
		firsts[text] = len(f.formulas)
		f.firsts = append(f.firsts, len(f.formulas))
		f.formulas = append(f.formulas, parsed)
		distinct = append(distinct, parsed)
	}
	if f.space, err = axes.resolve(ctx, distinct, options); err != nil {
		return nil, err
	}
	if err := bind(distinct, f.space); err != nil {
		return nil, err
	}
	f.sharesEdges = formula.Link(distinct)
	return f, nil
}

// bind readies the formulas for their space, in which they may name only numeric axes.
func bind(formulas []*formula.Formula, space core.Space) error {
	for _, f := range formulas {
		for _, j := range f.Axes() {
			if space[j].Type == core.Text {
				return fmt.Errorf("column %q holds text, which has no arithmetic; use the sql family", space[j].Name)
			}
		}
		f.Bind(space)
	}
	return nil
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

// resolve returns the final space, once all the formulas have been parsed.
func (n *axisNumbering) resolve(
	ctx context.Context, formulas []*formula.Formula, options core.ReadOptions,
) (core.Space, error) {
	if len(n.space) == 0 && len(formulas) > 0 {
		return nil, errors.New("no formula names a column; write one such as x^2 + y^2 <= 4")
	}
	if !n.fixed {
		if err := suggestWindows(ctx, n.space, formulas); err != nil {
			return nil, err
		}
	}
	return options.Resolve(n.space)
}
