package queries

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/workload"
)

// A file has to be of some family. Unless the user names one, that is the model's own, or boxes.
// But a file that this family cannot read chooses the one whose declared columns it has.
//
// Mostly the first family simply tries, and fails. Boxes and sql cannot be left to try, since they
// would take nearly any file for a table of counts, with polygons for its categories.

// Recognise returns the family for a file that is about to be read as boxes or as sql. Any other
// family it returns as it is. The space is that of a model, or nil.
func (r *Reader) Recognise(
	ctx context.Context, kind core.Kind, file *workload.File, space core.Space,
) (core.Kind, error) {
	if kind.Name != family.Boxes && kind.Name != family.Conditions {
		return kind, nil
	}
	// A feature's properties may happen to be named "where" or "temp_max".
	if !file.IsGeoJSON() && (file.HasConditions() || file.HasLimits()) {
		return kind, nil
	}
	name, mark := r.likeliest(family.Shipped(), kind, file, space)
	shapes := file.ShapeColumn()
	switch {
	case name == "" && shapes == "", r.hasCategories(file, space):
		return kind, nil
	case name == "":
		return kind, fmt.Errorf("%s: the column %q holds polygons; name it wkt or geometry", file.Name(), shapes)
	case r.FamilyGiven && mark == shapes:
		return kind, fmt.Errorf("%s: the column %q holds polygons, which the family %s cannot read; leave out --family",
			file.Name(), shapes, kind.Name)
	case r.FamilyGiven:
		return kind, nil
	}
	return r.open(ctx, name, mark, file)
}

// hasCategories reports whether the user or the model names a column in which the file has text.
// The file is then a table of counts by that column, whatever else it has.
func (r *Reader) hasCategories(file *workload.File, space core.Space) bool {
	named := Among(file.PlainColumns(), slices.Concat(r.Columns, space.Names()))
	return slices.ContainsFunc(named, func(column string) bool {
		cells, _ := file.Text(column) // a fault shows again when the file is read
		isText := func(cell string) bool { return cell != "" && !sheet.IsNumber(cell) }
		return column != file.ShapeColumn() && slices.ContainsFunc(cells, isText)
	})
}

// rescue returns the family for a file that another family has refused, with that refusal.
// If there is none, it returns the refusal. Only now are other plugins started, to ask for their columns.
func (r *Reader) rescue(
	ctx context.Context, kind core.Kind, file *workload.File, space core.Space, refusal error,
) (core.Kind, error) {
	if r.FamilyGiven || ctx.Err() != nil || HasOwnColumns(kind, file) && !file.IsGeoJSON() {
		return kind, refusal
	}
	name, mark := r.likeliest(family.Shipped(), kind, file, space)
	if name == "" && !HasOwnColumns(kind, file) {
		name, mark = r.likeliest(family.Others(ctx), kind, file, space)
	}
	if name == "" {
		return kind, refusal
	}
	return r.open(ctx, name, mark, file)
}

// KindBeside returns the family of new queries that are to be read beside a workload of some family.
// The user's choice is of the workload's family, so it does not hold for queries without its columns.
func (r *Reader) KindBeside(
	ctx context.Context, kind core.Kind, file *workload.File, space core.Space,
) (core.Kind, error) {
	isTable := kind.Name == family.Conditions && (file.HasLimits() || r.hasCategories(file, space))
	if !file.IsGeoJSON() && (HasOwnColumns(kind, file) || file.HasConditions() || isTable) {
		return kind, nil
	}
	name, mark := r.likeliest(family.Shipped(), kind, file, space)
	if name == "" {
		return kind, nil
	}
	return r.open(ctx, name, mark, file)
}

// likeliest returns the candidate that has the most of its columns in a file, and the column that
// marks it. It returns "" if there is none, or if the first family suits as well, or in a tie.
func (r *Reader) likeliest(
	candidates []core.Kind, first core.Kind, file *workload.File, space core.Space,
) (name, mark string) {
	// A mark says nothing if it is a column of the table, or if it promises shapes and has none.
	columns := slices.DeleteFunc(file.Columns(), func(column string) bool {
		return Has(sheet.ShapeNames, column) && column != file.ShapeColumn()
	})
	marks := slices.DeleteFunc(slices.Clone(columns), func(column string) bool {
		return Has(space.Names(), column) || Has(r.Columns, column)
	})
	best := 0.0
	for _, kind := range candidates {
		own := Among(marks, family.Marks(kind))
		score := float64(family.Match(kind, func(column string) bool { return Has(columns, column) }))
		switch {
		case kind.Name == family.Boxes && !file.IsGeoJSON(): // which any column of limits marks
			own, score = words.Lacking(file.PlainColumns(), columns), 1
		case slices.Contains(own, file.ShapeColumn()):
			score += 0.5 // which breaks a tie, since the cells show what the column is
		}
		switch {
		case len(own) == 0 || score < best || family.TakesConditions(kind):
		case score == best || kind.Name == first.Name:
			name, best = "", score
		default:
			name, mark, best = kind.Name, own[0], score
		}
	}
	return name, mark
}

// open starts the family that a file has chosen. It runs until [Reader.Close].
func (r *Reader) open(ctx context.Context, name, mark string, file *workload.File) (core.Kind, error) {
	choice := family.Choice{Name: name, Timeout: r.PluginTimeout}
	if !choice.Available() {
		return core.Kind{}, fmt.Errorf("%s: the column %q needs the plugin selfit-family-%s, which is not installed; "+
			"it comes with selfit, so put it in the same folder, or on PATH", file.Name(), mark, name)
	}
	kind, release, err := choice.Open(ctx)
	if err != nil {
		return kind, err
	}
	r.releases = append(r.releases, release)
	r.Log.Notef("%s has the column %q, so its family is %s", file.Name(), mark, name)
	return kind, nil
}

// Close ends the plugins that files have chosen.
func (r *Reader) Close() {
	for _, release := range r.releases {
		release()
	}
	r.releases = nil
}
