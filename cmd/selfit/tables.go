package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// This file lets a file's header choose the family sql: by a column where, or by being a
// table of counts, whose rows become conditions.

// defaultAcross names the column whose values head a wide table's columns.
const defaultAcross = "category"

// mayChoose reports whether the file, and not the user, decides between boxes and conditions.
func (f *rangeFlags) mayChoose(kind core.Kind) bool {
	return kind.Name == conditionFamily || kind.Name == defaultFamily && !f.family.given()
}

// readTables reads one workload of any family, or several that are for sql or can be.
func (f *rangeFlags) readTables(cmd *cobra.Command, kind core.Kind, paths []string) (core.Kind, *workload.File, error) {
	if len(paths) > 1 && !f.mayChoose(kind) {
		return kind, nil, usageErrorf("several files fit together only as conditions or tables of counts, and not in the family %s; join them", kind.Name)
	}
	files, across := make([]*workload.File, len(paths)), slices.Clone(f.across)
	var seen []string // the headings of the wide tables so far
	for i, path := range paths {
		file, err := f.file.read(cmd, path)
		if err != nil {
			return kind, nil, err
		}
		file.UseCountColumn()
		if f.mayChoose(kind) && (file.LooksWide() || len(across) > 0 && !file.HasLabels()) {
			// Tables with the same headings are across the same column.
			name, headings := "", strings.Join(slices.Sorted(slices.Values(file.Header()[1:])), "\x00")
			if !slices.Contains(seen, headings) {
				seen = append(seen, headings)
			}
			if len(across) > 0 {
				name, across = across[0], across[min(1, len(across)-1):]
			}
			fallback := strings.TrimSuffix(defaultAcross+"_"+strconv.Itoa(1+slices.Index(seen, headings)), "_1")
			if file, err = file.Long(name, fallback); err != nil {
				return kind, nil, err
			}
			kind = sql.Kind()
		}
		if len(paths) > 1 {
			kind = sql.Kind()
		}
		if kind, files[i], err = f.labelled(cmd, kind, file); err != nil {
			return kind, nil, err
		}
	}
	if len(files) == 1 {
		return kind, files[0], nil
	}
	file, err := workload.Join(files...)
	return kind, file, err
}

// readForModel reads queries that are put to a model, which knows the table's size, and
// the column that a wide table is across.
func (f *rangeFlags) readForModel(cmd *cobra.Command, kind core.Kind, m *model.Model, path string) (*workload.File, error) {
	file, err := f.file.read(cmd, path)
	if err != nil {
		return nil, err
	}
	file.AssumeTotalRows(m.TotalRows)
	header := file.Header()
	if kind.Name != conditionFamily || slices.ContainsFunc(header, workload.IsCountName) || len(among(header[len(header)-1:], m.Space.Names())) > 0 || !file.LooksWide() {
		return file, nil
	}
	across := slices.DeleteFunc(m.Space.Visible(), func(axis core.Axis) bool {
		return len(among(header, []string{axis.Name})) > 0 || axis.Type == core.Text && len(among(header, axis.Categories)) == 0
	})
	if len(across) == 1 {
		return file.Long(across[0].Name, "")
	}
	return file.Long("", defaultAcross)
}

// labelled returns the family for a workload, and the workload in that family's form.
func (f *rangeFlags) labelled(cmd *cobra.Command, kind core.Kind, file *workload.File) (core.Kind, *workload.File, error) {
	if file.HasConditions() || kind.Name != conditionFamily && kind.Name != defaultFamily {
		return f.choose(kind, file, nil)
	}
	categories, err := f.categories(kind, file)
	if err != nil {
		return kind, nil, err
	}
	if len(categories) > 0 && !f.mayChoose(kind) {
		return kind, nil, fmt.Errorf("%s: the family %s would ignore %s, without which different rows are one query; pass --family sql, or --columns with only the columns that have limits",
			file.Name(), kind.Name, someOf(categories))
	}
	file.InferTotalRows(categories)
	if len(categories) == 0 && (kind.Name == defaultFamily || !file.HasLimits()) {
		return kind, file, nil
	}
	if kind.Name == defaultFamily && file.HasLimits() {
		warnf(cmd, "%s: rows with the same limits differ in %s, so the family is sql, with such columns as categories; --columns chooses others", file.Name(), someOf(categories))
	}
	file, err = file.AsConditions(categories)
	return sql.Kind(), file, err
}

// categories returns the plain columns that are part of a workload's queries.
func (f *rangeFlags) categories(kind core.Kind, file *workload.File) ([]string, error) {
	switch plain := file.PlainColumns(); {
	case f.columns != nil:
		return among(plain, f.columns), nil
	case !file.HasLimits() && (!f.mayChoose(kind) || !file.LooksLikeCounts() && (kind.Name != conditionFamily || file.HoldsSQL())):
		return nil, nil
	case !file.HasLimits() || kind.Name == conditionFamily:
		return plain, nil
	}
	return file.Categories()
}

// choose returns the family for some queries, and the queries in that family's form. The
// space is that of the model that they are put to, if there is one.
func (f *rangeFlags) choose(kind core.Kind, file *workload.File, space core.Space) (core.Kind, *workload.File, error) {
	switch {
	case file.HasConditions():
		if kind.Columns != conditionColumn && !f.family.given() && !hasOwnColumns(kind, file) {
			kind = sql.Kind()
		}
	case kind.Name == conditionFamily && !file.HoldsSQL():
		categories := file.PlainColumns()
		if space != nil {
			categories = among(categories, space.Names())
		} else {
			categories = slices.DeleteFunc(categories, workload.IsCountName)
		}
		if len(categories) > 0 || file.HasLimits() {
			file, err := file.AsConditions(categories)
			return kind, file, err
		}
	}
	return kind, file, nil
}

// hasOwnColumns reports whether a file with a column where also suits a family as it is.
func hasOwnColumns(kind core.Kind, file *workload.File) bool {
	if kind.Name == defaultFamily {
		return file.HasLimits()
	}
	return len(among(file.Columns(), []string{kind.Columns[strings.LastIndex(kind.Columns, ",")+1:]})) > 0
}

// among returns the names that match one of the others.
func among(names, others []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.ContainsFunc(others, func(other string) bool { return sheet.Fold(other) == sheet.Fold(name) })
	})
}
