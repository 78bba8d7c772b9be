package main

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// problemFlags are the flags that turn a workload's file into a problem to fit.
type problemFlags struct {
	ranges      rangeFlags
	space       spaceFlags
	catalogPath string
	nullable    []string
	appendOnly  bool
	maxDerived  int

	// catalog is set by read, if there is one.
	catalog *catalog.Table
}

func (f *problemFlags) register(cmd *cobra.Command) {
	f.space.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.catalogPath, "catalog", "", "take the columns' types and constraints from this `file` of selfit catalog")
	flags.StringSliceVar(&f.nullable, "nullable", nil, "the columns that may have missing values, as `a,b` or all (default: those that the labels need)")
	flags.BoolVar(&f.appendOnly, "append-only", false, "the table only grew, so each count is of its first total_rows rows")
	flags.IntVar(&f.maxDerived, "max-derived", sql.DefaultMaxDerived, "make columns of at most `N` expressions such as lower(name), the most used; 0 refuses them")
	flags.StringSliceVar(&f.ranges.across, "across", nil, "the `name` of the column whose values head a cross-tabulation's columns; one for each such file")
	completeWith(cmd, "nullable", "all")
	completeWith(cmd, "max-derived")
	completeWith(cmd, "across")
	f.ranges.register(cmd, defaultFamily)
}

// problem is a workload under some assumptions about its table.
type problem struct {
	core.Problem
	*problemSource
	// assumptions is set by solve. Each completes "The lower bound assumes that …".
	assumptions []string

	// plain is the ranges as the family read them, with no NULLs or axes added.
	plain core.RangeFamily
	// revised lists the first reading's guesses that this one gave up.
	revised []assumption
}

// problemSource is what all the readings of a workload share.
type problemSource struct {
	// kind may differ from the one that was asked for, if the file chose it.
	kind             core.Kind
	totalRows        int64
	queries, skipped int

	flags       *problemFlags
	file        *workload.File // without the skipped records
	options     core.ReadOptions
	timeDomains []string
	labels      []float64
	sizes       []int64 // nil unless they differ
}

// read reads a workload, and warns of whatever it leaves out or assumes.
func (f *problemFlags) read(cmd *cobra.Command, kind core.Kind, paths ...string) (*problem, error) {
	ctx, s := cmd.Context(), &problemSource{flags: f}
	var err error
	if s.options, s.timeDomains, err = f.space.options(); err != nil {
		return nil, err
	}
	if inputs := append([]string{f.catalogPath}, paths...); slices.Contains(inputs[slices.Index(inputs, "-")+1:], "-") {
		return nil, errStdinTwice
	}
	if f.catalog, err = loadCatalog(cmd, f.catalogPath); err != nil {
		return nil, err
	}
	s.options.Columns, s.options.MaxDerived = f.ranges.columns, f.maxDerived
	s.options.Known = overrideColumns(postgres.ConstrainedColumns(ctx, f.catalog), s.options.Known...)
	q, err := f.ranges.readWorkload(cmd, kind, paths[0], s.options, s.timeDomains, paths[1:]...)
	if err != nil {
		return nil, err
	}
	warnOutsideCatalog(cmd, f.catalog, q.ranges.Space().Visible().Names())
	warnOfDerived(cmd, q.ranges.Space())
	s.kind, s.file, s.queries, s.skipped = q.kind, q.file.Without(q.skipped), q.ranges.Len(), len(q.skipped)
	labels, err := s.file.Labels()
	if err != nil {
		return nil, err
	}
	s.labels, s.totalRows = labels.Selectivities, labels.TotalRows
	if err := s.readSizes(cmd); err != nil {
		return nil, err
	}
	return s.complete(ctx, q.ranges, nil)
}

func warnOfDerived(cmd *cobra.Command, space core.Space) {
	derived := slices.DeleteFunc(slices.Clone(space), func(axis core.Axis) bool { return !axis.Hidden }).Names()
	if len(derived) == 0 {
		return
	}
	hint := ""
	if slices.ContainsFunc(derived, prefixPattern.MatchString) {
		hint = "; with --collation C, LIKE 'prefix%' is a range of its own column"
	}
	warnf(cmd, "%s, tied to the others only by the workload and left out of samples: %s%s",
		counted(len(derived), "expression becomes a derived column", "expressions become derived columns"), someOf(derived), hint)
}

