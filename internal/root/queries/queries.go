// Package queries turns users' files into a family's ranges. Where the user named no family,
// it lets the file choose one, and it keeps account of the queries that are skipped.
package queries

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// Reader holds what the user said about files of queries.
type Reader struct {
	// Format says how a file is written. Its warnings go to Log.
	Format workload.Options
	// FamilyGiven says that the user chose the family, so that no file may choose another.
	FamilyGiven bool
	// Columns picks the coordinates, and Across names the column that each cross-tabulation is across.
	Columns, Across []string
	// Table has the choices about tables of counts, other than Columns and Across.
	Table           workload.TableOptions
	SkipUnsupported bool
	// PluginTimeout is for the plugin that a file may choose.
	PluginTimeout time.Duration
	Log           *message.Log

	// releases end the families that files have chosen.
	releases []func()
}

// Set is a file and the ranges that it describes.
type Set struct {
	// Kind differs from the one that was asked for if the file chose another.
	Kind   core.Kind
	File   *workload.File
	Ranges core.RangeFamily
	// Skipped lists the file's records that have no range, in order.
	Skipped []int

	reader *Reader
}

// Kept returns the file without the skipped records, so that record i describes range i.
func (s *Set) Kept() *workload.File { return s.File.Without(s.Skipped) }

// Labels returns the selectivity of each range.
func (s *Set) Labels() (workload.Labels, error) {
	if s.File.HasRegions() {
		if err := s.reader.findCounts(s.File); err != nil {
			return workload.Labels{}, err
		}
	}
	if len(s.Skipped) == 0 {
		return s.File.Labels()
	}
	return s.Kept().Labels()
}

// ReadFile reads a file's records, and makes no ranges of them yet.
func (r *Reader) ReadFile(ctx context.Context, input Input) (*workload.File, error) {
	return r.readFile(ctx, input, false)
}

func (r *Reader) readFile(ctx context.Context, input Input, mayBeTable bool) (*workload.File, error) {
	content, closeFile, err := input.Open()
	if err != nil {
		return nil, err
	}
	defer closeFile()
	format := r.Format
	format.Tables = mayBeTable
	format.Warn = r.Log.Warn
	return workload.Read(ctx, input.String(), content, format)
}

// ReadWorkload reads the ranges in one labelled file or more. It also returns the options that
// it read them with, in which the hints' dates have become domains.
func (r *Reader) ReadWorkload(
	ctx context.Context, kind core.Kind, hints Hints, inputs []Input,
) (*Set, core.ReadOptions, error) {
	kind, file, err := r.readWorkloadFiles(ctx, kind, hints.Space, inputs)
	if err != nil {
		return nil, core.ReadOptions{}, err
	}
	hints.Columns = r.Columns
	if hints.Types, err = hints.typesOfWorkload(ctx, kind, file); err != nil {
		return nil, core.ReadOptions{}, err
	}
	options, err := hints.Resolve(ctx, kind, file)
	if err != nil {
		return nil, options, err
	}
	set, err := r.Build(ctx, kind, file, options)
	if err == nil && set.File.HasRegions() {
		err = r.labelRegions(ctx, set)
	}
	return set, options, err
}

// ReadForModel reads queries that are put to a model, in the given space. The model has the
// table's size, or 0, and its columns tell which one a cross-tabulation is across.
func (r *Reader) ReadForModel(
	ctx context.Context, kind core.Kind, space core.Space, totalRows int64, input Input,
) (*Set, error) {
	file, err := r.readFile(ctx, input, kind.Name == family.Conditions)
	if err != nil {
		return nil, err
	}
	useCountColumn(file, space)
	if kind, err = r.Recognise(ctx, kind, file, space); err != nil {
		return nil, err
	}
	if kind.Name == family.Conditions {
		if file, err = r.asTableForModel(file, space, totalRows); err != nil {
			return nil, err
		}
	}
	file.AssumeTotalRows(totalRows)
	return r.Build(ctx, kind, file, core.ReadOptions{Space: space})
}

// Build makes a file's ranges, in the family that suits the file. It warns of the family's
// guesses, and of the columns and the queries that it leaves out.
func (r *Reader) Build(
	ctx context.Context, kind core.Kind, file *workload.File, options core.ReadOptions,
) (*Set, error) {
	if options.Space != nil {
		useCountColumn(file, options.Space)
	}
	kind, file, err := r.Choose(kind, file, options.Space)
	if err != nil {
		return nil, err
	}
	set, err := r.Ranges(ctx, kind, file, options)
	if err != nil {
		if kind, err = r.rescue(ctx, kind, file, options.Space, err); err == nil {
			set, err = r.Ranges(ctx, kind, file, options)
		}
	}
	if err != nil {
		return nil, err
	}
	if guesser, ok := core.As[core.Guesser](set.Ranges); ok {
		for _, guess := range guesser.Guesses() {
			r.Log.Warnf("%s: %s", file.Name(), guess)
		}
	}
	// Regions come with many properties, which nobody expects to be used.
	if unused := file.Unused(); len(unused) > 0 && r.Columns == nil && !file.HasRegions() && !file.IsGeoJSON() {
		r.Log.Warnf("%s: ignoring %s that the family %s does not use: %s",
			file.Name(), words.Counted(len(unused), "column", "columns"), kind.Name, words.SomeOf(unused))
	}
	return set, nil
}

