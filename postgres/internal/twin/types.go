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
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/postgres/internal/pgstats"
)

// plan is all that is known of a column.
type plan struct {
	Column
	// name is the type's in pg_type.
	name string
	// axis is the model's, or -1.
	axis int
	// allowed has the domain, or the list of categories, that the constraints leave.
	allowed core.Axis
	// statistics are the catalog's, or have just the model's number of distinct values,
	// and that is for the twin's size.
	statistics model.Statistics
	// width is the mean size of a value in bytes, or 0.
	width int
	// correlation is that of the values with their order on disk.
	correlation float64

	full, unique, caseless bool
}

// plan lists the twin's columns.
func (t *Table) plan() ([]*plan, error) {
	if t.options.Catalog != nil {
		return t.planByCatalog(t.options.Catalog)
	}
	var plans []*plan
	for j, axis := range t.model.Space {
		if !axis.Hidden {
			p := &plan{Column: Column{Name: axis.Name, Type: axis.Type, Subtype: axis.Subtype}, axis: j, allowed: core.Axis{Domain: axis.Domain}}
			p.name, p.Declared = guessType(&axis)
			p.caseless = axis.Subtype == core.Caseless
			if axis.Subtype == core.Enum && !axis.Domain.Holds(float64(len(axis.Categories))) {
				p.Declared, p.Enum = "", axis.Categories
			}
			t.followModel(p)
			plans = append(plans, p)
		}
	}
	return plans, nil
}

// guessType returns a type that holds an axis's values, as pg_type and as SQL name it.
func guessType(axis *core.Axis) (name, declared string) {
	switch axis.Subtype {
	case core.Float4:
		return "float4", "real"
	case core.Numeric:
		return "numeric", "numeric"
	case core.LocalTime:
		return "timestamp", "timestamp"
	case core.UUID:
		return "uuid", "uuid"
	case core.Char:
		return "bpchar", "bpchar"
	}
	switch axis.Type {
	case core.Real:
		return "float8", "double precision"
	case core.Integer:
		if axis.Domain.Min >= math.MinInt32 && axis.Domain.Max <= math.MaxInt32 {
			return "int4", "integer"
		}
		return "int8", "bigint"
	case core.Date:
		return "date", "date"
	case core.Timestamp:
		return "timestamptz", "timestamptz"
	case core.Boolean:
		return "bool", "boolean"
	}
	return "text", "text"
}

// followModel adds what the model knows of a column that it has.
func (t *Table) followModel(p *plan) {
	profile := t.model.Profile().Columns[p.axis]
	p.unique = p.unique || profile.Unique
	p.statistics.Distinct = cmp.Or(p.statistics.Distinct, t.resized(profile.Distinct, t.model.TotalRows))
	if axis := &t.model.Space[p.axis]; axis.Subtype == core.Bytewise && len(axis.Categories) > 0 && p.name != "uuid" {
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

func (t *Table) planByCatalog(table *catalog.Table) ([]*plan, error) {
	statistics, err := pgstats.Convert(pgstats.OfCatalog("the catalog", table), t.options.Known, t.options.Rows)
	if err != nil {
		return nil, err
	}
	plans := make([]*plan, len(table.Columns))
	for k, c := range table.Columns {
		known := t.options.Known[k]
		p := &plan{
			Column: Column{Name: c.Name, Declared: cmp.Or(c.Base, c.Declared, c.Type), Enum: c.Enum, NotNull: c.NotNull, Type: known.Type, Subtype: known.Subtype},
			name:   c.Type, axis: -1, allowed: known, caseless: c.Nondeterministic || c.Type == "citext",
		}
		p.Custom = !isBuiltIn(c.Type)
		if c.Collation != "default" {
			p.Collation = c.Collation
		}
		if s := slices.IndexFunc(statistics, func(s model.Statistics) bool { return s.Column == c.Name }); s >= 0 {
			p.statistics = statistics[s]
			p.followStatistics(table.Statistics)
		}
		plans[k] = p
	}
	for j, axis := range t.model.Space {
		if axis.Hidden {
			continue
		}
		k := t.options.Known.Index(axis.Name)
		if k < 0 || plans[k].axis >= 0 {
			return nil, NotInCatalog(axis.Name, table)
		}
		// A column that was only tested for NULL is taken for text, without a category.
		if coord.Class(axis.Type) != coord.Class(plans[k].Type) && (axis.Type != core.Text || len(axis.Categories) > 0) {
			return nil, fmt.Errorf("the model takes %.80q for %s, but its type is %.80q; fit it again with --catalog", axis.Name, axis.Type, plans[k].Declared)
		}
		plans[k].axis = j
		t.followModel(plans[k])
	}
	var blind []string
	for _, p := range plans {
		if p.axis < 0 && p.statistics.Column == "" {
			blind = append(blind, p.Name)
		}
	}
	if len(blind) > 0 {
		t.notef("neither the model nor the statistics describe %.80q, so the values are arbitrary; run ANALYZE, and save the catalog again", blind)
	}
	return plans, nil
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
		if row.Column == p.Name && (row.Inherited || p.width == 0) {
			share, _ := strconv.ParseFloat(row.NDistinct, 64) // Convert has read it
			p.unique = share < 0 && row.MostCommonVals == "" && p.statistics.NullShare-share >= 1-rounding
			p.correlation, _ = strconv.ParseFloat(row.Correlation, 64) // NULL is none
			p.width = row.AvgWidth
		}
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
