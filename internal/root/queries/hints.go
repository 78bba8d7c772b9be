package queries

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/workload"
)

// Hints is what the user says about a table's columns.
type Hints struct {
	core.ReadOptions
	// DateDomains are the domains that are written as dates or times. Their coordinates depend
	// on their column's type, which a family finds only by reading.
	DateDomains []Domain
	// OtherColumns says that the table has columns beyond the workload's, which Types may name too.
	OtherColumns bool
}

// typesOfWorkload returns the Types without those of columns that the file lacks. If there may be
// such, it reads the file once to learn its columns.
func (h Hints) typesOfWorkload(ctx context.Context, kind core.Kind, file *workload.File) (map[string]core.Type, error) {
	if !h.OtherColumns || len(h.Types) == 0 {
		return h.Types, nil
	}
	// Unlike a type, a known column need not be used.
	trial := h.ReadOptions
	trial.Types, trial.Domains = nil, nil
	trial.Skip = func(*core.RangeError) {}
	for _, column := range slices.Sorted(maps.Keys(h.Types)) {
		isKnown := func(axis core.Axis) bool { return axis.Name == column && axis.Type == h.Types[column] }
		if column != core.AllColumns && !slices.ContainsFunc(h.Known, isKnown) {
			trial.Known = slices.Concat(core.Space{guess.Column(column, h.Types[column], 0)}, trial.Known)
		}
	}
	ranges, err := kind.Read(ctx, file, trial)
	if err != nil {
		return nil, file.Locate(err)
	}
	types := maps.Clone(h.Types)
	maps.DeleteFunc(types, func(column string, _ core.Type) bool {
		return column != core.AllColumns && ranges.Space().Index(column) < 0
	})
	return types, nil
}

// Resolve returns the options with the DateDomains among their Domains. If there are any, it
// reads the file once to learn their columns' types.
func (h Hints) Resolve(ctx context.Context, kind core.Kind, file *workload.File) (core.ReadOptions, error) {
	options := h.ReadOptions
	if len(h.DateDomains) == 0 {
		return options, nil
	}
	trial := options
	trial.Domains = nil
	trial.Skip = func(*core.RangeError) {}
	ranges, err := kind.Read(ctx, file, trial)
	if err != nil {
		return options, file.Locate(err)
	}
	options.Domains = make(map[string]core.Interval)
	maps.Copy(options.Domains, h.Domains)
	for _, domain := range h.DateDomains {
		if options.Domains[domain.Column], err = domain.in(ranges.Space()); err != nil {
			return options, err
		}
	}
	return options, nil
}

// Domain is a setting such as "0:1", "age=0:120" or "day=2024-01-01:2024-12-31".
type Domain struct {
	// Column is [core.AllColumns] if the setting names none.
	Column string
	// Dated says that the ends are dates or times. Otherwise Interval has them.
	Dated    bool
	Interval core.Interval

	setting, ends string
}

// ParseDomain reads [COLUMN=]MIN:MAX, in which either end may be empty.
func ParseDomain(setting string) (Domain, error) {
	at := strings.LastIndex(setting, "=") // a name may hold "=", and a value never does
	d := Domain{
		Column:  strings.TrimSpace(setting[:max(at, 0)]),
		setting: setting,
		ends:    strings.TrimSpace(setting[at+1:]),
	}
	var ok bool
	d.Interval, ok = parseInterval(core.Real, d.ends)
	if !ok && d.Column != core.AllColumns {
		d.Dated = true
		d.Interval, ok = parseInterval(core.Timestamp, d.ends)
	}
	if !ok {
		return d, message.WrongCallf("--domain %q is not like 0:1, age=0:120 or day=2024-01-01:2024-12-31", setting)
	}
	if d.Interval.Empty() || math.IsInf(d.Interval.Min, 1) || math.IsInf(d.Interval.Max, -1) {
		return d, message.WrongCallf("--domain %q holds no value; put the smaller end first", setting)
	}
	return d, nil
}

// in reads the domain in the type that its column has in a space.
func (d Domain) in(space core.Space) (core.Interval, error) {
	j := space.Index(d.Column)
	if j < 0 {
		return core.Interval{}, fmt.Errorf("a domain is given for column %q, but the columns are %s",
			d.Column, words.SomeOf(space.Names()))
	}
	interval, ok := parseInterval(space[j].Type, d.ends)
	if !ok || space[j].Type == core.Text {
		return interval, fmt.Errorf("--domain %q does not suit the %s column %q; change it, or give --type",
			d.setting, space[j].Type, d.Column)
	}
	return interval, nil
}

// parseInterval reads MIN:MAX. Times have colons of their own, so it tries each colon in turn.
func parseInterval(t core.Type, text string) (core.Interval, bool) {
	parseEnd := func(text string, ifEmpty float64) (float64, bool) {
		if strings.TrimSpace(text) == "" {
			return ifEmpty, true
		}
		x, err := literal.Parse(&core.Axis{Type: t}, text)
		return x, err == nil
	}
	for at, c := range text {
		if c != ':' {
			continue
		}
		low, lowOK := parseEnd(text[:at], math.Inf(-1))
		high, highOK := parseEnd(text[at+1:], math.Inf(1))
		if lowOK && highOK {
			return core.Interval{Min: low, Max: high}, true
		}
	}
	return core.Interval{}, false
}
