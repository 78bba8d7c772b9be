package joinquery

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// Query is a connected join without a cycle.
type Query struct {
	Tables  []Table
	Filters []Filter
	Classes []Class
}

// Column is a column of the query's table with that position.
type Column struct {
	Table int
	Name  string
}

// Filter is a condition on one table. Its text names Columns without their table.
type Filter struct {
	Table   int
	Text    string
	Columns []string
}

// Class is two or more columns that the query makes equal, directly or by way of others. Each is
// of another table. They must also equal the Constants, which are SQL.
type Class struct {
	Columns   []Column
	Constants []string
}

// FiltersOn returns the conditions that the class's constants put on a column.
func (c *Class) FiltersOn(column Column) []Filter {
	var filters []Filter
	for _, constant := range c.Constants {
		text := pgsql.QuoteName(column.Name) + " = (" + constant + ")"
		filters = append(filters, Filter{column.Table, text, []string{column.Name}})
	}
	return filters
}

// Named yields the columns whose tables the statement itself shows.
func (s *Statement) Named() iter.Seq[Column] {
	return func(yield func(Column) bool) {
		for _, c := range s.conjuncts {
			for _, r := range c.columns {
				if r.certain() && !yield(Column{r.first, r.name}) {
					return
				}
			}
		}
	}
}

// Resolve returns the statement as a query. Has says whether a table is known to have a column. The
// error wraps [core.ErrUnsupported].
func (s *Statement) Resolve(has func(Column) bool) (*Query, error) {
	q := &Query{Tables: s.Tables}
	var local []conjunct
	var homes []Column // the first column of each of those
	for _, c := range s.conjuncts {
		columns, err := locate(c.columns, has)
		if err != nil {
			return nil, err
		}
		var home Column
		if len(columns) > 0 {
			home = columns[0]
		}
		other := slices.IndexFunc(columns, func(column Column) bool { return column.Table != home.Table })
		switch {
		case other < 0:
			local, homes = append(local, c), append(homes, home)
		case c.equates:
			q.equate(columns[0], columns[1])
		default:
			return nil, Unsupported("a condition across %q and %q, other than an equality of two columns,",
				s.Tables[home.Table].Alias, s.Tables[columns[other].Table].Alias)
		}
	}
	for i, c := range local {
		if err := q.addFilter(c, homes[i]); err != nil {
			return nil, err
		}
	}
	return q, q.checkTree()
}

// locate finds the tables of some columns. In valid SQL, two tables can have a bare column only if
// USING has made theirs equal, so the first will do.
func locate(references []reference, has func(Column) bool) ([]Column, error) {
	columns := make([]Column, len(references))
	for i, r := range references {
		column := Column{r.first, r.name}
		for !r.certain() && !has(column) {
			column.Table++
			if column.Table == r.end {
				return nil, Unsupported("the column %.80q, without its table's name or a --catalog that has it,", r.name)
			}
		}
		columns[i] = column
	}
	return columns, nil
}

func (q *Query) classOf(column Column) int {
	return slices.IndexFunc(q.Classes, func(c Class) bool { return slices.Contains(c.Columns, column) })
}

// equate puts two columns in one class.
func (q *Query) equate(a, b Column) {
	for _, column := range []Column{a, b} {
		if q.classOf(column) < 0 {
			q.Classes = append(q.Classes, Class{Columns: []Column{column}})
		}
	}
	if keep, drop := q.classOf(a), q.classOf(b); keep != drop {
		q.Classes[keep].Columns = append(q.Classes[keep].Columns, q.Classes[drop].Columns...)
		q.Classes = slices.Delete(q.Classes, drop, drop+1)
	}
}

// addFilter adds a condition on one table. One such as a.id = 5 belongs to the column's class, if it
// has one, since the planner applies it to every column there.
func (q *Query) addFilter(c conjunct, home Column) error {
	if k := q.classOf(home); k >= 0 && c.constant != nil {
		constant, err := deparse(c.constant)
		if class := &q.Classes[k]; !slices.Contains(class.Constants, constant) {
			class.Constants = append(class.Constants, constant)
		}
		return err
	}
	filter := Filter{Table: home.Table, Text: c.text}
	for _, r := range c.columns {
		filter.Columns = append(filter.Columns, r.name)
	}
	q.Filters = append(q.Filters, filter)
	return nil
}

// checkTree uses that a connected graph is a tree if it has one edge fewer than it has vertices.
func (q *Query) checkTree() error {
	reached := Set(1)
	for range q.Tables {
		reached |= q.neighbours(reached)
	}
	if first := bits.TrailingZeros64(^uint64(reached)); first < len(q.Tables) {
		return Unsupported("a cross join, in which no equality leads from %q to %q,",
			q.Tables[0].Alias, q.Tables[first].Alias)
	}
	edges := 0
	for _, class := range q.Classes {
		edges += len(class.Columns) - 1
	}
	if edges >= len(q.Tables) {
		return Unsupported("a cycle of joins, or a join on several columns,")
	}
	return nil
}

// Set has a bit for each of a query's tables.
type Set uint64

// Has reports whether a table is in the set.
func (s Set) Has(table int) bool { return s&(1<<table) != 0 }

// neighbours returns the tables outside a set that share a class with one inside.
func (q *Query) neighbours(set Set) Set {
	var found Set
	for _, class := range q.Classes {
		var tables Set
		for _, column := range class.Columns {
			tables |= 1 << column.Table
		}
		if tables&set != 0 {
			found |= tables
		}
	}
	return found &^ set
}

// SubJoins returns the connected sets of two or more tables, from small to large. It stops before
// the first size with which there would be more than limit, and reports whether it had them all.
func (q *Query) SubJoins(limit int) (sets []Set, complete bool) {
	var level []Set
	for table := range q.Tables {
		level = append(level, 1<<table)
	}
	for len(level) > 0 {
		var next []Set
		for _, set := range level {
			for more := q.neighbours(set); more != 0; more &= more - 1 {
				next = append(next, set|more&-more) // more&-more is its lowest bit
			}
		}
		slices.Sort(next)
		level = slices.Compact(next)
		if len(sets)+len(level) > limit {
			return sets, false
		}
		sets = append(sets, level...)
	}
	return sets, true
}

// SubJoin returns the query on just a connected set of its tables.
func (q *Query) SubJoin(set Set) *Query {
	position := func(table int) int { return bits.OnesCount64(uint64(set) & (1<<table - 1)) }
	sub := &Query{}
	for t, table := range q.Tables {
		if set.Has(t) {
			sub.Tables = append(sub.Tables, table)
		}
	}
	for _, filter := range q.Filters {
		if set.Has(filter.Table) {
			filter.Table = position(filter.Table)
			sub.Filters = append(sub.Filters, filter)
		}
	}
	for _, class := range q.Classes {
		kept := Class{Constants: class.Constants}
		for _, column := range class.Columns {
			if set.Has(column.Table) {
				kept.Columns = append(kept.Columns, Column{position(column.Table), column.Name})
			}
		}
		if len(kept.Columns) == 1 {
			sub.Filters = append(sub.Filters, kept.FiltersOn(kept.Columns[0])...)
		} else if len(kept.Columns) > 1 {
			sub.Classes = append(sub.Classes, kept)
		}
	}
	return sub
}
