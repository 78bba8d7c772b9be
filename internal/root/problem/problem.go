// Package problem poses a workload as a problem to fit or to prove things about, and keeps
// those proofs honest.
//
// A workload does not say what its columns are, so a family guesses. Take these two queries:
//
//	price > 5    matches 4 of 4 rows
//	price >= 6   matches 1 of 4 rows
//
// The constants are whole, so price is guessed to be an integer. Then the two queries are the
// same, and their labels contradict each other. But three prices of 5.50 explain them well.
// A proof that rests on such a guess is false.
//
// A [Problem] is therefore one reading of a workload, which lists its assumptions and can be
// read again without some of them. [Problem.Solve] fits it, and gives up the assumptions that
// the labels contradict. [Problem.Readings] lists the readings that a bound must hold under.
package problem

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/prior"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/workload"
)

// Options is what the user says about a workload and its table.
type Options struct {
	Reader *queries.Reader
	// Hints has the catalog's columns among those that are Known.
	Hints queries.Hints
	// Catalog is nil if there is none.
	Catalog *catalog.Table
	// Nullable names the columns that may have missing values, or has the word "all".
	Nullable []string
	// AppendOnly says that the table only grew, so that each label is of its first rows.
	AppendOnly bool
}

// source is what all the readings of a workload share. It is not changed once it is read.
type source struct {
	// Kind differs from the one that was asked for if the file chose another.
	Kind core.Kind
	// File lacks the skipped records, so that record i describes range i.
	File    *workload.File
	Skipped int
	// TotalRows is the size of the table, or 0 if that is unknown.
	TotalRows int64
	// Labels has the selectivity of each query, as a share of the table of its time.
	Labels []float64
	// Sizes has the table's size at each query. It is nil if the size never changes.
	Sizes []int64

	// prior is nil if the user gave none.
	prior *prior.Prior

	options Options
	log     *message.Log
}

// Problem is one reading of a workload: its ranges, under some assumptions about its table.
// If the table grew, the queries are followed by one range for each of its earlier sizes.
type Problem struct {
	core.Problem
	*source

	// plain is the ranges as the family read them, with no NULLs or axes added.
	plain core.RangeFamily
	// revised lists the first reading's assumptions that this one gave up.
	revised []assumption
}

// Read returns the first reading of a workload. It warns of whatever it leaves out or assumes.
func Read(ctx context.Context, kind core.Kind, options Options, inputs []queries.Input) (*Problem, error) {
	set, resolved, err := options.Reader.ReadWorkload(ctx, kind, options.Hints, inputs)
	if err != nil {
		return nil, err
	}
	options.Hints.ReadOptions = resolved
	s := &source{
		Kind:    set.Kind,
		File:    set.Kept(),
		Skipped: len(set.Skipped),
		options: options,
		log:     options.Reader.Log,
	}
	space := set.Ranges.Space()
	options.Reader.WarnOutsideCatalog(options.Catalog, space.Visible().Names())
	s.warnOfDerived(space)

	labels, err := s.File.Labels()
	if err != nil {
		return nil, err
	}
	s.Labels = labels.Selectivities
	s.TotalRows = cmp.Or(options.Reader.Format.TotalRows, labels.TotalRows) // joined files know only their own
	if err := s.readSizes(); err != nil {
		return nil, err
	}
	return s.pose(ctx, set.Ranges, nil)
}

// prefixPattern matches the name of a derived column such as "name LIKE 'Jo%'".
var prefixPattern = regexp.MustCompile(` LIKE '[^%_]*%'$`)

// warnOfDerived tells of the hidden columns that stand for expressions such as lower(name).
func (s *source) warnOfDerived(space core.Space) {
	var derived []string
	for _, axis := range space {
		if axis.Hidden {
			derived = append(derived, axis.Name)
		}
	}
	if len(derived) == 0 {
		return
	}
	hint := ""
	if slices.ContainsFunc(derived, prefixPattern.MatchString) {
		hint = "; with --collation C, LIKE 'prefix%' is a range of its own column"
	}
	subject := words.Counted(len(derived), "expression becomes a derived column", "expressions become derived columns")
	s.log.Warnf("%s, tied to the others only by the workload and left out of samples: %s%s",
		subject, words.SomeOf(derived), hint)
}

