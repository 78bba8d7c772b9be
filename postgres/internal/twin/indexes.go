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

// leastCorrelation is the correlation above which the twin's rows are stored in an index's order.
// The planner weighs an index scan's cost for sorted rows by the correlation's square, so from
// here on sorted rows cost more nearly the same as the real ones than shuffled rows do.
const leastCorrelation = math.Sqrt2 / 2

// planIndexes lists the indexes, and has their unique keys kept. The twin is a plain table, so
// it gets each index of the partitions once.
func (t *Table) planIndexes(plans []*plan) {
	table := t.options.Catalog
	if table == nil {
		return
	}
	// The table's own indexes come first, so that the partitions' copies of them are left out.
	var own, ofPartitions []catalog.Index
	for _, index := range table.Indexes {
		if index.Schema == table.Schema && index.Table == table.Name {
			own = append(own, index)
		} else {
			ofPartitions = append(ofPartitions, index)
		}
	}
	var keys []*key
	clustered, strongest := -1, leastCorrelation
	for at, index := range slices.Concat(own, ofPartitions) {
		isOwn := at < len(own)
		if !isOwn && slices.ContainsFunc(t.Indexes, func(i Index) bool { return i.Definition == index.Definition }) {
			continue
		}
		if index.Definition == "" {
			t.notef("the index %.80q is left out, since it is not valid or the catalog does not define it", index.Name)
			continue
		}
		made := Index{Definition: index.Definition}
		if isOwn {
			made.Name = index.Name
			if k := t.keyOf(index, plans); k != nil {
				keys = append(keys, k)
				made.Unique = true
				made.Primary = primaryColumns(index)
			}
		}
		if correlation := correlationOf(index, plans); correlation > strongest {
			clustered, strongest = len(t.Indexes), correlation
		}
		t.Indexes = append(t.Indexes, made)
	}
	if clustered >= 0 {
		t.Indexes[clustered].Clustered = true
	}
	t.keepKeys(keys, plans)
}

// primaryColumns returns the columns of a primary key, or nil for any other index.
func primaryColumns(index catalog.Index) []string {
	if !index.Primary {
		return nil
	}
	var columns []string
	for _, written := range index.Keys {
		columns = append(columns, pgsql.Name(written))
	}
	return columns
}

// correlationOf says how nearly the real rows are stored in an index's order, or in its reverse,
// from 0 to 1. It is 0 for an index that cannot put all the rows in order.
func correlationOf(index catalog.Index, plans []*plan) float64 {
	if len(index.Keys) == 0 || index.Predicate != "" || !strings.HasPrefix(index.Definition, "USING btree ") {
		return 0
	}
	j := columnNamed(plans, index.Keys[0])
	if j < 0 {
		return 0
	}
	return math.Abs(plans[j].correlation)
}

// columnNamed returns the column that SQL writes so, or -1.
func columnNamed(plans []*plan, written string) int {
	name := pgsql.Name(written)
	return slices.IndexFunc(plans, func(p *plan) bool { return p.Name == name })
}

// foldedColumn matches the usual key that ignores letter case: lower(email) or lower((email)::text).
var foldedColumn = regexp.MustCompile(`(?s)^(?:lower|upper)\((?:\((.*)\)::text|(.*))\)$`)

// keyOf returns the key of a unique index, or nil if the twin cannot keep it.
func (t *Table) keyOf(index catalog.Index, plans []*plan) *key {
	if !index.Unique {
		return nil
	}
	if strings.HasPrefix(index.Definition, "USING gist ") {
		t.notef("the index %.80q is not unique in the twin, since it is one WITHOUT OVERLAPS", index.Name)
		return nil
	}
	k := &key{nullsEqual: strings.Contains(index.Definition, ") NULLS NOT DISTINCT"), seen: make(map[uint64]struct{})}
	for _, written := range index.Keys {
		j := columnNamed(plans, written)
		if found := foldedColumn.FindStringSubmatch(written); j < 0 && found != nil {
			j = columnNamed(plans, found[1]+found[2])
			if j >= 0 {
				plans[j].caseless = true
			}
		}
		k.columns = append(k.columns, j)
	}
	onColumns := len(k.columns) > 0 && !slices.Contains(k.columns, -1)
	// A partial index makes only some rows unique. To make all of them so would give the twin too
	// many values, unless the statistics show that a column is unique anyway.
	isUnique := func(j int) bool { return plans[j].unique }
	if !onColumns || index.Predicate != "" && !slices.ContainsFunc(k.columns, isUnique) {
		t.notef("the index %.80q is not unique in the twin, since it is partial or on an expression", index.Name)
		return nil
	}
	return k
}

// keepKeys makes columns unique, and leaves in t.keys only the keys that this does not settle.
func (t *Table) keepKeys(keys []*key, plans []*plan) {
	for _, k := range keys {
		for _, j := range k.columns {
			plans[j].inKey = true
		}
		if p := plans[k.columns[0]]; len(k.columns) == 1 {
			p.unique, p.isKey = true, true
		}
	}
	for _, k := range keys {
		if at := slices.IndexFunc(k.columns, func(j int) bool { return plans[j].isKey }); at < 0 {
			t.keys = append(t.keys, k)
		} else if k.nullsEqual {
			// The unique column settles the key only where it has a value.
			plans[k.columns[at]].neverNull = true
		}
	}
}
