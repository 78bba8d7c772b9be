package twin

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// Index is an index of the twin.
type Index struct {
	// Name is the real index's, or empty for one that only partitions have.
	Name string
	// Definition is SQL from a file: what follows the table's name in CREATE INDEX.
	Definition string
	Unique     bool
	// Primary has the columns of a primary key.
	Primary []string
	// Clustered says that the real rows are stored in nearly this index's order.
	Clustered bool
}

// leastCorrelation is where the planner's cost of an index scan, which goes by the square, is
// nearer to that of rows in order than of rows in no order.
const leastCorrelation = math.Sqrt2 / 2

// planIndexes lists the indexes, and has their unique keys kept. The twin is a plain table, so
// it gets each index of the partitions once.
func (t *Table) planIndexes(plans []*plan) {
	table := t.options.Catalog
	if table == nil {
		return
	}
	own := func(index catalog.Index) bool { return index.Schema == table.Schema && index.Table == table.Name }
	var keys []*key
	clustered, strongest := -1, leastCorrelation
	for _, ofTable := range []bool{true, false} {
		for _, index := range table.Indexes {
			if own(index) != ofTable || !ofTable && slices.ContainsFunc(t.Indexes, func(i Index) bool { return i.Definition == index.Definition }) {
				continue
			}
			if index.Definition == "" {
				t.notef("the index %.80q is left out, since it is not valid or the catalog does not define it", index.Name)
				continue
			}
			made := Index{Definition: index.Definition}
			if ofTable {
				made.Name = index.Name
				if k := t.keyOf(index, plans); k != nil {
					made.Unique, keys = true, append(keys, k)
				}
			}
			for _, column := range index.Keys {
				if index.Primary && made.Unique {
					made.Primary = append(made.Primary, pgsql.Name(column))
				}
			}
			if len(index.Keys) > 0 && index.Predicate == "" && strings.HasPrefix(index.Definition, "USING btree ") {
				if j := columnNamed(plans, index.Keys[0]); j >= 0 && math.Abs(plans[j].correlation) > strongest {
					clustered, strongest = len(t.Indexes), math.Abs(plans[j].correlation)
				}
			}
			t.Indexes = append(t.Indexes, made)
		}
	}
	if clustered >= 0 {
		t.Indexes[clustered].Clustered = true
	}
	t.keepKeys(keys, plans)
}

func columnNamed(plans []*plan, written string) int {
	name := pgsql.Name(written)
	return slices.IndexFunc(plans, func(p *plan) bool { return p.Name == name })
}

// foldedColumn matches the usual key that ignores letter case.
var foldedColumn = regexp.MustCompile(`(?s)^(?:lower|upper)\((?:\((.*)\)::text|(.*))\)$`)

// keyOf returns the key of a unique index, or nil if the twin cannot keep it.
func (t *Table) keyOf(index catalog.Index, plans []*plan) *key {
	if !index.Unique {
		return nil
	}
	k := &key{nullsEqual: strings.Contains(index.Definition, ") NULLS NOT DISTINCT"), seen: make(map[uint64]struct{})}
	for _, written := range index.Keys {
		j := columnNamed(plans, written)
		if found := foldedColumn.FindStringSubmatch(written); j < 0 && found != nil {
			if j = columnNamed(plans, found[1]+found[2]); j >= 0 {
				plans[j].caseless = true
			}
		}
		k.columns = append(k.columns, j)
	}
	// To keep the key of a partial index in all the rows would give them too many values,
	// unless the statistics show that they have those.
	if len(k.columns) == 0 || slices.Contains(k.columns, -1) ||
		index.Predicate != "" && !slices.ContainsFunc(k.columns, func(j int) bool { return plans[j].unique }) {
		t.notef("the index %.80q is not unique in the twin, since it is partial or on an expression", index.Name)
		return nil
	}
	return k
}

// keepKeys makes columns unique, and leaves in t.keys only the keys that this does not settle.
func (t *Table) keepKeys(keys []*key, plans []*plan) {
	for _, k := range keys {
		if len(k.columns) == 1 {
			plans[k.columns[0]].unique = true
		}
	}
	for _, k := range keys {
		if at := slices.IndexFunc(k.columns, func(j int) bool { return plans[j].unique }); at < 0 {
			t.keys = append(t.keys, k)
		} else if k.nullsEqual {
			plans[k.columns[at]].full = true
		}
	}
}
