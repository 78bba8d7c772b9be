package selfit

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// Options says how to read queries, and what is known of their table. The zero value has the
// command's defaults. A [Model] knows its own table, so its methods ignore the fields from
// Catalog to WarmStart.
type Options struct {
	// Family names a family that is built in or installed; see [Families]. The default is a
	// model's own, and for a workload boxes, unless the file's columns are those of another.
	Family string
	// Plugin is the path of a program to run as the family, in place of Family.
	Plugin string
	// Kind is a family in this process, in place of Family.
	Kind *core.Kind
	// PluginTimeout is how long a plugin may stay silent. Zero leaves that to the variable
	// SELFIT_PLUGIN_TIMEOUT, or else is ten seconds.
	PluginTimeout time.Duration

	// Dialect says how a file of queries is written.
	Dialect Dialect
	// Layout is the order of the columns in a file of boxes that has no header.
	Layout workload.Layout
	// DateOrder says how to read 01/03/2020.
	DateOrder workload.DateOrder
	// TotalRows is the table's size, for a file that has counts of rows and no total.
	TotalRows int64
	// Noisy accepts labels below 0 or above the total, and takes them for those limits.
	Noisy bool
	// Columns picks the coordinates, for a family in which any column could be one.
	Columns []string
	// Across names, for each cross-tabulation, the column whose values head its columns.
	Across []string
	// Count names the column of counts, or those of a cross-tabulation.
	Count []string
	// Totals and NotTotals list the headings of a table of counts that are totals, and that are not.
	// Blank says what an empty heading stands for, and Cumulative whether the counts are running
	// totals. Whatever they leave open is told from the table's sums.
	Totals, NotTotals []string
	Blank             workload.Blank
	Cumulative        *bool
	// SkipUnsupported skips the queries that the family cannot model, which are otherwise an error.
	SkipUnsupported bool

	// Catalog is a file of "selfit catalog". It gives the columns' types and constraints, which
	// are otherwise guessed, and its statistics shape the density.
	Catalog File
	// Statistics is a CSV file of pg_stats, in place of the catalog's.
	Statistics File
	// Types gives columns their types. The key [core.AllColumns] stands for all of them.
	Types map[string]core.Type
	// Subtypes gives columns a database's finer types, such as [core.Float4].
	Subtypes map[string]core.Subtype
	// Domains says where each column's values may lie, or with the key [core.AllColumns] where
	// all may. A column with a domain is taken to have no missing values, unless it is Nullable.
	// [Options.AddDomain] takes dates too.
	Domains map[string]core.Interval
	// Nullable names the columns that may have missing values, or has the word "all". By default
	// they are allowed where the labels need them.
	Nullable []string
	// OrderText says that text is ordered by its bytes, as under the collation C.
	OrderText bool
	// AppendOnly says that the table only grew, so that each count is of its first total_rows rows.
	AppendOnly bool
	// MaxDerived is how many SQL expressions, such as lower(name), may become columns of their
	// own. Zero means [sql.DefaultMaxDerived], and a negative number refuses them.
	MaxDerived int
	// Prior is the shape to keep wherever the workload allows: a sample of rows, a table of counts or
	// a model. The fit reweights it, as proportional fitting does. By default it is even, or learned.
	Prior File
	// WarmStart is an earlier model for a fit to start from. Its family becomes the default.
	WarmStart *Model

	// Warn and Note, if set, hear each of a call's [Messages] as it arises.
	Warn, Note func(text string)

	// dateDomains wait for their columns' types.
	dateDomains []queries.Domain
}

// AddDomain adds a domain that is written as for the flag --domain: "0:1" for all columns,
// "age=0:120", "price=0:" or "day=2024-01-01:2024-12-31".
func (o *Options) AddDomain(text string) error {
	domain, err := queries.ParseDomain(text)
	if err != nil {
		return err
	}
	// Neither branch writes to what a copy of the options may share.
	if domain.Dated {
		o.dateDomains = append(slices.Clip(o.dateDomains), domain)
		return nil
	}
	o.Domains = writableCopy(o.Domains)
	o.Domains[domain.Column] = domain.Interval
	return nil
}

// writableCopy differs from [maps.Clone] in never returning nil.
func writableCopy[V any](m map[string]V) map[string]V {
	copied := make(map[string]V, len(m))
	maps.Copy(copied, m)
	return copied
}

// family returns the user's choice, which may be none.
func (o *Options) family() family.Choice {
	return family.Choice{Name: o.Family, Plugin: o.Plugin, Kind: o.Kind, Timeout: o.PluginTimeout}
}

// reader returns a reader of queries with a new log.
func (o *Options) reader() *queries.Reader {
	return &queries.Reader{
		Format: workload.Options{
			TotalRows:  o.TotalRows,
			Layout:     o.Layout,
			Encoding:   o.Dialect.Encoding,
			Delimiter:  o.Dialect.Delimiter,
			Decimal:    o.Dialect.Decimal,
			HeaderLine: o.Dialect.HeaderLine,
			DateOrder:  o.DateOrder,
			Noisy:      o.Noisy,
			Count:      slices.Clone(o.Count),
		},
		Table: workload.TableOptions{
			Totals:     slices.Clone(o.Totals),
			NotTotals:  slices.Clone(o.NotTotals),
			Blank:      o.Blank,
			Cumulative: o.Cumulative,
			Grew:       o.AppendOnly,
		},
		FamilyGiven:     o.family().Given(),
		Columns:         slices.Clone(o.Columns),
		Across:          slices.Clone(o.Across),
		SkipUnsupported: o.SkipUnsupported,
		PluginTimeout:   o.PluginTimeout,
		Log:             &message.Log{OnWarning: o.Warn, OnNote: o.Note},
	}
}

// hints returns what the options say of the columns, without the catalog.
func (o *Options) hints() (queries.Hints, error) {
	hints := queries.Hints{DateDomains: o.dateDomains}
	hints.Domains = writableCopy(o.Domains)
	hints.Types = writableCopy(o.Types)
	hints.OrderText = o.OrderText
	for _, column := range slices.Sorted(maps.Keys(o.Subtypes)) {
		subtype := o.Subtypes[column]
		if given, ok := hints.Types[column]; ok && given != subtype.Type() {
			return hints, message.WrongCallf("column %q is given the types %s and %s; choose one",
				column, given, subtype)
		}
		hints.Types[column] = subtype.Type()
		hints.Known = append(hints.Known, guess.Column(column, subtype.Type(), subtype))
	}
	return hints, nil
}

// maxDerived returns the limit as [core.ReadOptions] has it, where 0 means none.
func (o *Options) maxDerived() int { return max(cmp.Or(o.MaxDerived, sql.DefaultMaxDerived), 0) }

// defaultSeed is the command's.
const defaultSeed = 1

// seedOf reads a seed of 0 as the default, unless the caller says that it means 0.
func seedOf(seed uint64, zeroSeed bool) uint64 {
	if seed == 0 && !zeroSeed {
		return defaultSeed
	}
	return seed
}