// revise reads the workload again, giving up just the listed assumptions.
func (s *source) revise(ctx context.Context, revised []assumption) (*Problem, error) {
	hints := s.options.Hints
	for _, a := range revised {
		if a.Instead != nil {
			hints.Known = slices.Concat(core.Space{*a.Instead}, hints.Known) // the first of a name counts
			hints.Domains = s.convertDomain(hints.Domains, a)
		}
	}
	options, err := hints.Resolve(ctx, s.Kind, s.File)
	if err != nil {
		return nil, err
	}
	ranges, err := s.Kind.Read(ctx, s.File, options)
	if err != nil {
		return nil, s.File.Locate(err)
	}
	return s.pose(ctx, ranges, revised)
}

// convertDomain keeps the meaning of a domain that was given in numbers, when a revision turns
// its column's days into microseconds or back.
func (s *source) convertDomain(domains map[string]core.Interval, revision assumption) map[string]core.Interval {
	from, to := 1.0, 1.0 // the length of a day, in each type
	switch {
	case revision.Instead.Type == core.Timestamp && revision.Widens:
		to = dates.MicrosPerDay
	case revision.Instead.Type == core.Date:
		from = dates.MicrosPerDay
	default:
		return domains
	}
	domain, given := domains[core.AllColumns]
	given = given && s.Kind.Name != family.Conditions // which applies it only to numbers
	converted := make(map[string]core.Interval)
	for column, own := range domains {
		if strings.EqualFold(column, revision.Column) {
			domain, given = own, true
		} else {
			converted[column] = own
		}
	}
	if given {
		converted[revision.Column] = core.Interval{Min: domain.Min / from * to, Max: domain.Max / from * to}
	}
	return converted
}

// pose adds to a family's own ranges the NULLs and the order of arrival that the options and
// the revisions call for.
func (s *source) pose(ctx context.Context, plain core.RangeFamily, revised []assumption) (*Problem, error) {
	p := &Problem{
		Problem: core.Problem{Family: plain, Selectivities: s.Labels},
		source:  s,
		plain:   plain,
		revised: revised,
	}
	space, widened, err := s.allowNulls(plain.Space(), revised)
	if err != nil {
		return nil, err
	}
	if s.prior != nil {
		space, widened = s.prior.Widen(space), true
	}
	if widened {
		if p.Family, err = s.readIn(ctx, space); err != nil {
			return nil, err
		}
	}
	if s.Grew() {
		p.Problem = augment.AppendOnly(p.Problem, s.Sizes, s.TotalRows, len(p.Family.Space()))
	}
	return p, nil
}

// readIn reads the workload's ranges in a given space, which may have NULLs.
func (s *source) readIn(ctx context.Context, space core.Space) (core.RangeFamily, error) {
	options := core.ReadOptions{Space: space, Columns: s.options.Hints.Columns}
	ranges, err := family.WithNulls(s.Kind).Read(ctx, s.File, options)
	return ranges, s.File.Locate(err)
}

// allowNulls returns a space in which the columns that the user or a revision names may be
// NULL. It also reports whether any of them could not be before.
func (s *source) allowNulls(space core.Space, revised []assumption) (_ core.Space, widened bool, _ error) {
	names := slices.Clone(s.options.Nullable)
	if slices.Contains(names, "all") {
		names = space.Names()
	}
	for _, a := range revised {
		if a.mayAllowNull {
			names = append(names, a.Column)
		}
	}
	space = slices.Clone(space)
	for _, name := range names {
		j := space.Index(strings.TrimSpace(name))
		if j < 0 {
			return nil, false, fmt.Errorf("--nullable names column %q, but the columns are %s",
				name, words.SomeOf(space.Names()))
		}
		widened = widened || !space[j].Nullable
		space[j].Nullable = true
	}
	return space, widened, nil
}