var prefixPattern = regexp.MustCompile(` LIKE '[^%_]*%'$`)

func warnOutsideCatalog(cmd *cobra.Command, table *catalog.Table, names []string) {
	known := postgres.KnownColumns(table)
	if names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return known.Index(name) >= 0 }); table != nil && len(names) > 0 {
		warnf(cmd, "the catalog of %q lacks %s, whose types are therefore guessed; check that it is the right table's", table.Name, someOf(names))
	}
}

// readSizes notes a table whose size changes along the workload.
func (s *problemSource) readSizes(cmd *cobra.Command) error {
	sizes, name := s.file.Sizes(), s.file.Name()
	if r := slices.Index(sizes, 0); r >= 0 && s.flags.appendOnly {
		return fmt.Errorf("%s:%d: --append-only needs the table's size at each query; add a column total_rows", name, s.file.Line(r))
	}
	stated := slices.DeleteFunc(slices.Clone(sizes), func(size int64) bool { return size == 0 })
	if len(stated) == 0 {
		return nil
	}
	smallest, largest := slices.Min(stated), slices.Max(stated)
	if !s.flags.appendOnly {
		if smallest < largest {
			s.sizes = sizes
			warnf(cmd, "%s: the table's size changes along the workload, between %d and %d rows, but the fit takes all the queries for shares of one table; "+
				"pass --append-only if rows were only added, or else fit only the recent queries", name, smallest, largest)
		}
		return nil
	}
	if given := s.flags.ranges.file.options.TotalRows; given != 0 && given < largest {
		return fmt.Errorf("%s: the table had %d rows, so it cannot have grown to --total-rows %d; raise that, or leave it out", name, largest, given)
	}
	for r := 1; r < len(sizes); r++ {
		if sizes[r] < sizes[r-1] {
			warnf(cmd, "%s:%d: the table's size falls from %d to %d; --append-only is right only if the queries are out of order, and no row was deleted",
				name, s.file.Line(r), sizes[r-1], sizes[r])
			break
		}
	}
	if s.totalRows = max(s.totalRows, largest); smallest < s.totalRows {
		s.sizes = sizes
	}
	return nil
}

// revise reads the workload again, giving up some assumptions.
func (s *problemSource) revise(ctx context.Context, revised []assumption) (*problem, error) {
	options := s.options
	for _, a := range revised {
		if a.Instead != nil {
			options.Known = slices.Concat(core.Space{*a.Instead}, options.Known)
		}
	}
	options.Domains = maps.Clone(options.Domains)
	if err := completeDomains(ctx, s.kind, s.file, options, s.timeDomains); err != nil {
		return nil, err
	}
	ranges, err := s.kind.Read(ctx, s.file, options)
	if err != nil {
		return nil, s.file.Locate(err)
	}
	return s.complete(ctx, ranges, revised)
}

// complete adds to a family's own reading the NULLs and the order of arrival
// that the flags and the revisions call for.
func (s *problemSource) complete(ctx context.Context, plain core.RangeFamily, revised []assumption) (*problem, error) {
	p := &problem{Problem: core.Problem{Family: plain, Selectivities: s.labels}, problemSource: s, plain: plain, revised: revised}
	space, changed := slices.Clone(plain.Space()), false
	nullable := slices.Clone(s.flags.nullable)
	if slices.Contains(nullable, "all") {
		nullable = space.Names()
	}
	for _, a := range revised {
		if a.notNull {
			nullable = append(nullable, a.Column)
		}
	}
	for _, name := range nullable {
		j := space.Index(strings.TrimSpace(name))
		if j < 0 {
			return nil, fmt.Errorf("--nullable names column %q, but the columns are %s", name, someOf(space.Names()))
		}
		changed, space[j].Nullable = changed || !space[j].Nullable, true
	}
	if changed {
		var err error
		if p.Family, err = withNulls(s.kind).Read(ctx, s.file, core.ReadOptions{Space: space, Columns: s.options.Columns}); err != nil {
			return nil, s.file.Locate(err)
		}
	}
	if s.flags.appendOnly && s.sizes != nil {
		p.Problem = augment.AppendOnly(p.Problem, s.sizes, s.totalRows, len(p.Family.Space()))
	}
	return p, nil
}