// useCountColumn takes a column such as "count" for the labels, unless a model has one of that name.
func useCountColumn(file *workload.File, space core.Space) {
	if !slices.ContainsFunc(Among(file.Columns(), space.Names()), workload.IsCountName) {
		file.UseCountColumn()
	}
}

// Ranges makes a file's ranges in just the given family, and warns only of skipped queries.
func (r *Reader) Ranges(
	ctx context.Context, kind core.Kind, file *workload.File, options core.ReadOptions,
) (*Set, error) {
	options.Columns = r.Columns
	var faults []*core.RangeError
	// Keeping only the most used expressions means skipping the queries on the others, even
	// without SkipUnsupported.
	limitsDerived := options.MaxDerived > 0 && kind.Name == family.Conditions
	if r.SkipUnsupported || limitsDerived {
		options.Skip = func(fault *core.RangeError) { faults = append(faults, fault) }
	}
	ranges, err := family.WithNulls(kind).Read(ctx, file, options)
	if err == nil && !r.SkipUnsupported {
		err = firstRefusal(faults)
	}
	if err != nil {
		return nil, r.withCure(err, kind, file)
	}
	if kept := file.Len() - len(faults); ranges.Len() != kept {
		return nil, fmt.Errorf("%s: the family %s made %d ranges of %d queries",
			file.Name(), kind.Name, ranges.Len(), kept)
	}
	set := &Set{Kind: kind, File: file, Ranges: ranges, reader: r}
	if len(faults) == 0 {
		return set, nil
	}
	first := file.Locate(faults[0])
	if ranges.Len() == 0 {
		return nil, fmt.Errorf("every query is unsupported; the first is at %w", first)
	}
	for _, fault := range faults {
		set.Skipped = append(set.Skipped, fault.Record)
	}
	slices.Sort(set.Skipped)
	r.Log.Warnf("skipped %d of %d queries as unsupported; the first is at %v", len(faults), file.Len(), first)
	return set, nil
}

// firstRefusal returns the first fault that is not owed to the limit on derived columns, or nil.
func firstRefusal(faults []*core.RangeError) error {
	for _, fault := range faults {
		if !errors.Is(fault, sql.ErrTooManyDerived) {
			return fault
		}
	}
	return nil
}

// withCure adds to a family's failure its place in the file, and the flag that may cure it.
func (r *Reader) withCure(cause error, kind core.Kind, file *workload.File) error {
	located := file.Locate(cause)
	if errors.Is(cause, core.ErrUnsupported) && !strings.Contains(located.Error(), "--skip-unsupported") {
		return fmt.Errorf("%w (--skip-unsupported leaves such queries out)", located)
	}
	if _, oneRecord := errors.AsType[*core.RangeError](cause); oneRecord || r.FamilyGiven {
		return located
	}
	if !file.HasLabels() && !file.HasLimits() && !file.HasConditions() && kind.Name == family.Boxes {
		return fmt.Errorf("%w (if this is a table of counts, pass --count COLUMN, or --across NAME if it is wide)", located)
	}
	return located
}

// Among returns the names that match one of the others, as a file's headings are matched.
func Among(names, others []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !Has(others, name) })
}

// Has reports whether one of the names matches a name, as a file's headings are matched.
func Has(names []string, name string) bool {
	folded := sheet.Fold(name)
	return slices.ContainsFunc(names, func(other string) bool { return sheet.Fold(other) == folded })
}

// RangeColumns returns the positions in a file's header of the columns that its family has
// read. They describe the ranges, where the others hold labels or notes.
func RangeColumns(file *workload.File) []int {
	columns, unused := file.Columns(), file.Unused()
	var positions []int
	for c, name := range file.Header() {
		if slices.Contains(columns, name) && !slices.Contains(unused, name) {
			positions = append(positions, c)
		}
	}
	return positions
}

// InCondition words a family's failure to read one lone condition, which has no file or line.
func InCondition(err error) error {
	if fault, ok := errors.AsType[*core.RangeError](err); ok {
		err = fault.Err
	}
	return fmt.Errorf("--where: %w", err)
}
