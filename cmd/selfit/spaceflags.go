package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// spaceFlags say where a model's points may lie.
type spaceFlags struct {
	domains, integers, types []string
	orderText                bool
}

func (f *spaceFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.domains, "domain", nil, "where points may lie, as `[COLUMN=]MIN:MAX`; either end may be empty; repeatable (default anywhere)")
	flags.StringSliceVar(&f.integers, "integer", nil, "the columns that hold whole numbers, as `a,b` or all")
	flags.StringSliceVar(&f.types, "type", nil, "a column's type, as `COLUMN=TYPE`: "+strings.Join(typeNames(), ", ")+"; repeatable")
	f.registerCollation(cmd)
	completeWith(cmd, "domain")
	completeWith(cmd, "integer", "all")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("type", completeType))
}

func (f *spaceFlags) registerCollation(cmd *cobra.Command) {
	cmd.Flags().Func("collation", "with the `name` C, text is ordered by its bytes, so that < and LIKE 'a%' are ranges", func(name string) error {
		if f.orderText = slices.Contains([]string{"c", "posix", "c.utf-8", "c.utf8", "ucs_basic"}, strings.ToLower(name)); !f.orderText {
			return errors.New("only the order of C is known; leave the flag out for any other collation")
		}
		return nil
	})
	completeWith(cmd, "collation", "C")
}

// chosenSubtypes are the subtypes that --type can name.
var chosenSubtypes = []core.Subtype{core.Float4, core.Float8, core.Numeric, core.LocalTime, core.UUID, core.Char, core.Caseless}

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

// options returns what the flags say by themselves, and the domains that are
// written as dates or times. What those mean depends on their column's type, so
// they wait for [addTimeDomains].
func (f *spaceFlags) options() (options core.ReadOptions, timeDomains []string, err error) {
	options = core.ReadOptions{Domains: make(map[string]core.Interval), Types: make(map[string]core.Type), OrderText: f.orderText}
	for _, column := range f.integers {
		switch column = strings.TrimSpace(column); column {
		case "":
			return options, nil, usageErrorf("--integer has an empty name; write a,b or all")
		case "all":
			column = core.AllColumns
		}
		options.Types[column] = core.Integer
	}
	for _, setting := range f.types {
		column, name := cutColumn(setting)
		if column == core.AllColumns {
			return options, nil, usageErrorf("--type %q names no column; write it as day=date", setting)
		}
		var columnType core.Type
		if k := slices.IndexFunc(chosenSubtypes, func(s core.Subtype) bool { return strings.EqualFold(s.String(), name) }); k >= 0 {
			columnType = chosenSubtypes[k].Type()
			options.Known = overrideColumns(options.Known, guess.Column(column, columnType, chosenSubtypes[k]))
		} else if columnType.UnmarshalText([]byte(name)) != nil {
			return options, nil, usageErrorf("--type %q: %q is not one of %s", setting, name, strings.Join(typeNames(), ", "))
		}
		if earlier, ok := options.Types[column]; ok && earlier != columnType {
			return options, nil, usageErrorf("column %q is given the types %s and %s; choose one", column, earlier, columnType)
		}
		options.Types[column] = columnType
	}
	for _, setting := range f.domains {
		column, ends := cutColumn(setting)
		domain, ok := parseInterval(&core.Axis{}, ends)
		if ok {
			options.Domains[column] = domain
		} else if domain, ok = parseInterval(&core.Axis{Type: core.Timestamp}, ends); ok && column != core.AllColumns {
			timeDomains = append(timeDomains, setting)
		} else {
			return options, nil, usageErrorf("--domain %q is not like 0:1, age=0:120 or day=2024-01-01:2024-12-31", setting)
		}
		if domain.Empty() || math.IsInf(domain.Min, 1) || math.IsInf(domain.Max, -1) {
			return options, nil, usageErrorf("--domain %q holds no value; put the smaller end first", setting)
		}
	}
	return options, timeDomains, nil
}

// addTimeDomains reads each domain in the type of its column in the space.
func addTimeDomains(options core.ReadOptions, timeDomains []string, space core.Space) error {
	for _, setting := range timeDomains {
		column, ends := cutColumn(setting)
		j := space.Index(column)
		if j < 0 {
			return fmt.Errorf("a domain is given for column %q, but the columns are %s", column, someOf(space.Names()))
		}
		domain, ok := parseInterval(&core.Axis{Type: space[j].Type}, ends)
		if !ok || space[j].Type == core.Text {
			return fmt.Errorf("--domain %q does not suit the %s column %q; change it, or give --type", setting, space[j].Type, column)
		}
		options.Domains[column] = domain
	}
	return nil
}

// parseInterval reads MIN:MAX. Times have colons of their own, so it tries each.
func parseInterval(axis *core.Axis, text string) (core.Interval, bool) {
	end := func(text string, open float64) (float64, bool) {
		if strings.TrimSpace(text) == "" {
			return open, true
		}
		x, err := literal.Parse(axis, text)
		return x, err == nil
	}
	for at, c := range text {
		if c != ':' {
			continue
		}
		low, lowOK := end(text[:at], math.Inf(-1))
		high, highOK := end(text[at+1:], math.Inf(1))
		if lowOK && highOK {
			return core.Interval{Min: low, Max: high}, true
		}
	}
	return core.Interval{}, false
}
