// Package joins turns SQL into the trees of conditions that a [model.Joins] knows.
//
// A query is read in three steps. Package joinquery finds its tables and equalities. Its tables
// are then arranged as a tree along the schema's links (tree.go). Last, package sql reads each
// table's conditions (conditions.go). A fit first learns the schema from the queries (fit.go, keys.go).
package joins

import (
	"cmp"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/pgsql/joinquery"
	"github.com/selfit-dev/selfit/model"
)

// schema adds look-ups to a model's.
type schema struct{ model.JoinSchema }

// column is a column of the schema's table with that position.
type column struct {
	table int
	name  string
}

// query is a query whose tables have been found in the schema.
type query struct {
	*joinquery.Query
	// positions has the schema's position for each of the query's tables.
	positions []int
}

// members returns a class's columns in the schema's terms.
func (q *query) members(class joinquery.Class) []column {
	members := make([]column, len(class.Columns))
	for i, c := range class.Columns {
		members[i] = column{q.positions[c.Table], c.Name}
	}
	return members
}

// find returns the position of a table, or -1. A name without a schema matches one with any, and of
// several it takes that in public, as PostgreSQL does by default.
func (s *schema) find(schemaName, name string) int {
	var loose []int
	for t := range s.Tables {
		switch table := &s.Tables[t]; {
		case table.Name != name:
		case cmp.Or(table.Schema, "public") == cmp.Or(schemaName, "public"):
			return t
		case table.Schema == "" || schemaName == "":
			loose = append(loose, t)
		}
	}
	if len(loose) != 1 {
		return -1
	}
	return loose[0]
}

// locate returns the positions of some tables.
func (s *schema) locate(tables []joinquery.Table) ([]int, error) {
	positions := make([]int, len(tables))
	for i, table := range tables {
		positions[i] = s.find(table.Schema, table.Name)
		if positions[i] < 0 {
			return nil, joinquery.Unsupported("the table %.80q, which is none of the model's (%s),",
				dotted(table.Schema, table.Name), words.SomeOf(s.names()))
		}
	}
	return positions, nil
}

// resolve finds a statement's tables and columns.
func (s *schema) resolve(statement *joinquery.Statement) (*query, error) {
	positions, err := s.locate(statement.Tables)
	if err != nil {
		return nil, err
	}
	resolved, err := statement.Resolve(func(c joinquery.Column) bool {
		return slices.Contains(s.Tables[positions[c.Table]].Named, c.Name)
	})
	return &query{resolved, positions}, err
}

func (s *schema) names() []string {
	var names []string
	for _, table := range s.Tables {
		if table.Name != "" {
			names = append(names, dotted(table.Schema, table.Name))
		}
	}
	return names
}

func dotted(qualifier, name string) string {
	if qualifier == "" {
		return name
	}
	return qualifier + "." + name
}

// describe names a column for messages.
func (s *schema) describe(c column) string { return dotted(s.Tables[c.table].Name, c.name) }

func childOf(link model.Link) column { return column{link.Table, link.Column} }
func keyOf(link model.Link) column   { return column{link.Parent, link.Key} }

// link returns the position of the link from a column to a key, or [model.NoLink].
func (s *schema) link(from, key column) int {
	for l, link := range s.Links {
		if childOf(link) == from && keyOf(link) == key {
			return l
		}
	}
	return model.NoLink
}

// keyFor returns the key that most of some equal columns are, or have a link to. Of two that
// serve as many, it takes one that is among the columns.
func (s *schema) keyFor(members []column) (best column, found bool) {
	bestScore := 0
	for _, link := range s.Links {
		key, score := keyOf(link), 0
		for _, member := range members {
			if member == key || s.link(member, key) != model.NoLink {
				score += 2
			}
		}
		if slices.Contains(members, key) {
			score++
		}
		if score > bestScore {
			best, bestScore = key, score
		}
	}
	return best, bestScore > 0
}

// parseCounted reads a query whose count is wanted.
func parseCounted(text string) (*joinquery.Statement, error) {
	statement, err := joinquery.Parse(text)
	if err == nil && statement.Regrouped {
		err = joinquery.Unsupported("LIMIT, OFFSET, DISTINCT, GROUP BY or HAVING, which changes the number of rows,")
	}
	return statement, err
}
