package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// spaceFlags say what a table's columns can hold.
type spaceFlags struct {
	domains, integers, types []string
	orderText                bool
}

func (f *spaceFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.domains, "domain", nil,
		"where points may lie, as `[COLUMN=]MIN:MAX`; either end may be empty; repeatable (default anywhere)")
	flags.StringSliceVar(&f.integers, "integer", nil, "the columns that hold whole numbers, as `a,b` or all")
	flags.StringSliceVar(&f.types, "type", nil,
		"a column's type, as `COLUMN=TYPE`: "+strings.Join(typeNames(), ", ")+"; repeatable")
	f.registerCollation(cmd)
	completeWith(cmd, "domain")
	completeWith(cmd, "integer", "all")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("type", completeType))
}

// bytewiseCollations are the names, in lower case, of the collations that order text by its bytes.
var bytewiseCollations = []string{"c", "posix", "c.utf-8", "c.utf8", "ucs_basic"}

func (f *spaceFlags) registerCollation(cmd *cobra.Command) {
	const usage = "with the `name` C, text is ordered by its bytes, so that < and LIKE 'a%' are ranges"
	cmd.Flags().Func("collation", usage, func(name string) error {
		if !slices.Contains(bytewiseCollations, strings.ToLower(name)) {
			return errors.New("only the order of C is known; leave the flag out for any other collation")
		}
		f.orderText = true
		return nil
	})
	completeWith(cmd, "collation", "C")
}

// chosenSubtypes are the subtypes that --type can name.
var chosenSubtypes = []core.Subtype{
	core.Float4, core.Float8, core.Numeric, core.LocalTime, core.UUID, core.Char, core.Caseless,
}

func typeNames() []string {
	names := namesUpTo(core.Text)
	for _, subtype := range chosenSubtypes {
		names = append(names, subtype.String())
	}
	return names
}

func completeType(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var offers []string
	if column, _ := cutColumn(typed); column != core.AllColumns {
		for _, name := range typeNames() {
			offers = append(offers, column+"="+name)
		}
	}
	return offers, cobra.ShellCompDirectiveNoFileComp
}

// cutColumn splits COLUMN=VALUE. A name may hold "=", and a value never does.
func cutColumn(setting string) (column, value string) {
	at := strings.LastIndex(setting, "=")
	return strings.TrimSpace(setting[:max(at, 0)]), strings.TrimSpace(setting[at+1:])
}

// addTo parses the flags into a call's options.
func (f *spaceFlags) addTo(options *selfit.Options) error {
	options.OrderText = f.orderText
	options.Types = make(map[string]core.Type)
	options.Subtypes = make(map[string]core.Subtype)
	for _, column := range f.integers {
		column = strings.TrimSpace(column)
		switch column {
		case "":
			return usageErrorf("--integer has an empty name; write a,b or all")
		case "all":
			column = core.AllColumns
		}
		options.Types[column] = core.Integer
	}
	for _, setting := range f.types {
		if err := addType(options, setting); err != nil {
			return err
		}
	}
	for _, setting := range f.domains {
		if err := options.AddDomain(setting); err != nil {
			return err
		}
	}
	return nil
}

// addType parses one COLUMN=TYPE.
func addType(options *selfit.Options, setting string) error {
	column, name := cutColumn(setting)
	if column == core.AllColumns {
		return usageErrorf("--type %q names no column; write it as day=date", setting)
	}
	var columnType core.Type
	k := slices.IndexFunc(chosenSubtypes, func(s core.Subtype) bool { return strings.EqualFold(s.String(), name) })
	if k >= 0 {
		columnType = chosenSubtypes[k].Type()
		options.Subtypes[column] = chosenSubtypes[k]
	} else if err := columnType.UnmarshalText([]byte(name)); err != nil {
		return usageErrorf("--type %q: %q is not one of %s", setting, name, strings.Join(typeNames(), ", "))
	}
	if earlier, ok := options.Types[column]; ok && earlier != columnType {
		return usageErrorf("column %q is given the types %s and %s; choose one", column, earlier, columnType)
	}
	options.Types[column] = columnType
	return nil
}

// workloadFlags are the flags of the commands that open a workload: fit, bound and conflicts.
type workloadFlags struct {
	queries     queryFlags
	space       spaceFlags
	catalogPath string
	maxDerived  int
	// catalogPaths has every --catalog, for a fit of several tables. CatalogPath is the last.
	catalogPaths []string
}

func (f *workloadFlags) register(cmd *cobra.Command) {
	f.space.register(cmd)
	flags := cmd.Flags()
	flags.Func("catalog", "take the columns' types and constraints from this `file` of selfit catalog",
		func(path string) error {
			f.catalogPath = path
			f.catalogPaths = append(f.catalogPaths, path)
			return nil
		})
	flags.StringSliceVar(&f.queries.Nullable, "nullable", nil,
		"the columns that may have missing values, as `a,b` or all (default: those that the labels need)")
	flags.BoolVar(&f.queries.AppendOnly, "append-only", false,
		"the table only grew, so each count is of its first total_rows rows")
	flags.IntVar(&f.maxDerived, "max-derived", sql.DefaultMaxDerived,
		"make columns of at most `N` expressions such as lower(name), the most used; 0 refuses them")
	completeWith(cmd, "nullable", "all")
	completeWith(cmd, "max-derived")
	f.queries.register(cmd, defaultFamily)
}

func (f *workloadFlags) options(cmd *cobra.Command) (selfit.Options, error) {
	options := f.queries.options(cmd)
	options.Catalog = inputFile(cmd, f.catalogPath)
	options.MaxDerived = f.maxDerived
	if f.maxDerived == 0 {
		options.MaxDerived = -1 // there, 0 means the default
	}
	err := f.space.addTo(&options)
	return options, err
}
