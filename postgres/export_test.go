package postgres_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

func textOf(t *testing.T, script *postgres.Script) string {
	t.Helper()
	var text strings.Builder
	if err := script.Write(t.Context(), &text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func export(t *testing.T, m *model.Model, options postgres.ExportOptions) *postgres.Script {
	t.Helper()
	options.Table = "t"
	script, err := postgres.Export(t.Context(), m, options)
	if err != nil {
		t.Fatal(err)
	}
	return script
}

func copiedRows(script string) string {
	_, rest, _ := strings.Cut(script, "FROM stdin;\n")
	rows, _, _ := strings.Cut(rest, `\.`)
	return rows
}

// equalFlags has two booleans that always agree.
func equalFlags() *model.Model {
	m := &model.Model{Space: core.Space{{Name: "a", Type: core.Boolean}, {Name: "b", Type: core.Boolean}}}
	m.Points, m.Weights = core.Points{Dim: 2, Coords: []float64{0, 0, 1, 1}}, []float64{0.5, 0.5}
	return m
}

func TestTableTakesItsSizeFromTheOptionsTheModelOrTheCatalog(t *testing.T) {
	m := peopleModel(t.Context())
	for _, c := range []struct {
		asked       *int64
		model, want int64
	}{{new(int64(3)), 20, 3}, {new(int64(0)), 20, 0}, {nil, 20, 20}, {nil, 0, 1000}} {
		m.TotalRows = c.model
		script := export(t, m, postgres.ExportOptions{As: postgres.AsTable, Catalog: people(), Rows: c.asked})
		if got := strings.Count(copiedRows(textOf(t, script)), "\n"); int64(got) != c.want {
			t.Errorf("got %d rows, want %d", got, c.want)
		}
	}
	_, err := postgres.Export(t.Context(), m, postgres.ExportOptions{As: postgres.AsTable, Table: "t"})
	if !errors.Is(err, postgres.ErrUnknownSize) {
		t.Errorf("without any size, got %v", err)
	}
}

// The key and the made-up values use up state as they are drawn, which must not carry over.
func TestTwinAndScriptGiveTheSameRowsEveryTime(t *testing.T) {
	table := people()
	table.Columns = append(table.Columns, catalog.Column{Name: "id", Type: "uuid", NotNull: true})
	table.Indexes = []catalog.Index{{Name: "k", Schema: "public", Table: "people", Definition: "USING btree (id)", Keys: []string{"id"}, Unique: true}}
	m := peopleModel(t.Context())
	script := export(t, m, postgres.ExportOptions{As: postgres.AsTable, Catalog: table, Rows: new(int64(50)), Seed: 7})
	if len(script.Notes) != 1 || !strings.Contains(script.Notes[0], `"id"`) {
		t.Errorf("the notes are %q, but nothing describes id", script.Notes)
	}
	twin, err := postgres.NewTwin(t.Context(), m, postgres.TwinOptions{Rows: 50, Seed: 7, Catalog: table})
	if err != nil {
		t.Fatal(err)
	}
	want := copiedRows(textOf(t, script))
	for range 2 {
		var got strings.Builder
		err := twin.Draw(t.Context(), func(row []postgres.Value) error {
			got.WriteString(row[0].Text + "\t" + row[1].Text + "\t" + row[2].Text + "\n")
			return nil
		})
		if err != nil || got.String() != want || copiedRows(textOf(t, script)) != want {
			t.Fatalf("got %v and\n%s\nwant\n%s", err, &got, want)
		}
	}
}

func TestListsComeWithTheirNotes(t *testing.T) {
	capitals := &catalog.Table{Columns: []catalog.Column{{Name: "A", Type: "bool"}, {Name: "B", Type: "bool"}}}
	for _, c := range []struct {
		model           *model.Model
		options         postgres.ExportOptions
		notes, warnings int
		want            string
	}{
		{equalFlags(), postgres.ExportOptions{As: postgres.AsStatistics}, 1, 0, "ARRAY['a', 'b']"},
		{equalFlags(), postgres.ExportOptions{As: postgres.AsStatistics, Pin: true}, 0, 0, "true AS pinned"},
		{equalFlags(), postgres.ExportOptions{As: postgres.AsStatistics, Groups: new(0)}, 0, 0, "FROM stdin;\n\\."},
		{equalFlags(), postgres.ExportOptions{As: postgres.AsAdvice, Items: 7}, 0, 0, "SET STATISTICS 7"},
		{equalFlags(), postgres.ExportOptions{As: postgres.AsAdvice, Catalog: capitals}, 0, 0, `ON "A", "B"`},
		{peopleModel(t.Context()), postgres.ExportOptions{As: postgres.AsAdvice}, 0, 1, "\\gexec\nCOMMIT;"},
	} {
		c.model.TotalRows = 100
		script := export(t, c.model, c.options)
		if text := textOf(t, script); len(script.Notes) != c.notes || len(script.Warnings) != c.warnings || !strings.Contains(text, c.want) {
			t.Errorf("%+v: got %q, %q and a script that should have %q:\n%s", c.options, script.Notes, script.Warnings, c.want, text)
		}
	}
}

func TestExportRefusesWrongOptions(t *testing.T) {
	hidden := equalFlags()
	hidden.Space[0].Hidden, hidden.Space[1].Hidden = true, true
	for _, c := range []struct {
		model   *model.Model
		options postgres.ExportOptions
		want    string
	}{
		{equalFlags(), postgres.ExportOptions{As: postgres.AsAdvice}, "set Table"},
		{equalFlags(), postgres.ExportOptions{Table: "t"}, "set As"},
		{equalFlags(), postgres.ExportOptions{Table: "t", As: postgres.AsTable, Rows: new(int64(-1))}, "-1 rows"},
		{equalFlags(), postgres.ExportOptions{Table: "t", As: postgres.AsAdvice, Groups: new(-1)}, "-1 groups"},
		{equalFlags(), postgres.ExportOptions{Table: "t", As: postgres.AsStatistics, Items: postgres.MaxItems + 1}, "limit is 10000"},
		{equalFlags(), postgres.ExportOptions{Table: "t", As: postgres.AsAdvice, Catalog: people()}, `catalog of "people" lacks`},
		{equalFlags(), postgres.ExportOptions{Table: "t", As: postgres.AsTable, Catalog: people()}, `catalog of "people" lacks`},
		{hidden, postgres.ExportOptions{Table: "t", As: postgres.AsTable, Rows: new(int64(1))}, "only expressions"},
		{hidden, postgres.ExportOptions{Table: "t", As: postgres.AsTable, Catalog: &catalog.Table{Rows: 1}}, "no columns"},
	} {
		if _, err := postgres.Export(t.Context(), c.model, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.options, err, c.want)
		}
	}
}
