package postgres_test

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// The tests that need a server share one of each version, and each has a database there.
func TestOnAServer(t *testing.T) {
	t.Parallel()
	runOn(t, pgtest.Start(t), map[string]func(database){
		"twins of all types":    twinsOfAllTypes,
		"twins on number lines": twinsOnNumberLines,
		"twins without keys":    twinsWithoutKeys,
		"extreme statistics":    extremeStatistics,
		"advice on partitions":  adviceOnPartitions,
		"unordered columns":     func(d database) { unorderedColumns(d, postgres.AsAdvice) },
		"hidden statistics":     hiddenStatistics,
		"locked table":          lockedTable,
		"server encodings":      serverEncodings,
		"SQL_ASCII":             sqlASCII,
	})
}

func TestOnAServer19(t *testing.T) {
	t.Parallel()
	runOn(t, pgtest.Start19(t), map[string]func(database){
		"virtual columns":      virtualColumns,
		"advice on partitions": adviceOnPartitions,
		"unordered columns":    func(d database) { unorderedColumns(d, postgres.AsStatistics) },
		"temporal keys":        temporalKeys,
	})
}

func runOn(t *testing.T, cluster *pgtest.Cluster, tests map[string]func(database)) {
	for name, test := range tests {
		t.Run(name, func(t *testing.T) { test(database{T: t, cluster: cluster}.create(name, "UTF8")) })
	}
}

type database struct {
	*testing.T
	cluster *pgtest.Cluster
	name    string
	conn    *pgx.Conn
}

// create returns a new database of the same cluster.
func (d database) create(name, encoding string) database {
	d.Helper()
	d.name = strings.ToLower(strings.ReplaceAll(name, " ", "_"))
	admin := d.cluster.Connect(d)
	defer admin.Close(d.Context())
	pgtest.Execute(d, admin, fmt.Sprintf("CREATE DATABASE %s TEMPLATE template0 ENCODING '%s'", d.name, encoding))
	var err error
	if d.conn, err = pgx.Connect(d.Context(), d.dsn()+" client_encoding=UTF8"); err != nil {
		d.Fatal(err)
	}
	d.Cleanup(func() { d.conn.Close(d.Context()) })
	return d
}

func (d database) dsn() string { return d.cluster.DSN() + " dbname=" + d.name }

func (d database) execute(format string, args ...any) {
	d.Helper()
	statements := fmt.Sprintf(format, args...)
	if err := d.conn.PgConn().Exec(d.Context(), statements).Close(); err != nil {
		d.Fatalf("%v, in %.200s", err, statements)
	}
}

// text returns a query's one value.
func (d database) text(format string, args ...any) (text string) {
	d.Helper()
	query := "SELECT coalesce((" + fmt.Sprintf(format, args...) + ")::text, 'NULL')"
	if err := d.conn.QueryRow(d.Context(), query, pgx.QueryExecModeDescribeExec).Scan(&text); err != nil {
		d.Fatalf("%s: %v", query, err)
	}
	return text
}

func (d database) count(table, condition string) float64 {
	d.Helper()
	count, _ := strconv.ParseFloat(d.text("SELECT count(*) FROM %s WHERE %s", table, condition), 64)
	return count
}

// wantAlike checks that a condition has about as many rows in a twin as in the table t.
func (d database) wantAlike(twin string, slack float64, conditions ...string) {
	d.Helper()
	for _, condition := range conditions {
		if got, want := d.count(twin, condition), d.count("t", condition); math.Abs(got-want) > slack {
			d.Errorf("%s has %v rows in %s, want %v", condition, got, twin, want)
		}
	}
}

// wantPlanned checks the planner's estimate for the table t.
func (d database) wantPlanned(condition string, least, most float64) {
	d.Helper()
	var plans []struct {
		Plan struct {
			Rows float64 `json:"Plan Rows"`
		}
	}
	err := d.conn.QueryRow(d.Context(), "EXPLAIN (FORMAT json) SELECT FROM t WHERE "+condition, pgx.QueryExecModeDescribeExec).Scan(&plans)
	if err != nil || plans[0].Plan.Rows < least || plans[0].Plan.Rows > most {
		d.Errorf("%s is planned as %v, %v; want %v to %v rows", condition, plans, err, least, most)
	}
}

func (d database) catalog(table string) *catalog.Table {
	d.Helper()
	described, _, err := postgres.FetchCatalog(d.Context(), d.dsn(), table)
	if err != nil {
		d.Fatal(err)
	}
	return described
}

// fit returns a model of some conditions on the table t, and of the catalog's statistics if there is one.
func (d database) fit(table *catalog.Table, conditions ...string) *model.Model {
	d.Helper()
	statistics, _, err := postgres.CatalogStatistics("catalog", postgres.StatisticsOptions{Catalog: table})
	if err != nil {
		d.Fatal(err)
	}
	family, err := sql.New(d.Context(), conditions, core.ReadOptions{Known: postgres.ConstrainedColumns(d.Context(), table)})
	if err != nil {
		d.Fatal(err)
	}
	problem, total := core.Problem{Family: family}, d.count("t", "true")
	for _, condition := range conditions {
		problem.Selectivities = append(problem.Selectivities, d.count("t", condition)/total)
	}
	settings := model.Settings{TotalRows: int64(total), Statistics: statistics}
	settings.MaxPoints = 500
	m, err := model.Fit(d.Context(), problem, settings)
	if err != nil {
		d.Fatal(err)
	}
	// What a fit can hold, its file must too.
	var file bytes.Buffer
	m.Family = "sql"
	if err := m.Write(&file); err != nil {
		d.Fatal(err)
	}
	if m, err = model.Read(&file); err != nil {
		d.Fatal(err)
	}
	return m
}

// export runs a script, and returns its notes and what psql printed.
func (d database) export(m *model.Model, options postgres.ExportOptions) (notes, output string) {
	d.Helper()
	var text strings.Builder
	script, err := postgres.Export(d.Context(), m, options)
	if err == nil {
		err = script.Write(d.Context(), &text)
	}
	if err == nil {
		output, err = d.cluster.Psql(d, `\connect `+d.name+"\n"+text.String())
	}
	if err != nil {
		d.Fatalf("%s: %v\n%s", options.Table, err, output)
	}
	return strings.Join(script.Notes, "\n"), output
}

// twin loads one, and returns its notes.
func (d database) twin(m *model.Model, table *catalog.Table, name string, rows int64) string {
	d.Helper()
	notes, output := d.export(m, postgres.ExportOptions{As: postgres.AsTable, Table: name, Catalog: table, Rows: &rows})
	if output != "" {
		d.Errorf("%s: psql printed %s", name, output)
	}
	return notes
}
