package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// rangeFlags are the flags that turn a file into a family's ranges.
type rangeFlags struct {
	file            readFlags
	family          familyFlags
	columns, across []string
	skipUnsupported bool
}

// register adds the flags. The fallback is how the help describes the default
// family.
func (f *rangeFlags) register(cmd *cobra.Command, fallback string) {
	f.file.register(cmd)
	f.family.register(cmd, fallback)
	cmd.Flags().StringSliceVar(&f.columns, "columns", nil, "the coordinates, as `a,b`, where any column could be one (ball, halfspace)")
	cmd.Flags().BoolVar(&f.skipUnsupported, "skip-unsupported", false, "count and skip the queries that the family cannot model")
	completeWith(cmd, "columns")
}

// queries is a file and the ranges that it describes.
type queries struct {
	kind   core.Kind
	file   *workload.File
	ranges core.RangeFamily
	// skipped lists the records that have no range, in order.
	skipped []int
}

// readWorkload reads the ranges in one file or more. It completes options.Domains with those
// that are written as dates or times.
func (f *rangeFlags) readWorkload(cmd *cobra.Command, kind core.Kind, path string, options core.ReadOptions, timeDomains []string, more ...string) (*queries, error) {
	kind, file, err := f.readTables(cmd, kind, append([]string{path}, more...))
	if err != nil {
		return nil, err
	}
	options.Columns = f.columns
	if err := completeDomains(cmd.Context(), kind, file, options, timeDomains); err != nil {
		return nil, err
	}
	return f.build(cmd, kind, file, options)
}

// completeDomains adds the domains whose meaning depends on their column's type, which
// a family infers only by reading.
func completeDomains(ctx context.Context, kind core.Kind, file *workload.File, options core.ReadOptions, timeDomains []string) error {
	if len(timeDomains) == 0 {
		return nil
	}
	trial := options
	trial.Skip, trial.Domains = func(*core.RangeError) {}, nil
	ranges, err := kind.Read(ctx, file, trial)
	if err != nil {
		return file.Locate(err)
	}
	return addTimeDomains(options, timeDomains, ranges.Space())
}

// build reads a file's ranges, and warns of whatever it leaves out.
func (f *rangeFlags) build(cmd *cobra.Command, kind core.Kind, file *workload.File, options core.ReadOptions) (*queries, error) {
	if options.Space != nil && !slices.ContainsFunc(among(file.Columns(), options.Space.Names()), workload.IsCountName) {
		file.UseCountColumn()
	}
	kind, file, err := f.choose(kind, file, options.Space)
	if err != nil {
		return nil, err
	}
	q, err := f.read(cmd, kind, file, options)
	if unused := file.Unused(); err == nil && len(unused) > 0 && f.columns == nil {
		warnf(cmd, "%s: ignoring %s that the family %s does not use: %s", file.Name(), counted(len(unused), "column", "columns"), kind.Name, someOf(unused))
	}
	return q, err
}

// read is build, with a warning only of skipped queries.
func (f *rangeFlags) read(cmd *cobra.Command, kind core.Kind, file *workload.File, options core.ReadOptions) (*queries, error) {
	q := &queries{kind: kind, file: file}
	var firstSkip error
	options.Columns = f.columns
	var refused *core.RangeError
	if f.skipUnsupported || options.MaxDerived > 0 && kind.Name == conditionFamily {
		options.Skip = func(fault *core.RangeError) {
			// Keeping the most used expressions means leaving out the others.
			if !f.skipUnsupported && !errors.Is(fault, sql.ErrTooManyDerived) && refused == nil {
				refused = fault
			}
			if q.skipped = append(q.skipped, fault.Record); firstSkip == nil {
				firstSkip = file.Locate(fault)
			}
		}
	}
	var err error
	if q.ranges, err = withNulls(kind).Read(cmd.Context(), file, options); err == nil && refused != nil {
		err = refused
	}
	if err != nil {
		return nil, f.explain(file.Locate(err), err, kind, file)
	}
	if q.ranges.Len()+len(q.skipped) != file.Len() {
		return nil, fmt.Errorf("%s: the family %s made %d ranges of %d queries", file.Name(), kind.Name, q.ranges.Len(), file.Len()-len(q.skipped))
	}
	if q.ranges.Len() == 0 {
		return nil, fmt.Errorf("every query is unsupported; the first is at %w", firstSkip)
	}
	if firstSkip != nil {
		slices.Sort(q.skipped)
		warnf(cmd, "skipped %d of %d queries as unsupported; the first is at %v", len(q.skipped), file.Len(), firstSkip)
	}
	return q, nil
}

const formulaFamily = "semialgebraic"

// withNulls returns a kind that can be read in a space with nullable axes.
func withNulls(kind core.Kind) core.Kind {
	// These know which columns a range names, and need no probing.
	if slices.Contains([]string{defaultFamily, conditionFamily, formulaFamily}, kind.Name) {
		return kind
	}
	return augment.AllowNulls(kind)
}

// explain adds the flag that may cure a failure to read.
func (f *rangeFlags) explain(located, cause error, kind core.Kind, file *workload.File) error {
	if errors.Is(cause, core.ErrUnsupported) && !strings.Contains(located.Error(), "--skip-unsupported") {
		return fmt.Errorf("%w (--skip-unsupported leaves such queries out)", located)
	}
	if _, oneRecord := errors.AsType[*core.RangeError](cause); oneRecord || f.family.given() {
		return located
	}
	if likely := likelyFamily(file.Columns()); likely != "" && likely != kind.Name {
		return fmt.Errorf("%w (the header suggests --family %s)", located, likely)
	}
	return located
}

// likelyFamily names the built-in family whose last column the header has, as
// "radius" is the last of "a,b,…,radius".
func likelyFamily(header []string) string {
	for _, kind := range builtins {
		last := kind.Columns[strings.LastIndex(kind.Columns, ",")+1:]
		if slices.ContainsFunc(header, func(name string) bool { return strings.EqualFold(name, last) }) {
			return kind.Name
		}
	}
	return ""
}

// labels returns the selectivities of the ranges that were not skipped.
func (q *queries) labels() (workload.Labels, error) {
	if len(q.skipped) == 0 {
		return q.file.Labels()
	}
	return q.file.Without(q.skipped).Labels()
}

// someOf quotes the first few names.
func someOf(names []string) string {
	const most = 8
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.80q", name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}
