package queries

import (
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// This file lets a file's header choose its family. A file chooses sql if it has a column
// where, or if it is a table of counts, whose rows then become conditions.

// mayChoose reports whether the file, and not the user, decides between boxes and conditions.
func (r *Reader) mayChoose(kind core.Kind) bool {
	return kind.Name == family.Conditions || kind.Name == family.Boxes && !r.FamilyGiven
}

// Choose returns the family for some queries, and the queries in that family's form. The
// space is that of the model that they are put to, if there is one.
func (r *Reader) Choose(kind core.Kind, file *workload.File, space core.Space) (core.Kind, *workload.File, error) {
	if file.HasConditions() {
		if !family.TakesConditions(kind) && !r.FamilyGiven && !HasOwnColumns(kind, file) {
			kind = sql.Kind()
		}
		return kind, file, nil
	}
	if kind.Name != family.Conditions || file.HoldsSQL() {
		return kind, file, nil
	}
	// The family is sql, but the file has limits or categories, which must become conditions.
	categories := file.PlainColumns()
	if space != nil {
		categories = Among(categories, space.Names())
	} else {
		categories = slices.DeleteFunc(categories, workload.IsCountName)
	}
	if len(categories) == 0 && !file.HasLimits() {
		return kind, file, nil
	}
	file, err := file.AsConditions(categories)
	return kind, file, err
}

// HasOwnColumns reports whether a file has the columns that mark a family.
func HasOwnColumns(kind core.Kind, file *workload.File) bool {
	if kind.Name == family.Boxes {
		return file.HasLimits()
	}
	return len(Among(file.Columns(), family.Marks(kind))) > 0
}

// chooseForWorkload is [Reader.Choose] for a labelled file, which may be a table of counts.
func (r *Reader) chooseForWorkload(
	kind core.Kind, file *workload.File, table workload.TableOptions,
) (core.Kind, *workload.File, error) {
	boxes := kind.Name == family.Boxes
	if file.HasConditions() || !boxes && kind.Name != family.Conditions {
		return r.Choose(kind, file, nil)
	}
	if file.HasLabels() && file.HasLimits() {
		return r.chooseForLimits(kind, file, table)
	}
	if !r.mayChoose(kind) {
		return kind, file, nil
	}
	table.Certain = table.Certain || file.HasLabels() && (!boxes || r.Columns != nil)
	converted, isTable, err := file.AsTable(table)
	switch {
	case isTable || err != nil:
		return sql.Kind(), converted, err
	case file.LooksLikeCounts(): // with labels that do not suit it, of which the next steps tell
		kind = sql.Kind()
	}
	return r.Choose(kind, file, nil)
}

// chooseForLimits looks at a workload's plain columns. They are categories if they are part of its
// queries, as region is in "region,age_min,age_max,rows". Others are notes, such as a query's number.
func (r *Reader) chooseForLimits(
	kind core.Kind, file *workload.File, table workload.TableOptions,
) (_ core.Kind, _ *workload.File, err error) {
	boxes := kind.Name == family.Boxes
	categories := file.PlainColumns()
	if r.Columns != nil {
		categories = Among(categories, r.Columns)
	} else if boxes {
		if categories, err = file.Categories(); err != nil {
			return kind, nil, err
		}
	}
	switch {
	case len(categories) == 0 && boxes:
		file.InferTotalRows(nil)
		return kind, file, nil
	case !r.mayChoose(kind):
		return kind, nil, fmt.Errorf("%s: the family %s would ignore %s, without which different rows are one query; "+
			"pass --family sql, or --columns with only the columns that have limits",
			file.Name(), kind.Name, words.SomeOf(categories))
	case boxes:
		r.Log.Warnf("%s: rows with the same limits differ in %s, so the family is sql, "+
			"with such columns as categories; --columns chooses others", file.Name(), words.SomeOf(categories))
	}
	if len(categories) > 0 {
		table.Columns, table.Certain = categories, true
		if converted, isTable, err := file.AsTable(table); isTable || err != nil {
			return sql.Kind(), converted, err
		}
	}
	file.InferTotalRows(categories)
	file, err = file.AsConditions(categories)
	return sql.Kind(), file, err
}
