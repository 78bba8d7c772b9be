package harvest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/postgres/catalog"
)

// ordersJoin is a plan of 7 rows with a heading such as "Hash Join", and a condition.
func ordersJoin(heading, condition string) string {
	return heading + ` (actual rows=7 loops=1)
  Hash Cond: ` + condition + `
  ->  Seq Scan on "order" o (actual rows=30 loops=1)
  ->  Hash (actual rows=4 loops=1)
        ->  Seq Scan on users "user" (actual rows=4 loops=1)
              Filter: ((age > 30) OR (name = 'age'::text))
              Rows Removed by Filter: 6
`
}

const (
	byOwner     = `(o.owner = "user".id)`
	ordersLabel = `SELECT count(*) FROM "order" AS o, users AS "user" WHERE o.owner = "user".id AND ` +
		`(("user".age > 30) OR ("user".name = 'age'::text))`
)

// below puts a plan under another node.
func below(node, plan string) string {
	return node + "\n  ->  " + strings.ReplaceAll(strings.TrimSpace(plan), "\n", "\n      ") + "\n"
}

func shopCatalogs() []*catalog.Table {
	code := catalog.Column{Name: "code", Type: "varchar", Collation: "default"}
	return []*catalog.Table{
		{
			Schema: "public", Name: "users", Rows: 99,
			Columns: []catalog.Column{{Name: "id", Type: "int4"}, {Name: "born", Type: "date"}, code},
			Indexes: []catalog.Index{{Schema: "public", Table: "users", Name: "adults", Predicate: "(age > 17)"}},
		},
		{
			Schema: "public", Name: "order",
			Columns: []catalog.Column{{Name: "owner", Type: "int8"}, {Name: "at", Type: "timestamptz"}, code},
		},
	}
}

func TestAWorkloadOfJoinsHasSizesThenScansThenJoins(t *testing.T) {
	result, err := harvestText(t, ordersJoin("Hash Join", byOwner), Options{Joins: true})
	want := []Query{
		{Where: `SELECT count(*) FROM "order"`, Rows: 30},
		{Where: `SELECT count(*) FROM users`, Rows: 10},
		{Where: `SELECT count(*) FROM users WHERE ((age > 30) OR (name = 'age'::text))`, Rows: 4},
		{Where: ordersLabel, Rows: 7},
	}
	if err != nil || !slices.Equal(result.Queries, want) || result.Joins != 1 || len(result.Assumptions) > 0 {
		t.Errorf("got %+v, %v", result, err)
	}
}

const loopOverIndex = `Query Text: SELECT * FROM "order" o JOIN users u ON u.id = o.owner WHERE age > 17 AND id < 9
Nested Loop (actual rows=7 loops=1)
  ->  Seq Scan on "order" o (actual rows=30 loops=1)
  ->  Memoize (actual rows=0 loops=30)
        ->  Index Scan using adults on users u (actual rows=1 loops=9)
              Index Cond: ((id = o.owner) AND (id < 9))
`

func TestAnInnerIndexScanGivesAnEqualityAndNoSize(t *testing.T) {
	result, err := harvestText(t, loopOverIndex, Options{Joins: true, Catalogs: shopCatalogs()})
	want := []Query{
		{Where: `SELECT count(*) FROM "order"`, Rows: 30},
		{Where: `SELECT count(*) FROM "order" AS o, users AS u WHERE o.owner = u.id AND (u.id < 9) AND (u.age > 17)`, Rows: 7},
	}
	if err != nil || !slices.Equal(result.Queries, want) || !strings.Contains(fmt.Sprint(result.Assumptions), "the size of") {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestProcessesShareAJoinOfAParallelScan(t *testing.T) {
	plan := strings.NewReplacer("rows=7 loops=1", "rows=700 loops=3", `Seq Scan on "order"`, `Parallel Seq Scan on "order"`).
		Replace(ordersJoin("Hash Join", byOwner))
	plan = below("Gather (actual rows=2101 loops=1)\n  Workers Launched: 2", plan)
	result, err := harvestText(t, plan, Options{Joins: true, Rounded: KeepNone})
	if !slices.Contains(result.Queries, Query{Where: ordersLabel, Rows: 2101}) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestJoinsThatAreSkipped(t *testing.T) {
	plain := ordersJoin("Hash Join", byOwner)
	on := func(condition string) string { return ordersJoin("Hash Join", condition) }
	for _, c := range []struct {
		plan     string
		catalogs []*catalog.Table
		want     reason
	}{
		{ordersJoin("Hash Left Join", byOwner), nil, otherJoin},
		{ordersJoin("Nested Loop Semi Join", byOwner), nil, otherJoin},
		{below("Limit (actual rows=7 loops=1)", plain), nil, underLimit.ofJoin()},
		{strings.Replace(plain, "loops=1", "loops=2", 1), nil, repeated.ofJoin()},
		{strings.Replace(plain, "->  Hash", "->  HashAggregate", 1), nil, notOfTables},
		{on(`(o.owner < "user".id)`), nil, notEquality},
		{on(`(o.owner = outside.id)`), nil, outsideValue},
		{on(`(` + byOwner + ` AND (o.code = "user".code))`), nil, notTree},
		{strings.Replace(plain, "Hash Cond", "Output", 1), nil, crossJoin},
		{on(`((o.code)::text = ("user".code)::text)`), nil, untypedKey},
		{on(`((o.owner)::text = ("user".code)::text)`), shopCatalogs(), notEquality},
		{on(`(o.at = "user".born)`), shopCatalogs(), unlikeKeys},
		{plain, shopCatalogs()[:1], uncataloged},
		{strings.Replace(plain, "on users", "on pg_class", 1), nil, systemTable.inJoin()},
		{loopOverIndex, nil, unprovenIndex.inJoin()},
	} {
		result, _ := harvestText(t, c.plan, Options{Joins: true, Catalogs: c.catalogs})
		if result.Joins > 0 || !skippedFor(result, c.want) {
			t.Errorf("%s: got %+v, want a skip because %s", c.plan, result, c.want)
		}
	}
}

func TestOptionsThatDoNotGoWithJoins(t *testing.T) {
	for want, options := range map[string]Options{
		"of one table": {Joins: true, Table: "users"},
		"is for Joins": {Catalogs: shopCatalogs()},
		"two catalogs": {Joins: true, Catalogs: slices.Concat(shopCatalogs(), shopCatalogs())},
	} {
		if _, err := New(options).Result(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
