package harvest

import (
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// defaultSchema is where a name without a schema leads, unless search_path was changed.
const defaultSchema = "public"

// target is the table to harvest, and what a catalog says about it.
type target struct {
	// schema and name are as the user typed them. The schema may be empty.
	schema, name string
	catalog      *catalog.Table
	// parts has the relations that hold the table's rows, and partCount is their number. Each
	// is there twice, with its schema and without, since a plan may show either.
	parts     map[relation]bool
	partCount int
	// predicates has the condition of each index, in the same two ways. It is nil for a name
	// that, without a schema, stands for several indexes.
	predicates map[indexName]*string
}

type relation struct{ schema, name string }

type indexName struct {
	table relation
	name  string
}

func newTarget(typed string, facts *catalog.Table) (*target, error) {
	t := &target{catalog: facts}
	t.schema, t.name = pgsql.SplitName(typed)
	if facts == nil {
		return t, nil
	}
	if typed != "" && (!t.isNamed(facts.Name) || !t.allowsSchema(facts.Schema)) {
		return t, fmt.Errorf("the catalog is of %s, not of %s; make one with selfit catalog --table, or correct --table",
			lines.Excerpt(facts.Schema+"."+facts.Name), lines.Excerpt(typed))
	}
	t.schema, t.name = pgsql.QuoteName(facts.Schema), pgsql.QuoteName(facts.Name)

	t.parts = make(map[relation]bool)
	t.predicates = make(map[indexName]*string)
	itself := catalog.Partition{Schema: facts.Schema, Name: facts.Name, Partitioned: facts.Partitioned}
	for _, part := range append([]catalog.Partition{itself}, facts.Partitions...) {
		if !part.Partitioned {
			t.parts[relation{part.Schema, part.Name}] = true
			t.parts[relation{name: part.Name}] = true
			t.partCount++
		}
	}
	for _, index := range facts.Indexes {
		for _, schema := range slices.Compact([]string{index.Schema, ""}) {
			key := indexName{relation{schema, index.Table}, index.Name}
			if _, taken := t.predicates[key]; taken {
				t.predicates[key] = nil
			} else {
				t.predicates[key] = &index.Predicate
			}
		}
	}
	return t, nil
}

func (t *target) isNamed(name string) bool { return pgsql.NameMatches(t.name, name) }

// column returns nil if there is no catalog, or if it lacks the column.
func (t *target) column(name string) *catalog.Column {
	if t.catalog == nil {
		return nil
	}
	return t.catalog.Column(name)
}

// allowsSchema reports whether the table may be in a schema, which may be unknown.
func (t *target) allowsSchema(schema string) bool {
	return t.schema == "" || schema == "" || pgsql.NameMatches(t.schema, schema)
}

// holds reports whether a scan's relation is known to hold rows of the table.
func (t *target) holds(scan *node) bool {
	if t.catalog != nil {
		return t.parts[relation{scan.Schema, scan.Relation}]
	}
	return t.isNamed(scan.Relation) && t.allowsSchema(scan.Schema)
}

// isMeantBy reports whether a reference is to the table itself, and not to a view
// of its name in another schema. The plan may have shown the table's schema.
func (t *target) isMeantBy(ref reference, shownSchema string) bool {
	switch {
	case !t.isNamed(ref.name):
		return false
	case ref.schema == "":
		return true
	case t.schema != "":
		return t.allowsSchema(ref.schema)
	case shownSchema != "":
		return ref.schema == shownSchema
	}
	return ref.schema == defaultSchema
}

// predicateOf returns the condition of a scan's index, if the catalog has the index.
func (t *target) predicateOf(scan *node) (predicate string, known bool) {
	if found := t.predicates[indexName{relation{scan.Schema, scan.Relation}, scan.Index}]; found != nil {
		return *found, true
	}
	return "", false
}

// isDisguisedIn reports whether a statement reads a view that may rename or collate the table's columns.
func (t *target) isDisguisedIn(s *statement) bool {
	return t.catalog != nil && slices.ContainsFunc(s.references, func(ref reference) bool {
		return slices.Contains(t.catalog.DisguisingViews, ref.name) && (ref.schema == "" || !t.isMeantBy(ref, ""))
	})
}

func (t *target) String() string { return lines.Excerpt(pgsql.NameAsTyped(t.name)) }
