package twin

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/postgres/internal/pgstats"
)

// plan is all that is known of a column.
type plan struct {
	Column
	// typeName is the type's name in pg_type, such as int4.
	typeName string
	// rangeOf is that of the ends of a range, or of a multirange if multirange says so.
	rangeOf    string
	multirange bool
	// axis is the model's, or -1.
	axis int
	// allowed has the domain, or the list of categories, that the constraints leave.
	allowed core.Axis
	// statistics are the catalog's. Without one they hold only the model's number of distinct
	// values. Either way, that number is scaled to the twin's size.
	statistics model.Statistics
	// width is the mean size of a value in bytes, or 0.
	width int
	// correlation is that of the values with their order on disk.
	correlation float64

	// neverNull keeps NULL out of a column that is not declared NOT NULL, since a key needs that.
	neverNull bool
	// unique says that no two rows have the same value, and caseless that 'a' and 'A' are the same.
	unique, caseless bool
	// inKey says that a unique index has the column, and isKey that one has no other. Without the
	// second, a unique column repeats its values if its type has too few.
	inKey, isKey bool
}

// plan lists the twin's columns.
func (t *Table) plan() ([]*plan, error) {
	if t.options.Catalog != nil {
		return t.planByCatalog(t.options.Catalog)
	}
	var plans []*plan
	for j, axis := range t.model.Space {
		if axis.Hidden {
			continue
		}
		guessed := pgsql.TypeFor(&axis)
		p := &plan{
			Column:   Column{Name: axis.Name, Declared: guessed.Declared, Type: axis.Type, Subtype: axis.Subtype},
			typeName: guessed.Name,
			axis:     j,
			allowed:  core.Axis{Domain: axis.Domain},
			caseless: axis.Subtype == core.Caseless,
		}
		// An enum can be declared only if the model knows all its labels.
		hasUnnamed := axis.Domain.Holds(float64(len(axis.Categories)))
		if axis.Subtype == core.Enum && !hasUnnamed {
			p.Declared = ""
			p.Enum = axis.Categories
		}
		t.followModel(p)
		plans = append(plans, p)
	}
	return plans, nil
}

// followModel adds what the model knows of a column that it has.
func (t *Table) followModel(p *plan) {
	profile := t.model.Profile().Columns[p.axis]
	p.unique = p.unique || profile.Unique
	p.statistics.Distinct = cmp.Or(p.statistics.Distinct, t.resized(profile.Distinct, t.model.TotalRows))
	// The model ordered the text by its bytes, so the twin's column must too.
	axis := &t.model.Space[p.axis]
	if axis.Subtype == core.Bytewise && len(axis.Categories) > 0 && p.typeName != "uuid" {
		p.Collation = cmp.Or(p.Collation, "C")
	}
}

// resized carries a number of distinct values over to the twin's size. As ANALYZE does, it
// takes them to grow with the table if they are over a tenth of its rows.
func (t *Table) resized(distinct float64, rows int64) float64 {
	if rows > 0 && distinct > float64(rows)/10 {
		return math.Ceil(distinct * float64(t.options.Rows) / float64(rows))
	}
	return distinct
}

// planByCatalog lists the catalog's columns, each with the model's axis if it has one.
func (t *Table) planByCatalog(table *catalog.Table) ([]*plan, error) {
	statistics, err := pgstats.Convert(pgstats.OfCatalog("the catalog", table), t.options.Known, t.options.Rows)
	if err != nil {
		return nil, err
	}
	plans := make([]*plan, len(table.Columns))
	for k, c := range table.Columns {
		known := t.options.Known[k]
		p := &plan{
			Column: Column{
				Name:     c.Name,
				Declared: cmp.Or(c.Base, c.Declared, c.Type),
				Custom:   !pgsql.ElementOf(c.Type).IsBuiltIn(),
				Enum:     c.Enum,
				NotNull:  c.NotNull,
				Type:     known.Type,
				Subtype:  known.Subtype,
			},
			typeName:   c.Type,
			rangeOf:    cmp.Or(c.RangeOf, pgsql.TypeNamed(c.Type).RangeOf),
			multirange: c.Multirange || pgsql.TypeNamed(c.Type).Multirange,
			axis:       -1,
			allowed:    known,
			caseless:   c.Nondeterministic || c.Type == "citext",
		}
		if c.Collation != "default" {
			p.Collation = c.Collation
		}
		if s := slices.IndexFunc(statistics, func(s model.Statistics) bool { return s.Column == c.Name }); s >= 0 {
			p.statistics = statistics[s]
			p.followStatistics(table.Statistics)
		}
		plans[k] = p
	}
	if err := t.matchAxes(plans); err != nil {
		return nil, err
	}
	var blind []string
	for _, p := range plans {
		if p.axis < 0 && p.statistics.Column == "" {
			blind = append(blind, p.Name)
		}
	}
	if len(blind) > 0 {
		t.notef("neither the model nor the statistics describe %.80q, so the values are arbitrary; "+
			"run ANALYZE, and save the catalog again", blind)
	}
	return plans, nil
}

// matchAxes gives each of the model's axes to the catalog's column of that name.
func (t *Table) matchAxes(plans []*plan) error {
	for j, axis := range t.model.Space {
		if axis.Hidden {
			continue
		}
		k := t.options.Known.Index(axis.Name)
		if k < 0 || plans[k].axis >= 0 {
			return NotInCatalog(axis.Name, t.options.Catalog)
		}
		p := plans[k]
		// A column that was only tested for NULL is text without categories, whatever its real type.
		untyped := axis.Type == core.Text && len(axis.Categories) == 0
		if !untyped && coord.Class(axis.Type) != coord.Class(p.Type) {
			return fmt.Errorf("the model takes %.80q for %s, but its type is %.80q; fit it again with --catalog",
				axis.Name, axis.Type, p.Declared)
		}
		p.axis = j
		t.followModel(p)
	}
	return nil
}

// NotInCatalog is the error for a model's column that a catalog lacks.
func NotInCatalog(column string, table *catalog.Table) error {
	const cure = "give the catalog of the model's table"
	return fmt.Errorf("the model has a column %.80q, which the catalog of %.80q lacks; %s", column, table.Name, cure)
}

// followStatistics reads what [model.Statistics] leaves out.
func (p *plan) followStatistics(rows []catalog.Statistics) {
	// n_distinct and null_frac have 32 bits.
	const rounding = 1e-6
	for _, row := range rows {
		// Of a column's two rows, the one that covers the partitions too wins.
		if row.Column != p.Name || !row.Inherited && p.width != 0 {
			continue
		}
		// A negative n_distinct is a share of the rows: -0.8 with a null_frac of 0.2 says that
		// each row has a value of its own, or NULL.
		distinct, _ := strconv.ParseFloat(row.NDistinct, 64) // Convert has read it
		p.unique = distinct < 0 && row.MostCommonVals == "" && p.statistics.NullShare-distinct >= 1-rounding
		p.correlation, _ = strconv.ParseFloat(row.Correlation, 64) // NULL gives 0
		p.width = row.AvgWidth
	}
}

var modifierList = regexp.MustCompile(`\((\d{1,8})(?:,(-?\d{1,4}))?\)`)

// modifiers returns the numbers in a type such as numeric(6,2), and whether it has any.
func (p *plan) modifiers() (first, second int, ok bool) {
	found := modifierList.FindStringSubmatch(p.Declared)
	if found == nil {
		return 0, 0, false
	}
	first, _ = strconv.Atoi(found[1])
	second, _ = strconv.Atoi(found[2]) // 0 if there is none
	return first, second, true
}
