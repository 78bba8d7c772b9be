package workload

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/xuri/excelize/v2"
)

// reading is what came of a table of counts.
type reading struct {
	// cells has "count condition" for each.
	cells   []string
	size    int64
	said    string
	isTable bool
	err     error
}

func readTable(t testing.TB, text string, options Options, table TableOptions) reading {
	var r reading
	options.Tables = true
	options.Warn = func(message string) { r.said += message + "\n" }
	table.Note = options.Warn
	file, err := Read(t.Context(), "w", strings.NewReader(text), options)
	if err == nil {
		file.UseCountColumn()
		file, r.isTable, err = file.AsTable(table)
	}
	if err != nil || !r.isTable {
		r.err = err
		return r
	}
	r.size = file.totalRows
	conditions, _ := file.Text("where")
	selectivities, counts := file.writtenLabels()
	for i, condition := range conditions {
		r.cells = append(r.cells, cmp.Or(counts[i], selectivities[i])+" "+strings.ReplaceAll(condition, `"`, ""))
	}
	return r
}

// optionsOf reads the lines such as "with size 400".
func optionsOf(t *testing.T, wants []string) (options Options, table TableOptions) {
	for _, want := range wants {
		fields := strings.Fields(want)
		if fields[0] != "with" {
			continue
		}
		switch values := fields[2:]; fields[1] {
		case "size":
			options.TotalRows, _ = strconv.ParseInt(values[0], 10, 64)
		case "decimal":
			options.Decimal = values[0][0]
		case "count":
			options.Count, table.Certain = values, true
		case "certain":
			table.Certain = true
		case "columns":
			table.Columns = values
		case "total":
			table.Totals = values
		case "not-total":
			table.NotTotals = values
		case "blank":
			table.Blank = map[string]Blank{"total": BlankTotal, "null": BlankNull, "above": BlankAbove}[values[0]]
		case "cumulative":
			table.Cumulative = new(values[0] == "true")
		case "across":
			table.Across = func(string, []string) (name string, madeUp bool) {
				name, values = values[0], values[1:]
				return name, false
			}
		default:
			t.Fatalf("there is no option %q", fields[1])
		}
	}
	return options, table
}

func publishedTables(t testing.TB) []txtar.File {
	archive, err := txtar.ParseFile("testdata/tables.txtar")
	if err != nil {
		t.Fatal(err)
	}
	return archive.Files
}

func TestPublishedTables(t *testing.T) {
	for _, file := range publishedTables(t) {
		text, rest, _ := strings.Cut(string(file.Data), "\n=\n")
		wants := strings.Split(strings.TrimSpace(rest), "\n")
		options, table := optionsOf(t, wants)
		r := readTable(t, text, options, table)
		for _, want := range wants {
			verb, object, _ := strings.Cut(want, " ")
			holds := slices.Contains(r.cells, want) || want == fmt.Sprint(len(r.cells), " cells of ", r.size)
			switch verb {
			case "with":
				holds = true
			case "says":
				holds = strings.Contains(r.said, object)
			case "fails":
				holds = r.err != nil && strings.Contains(r.err.Error(), object)
			case "no":
				holds = r.err == nil && !r.isTable
			}
			if !holds {
				t.Errorf("%s: want %s; got %d cells of %d, %v\n%s%s", file.Name, want, len(r.cells), r.size, r.err, r.said, strings.Join(r.cells, "\n"))
				break
			}
		}
	}
}

func TestMergedCellsOfAWorkbook(t *testing.T) {
	book := excelize.NewFile()
	for r, row := range [][]any{
		{"Residents, by place and sex"}, {},
		{"region", "age", "Men", nil, "Women", nil, "Everyone"},
		{nil, nil, "town", "country", "town", "country"},
		{"North", "0-17", 31, 12, 28, 15, 86},
		{nil, "18+", 120, 47, 133, 52, 352},
		{"South", "0-17", 44, "x", 41, 9, 97},
		{nil, "18+", 171, 35, 180, 33, 419},
		{}, {"x: fewer than five people"},
	} {
		if err := book.SetSheetRow("Sheet1", fmt.Sprint("A", r+1), &row); err != nil {
			t.Fatal(err)
		}
	}
	for _, merged := range []string{"A1:G1", "A3:A4", "B3:B4", "C3:D3", "E3:F3", "G3:G4", "A5:A6", "A7:A8"} {
		from, to, _ := strings.Cut(merged, ":")
		if err := book.MergeCell("Sheet1", from, to); err != nil {
			t.Fatal(err)
		}
	}
	saved, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	r := readTable(t, saved.String(), Options{}, TableOptions{})
	const cell = "52 region = 'North' AND age >= 18 AND category = 'Women' AND category_2 = 'country'"
	if r.size != 954 || len(r.cells) != 19 || !slices.Contains(r.cells, cell) || !slices.Contains(r.cells, "419 region = 'South' AND age >= 18") {
		t.Errorf("got %d rows, %v\n%s%s", r.size, r.err, r.said, strings.Join(r.cells, "\n"))
	}
}

func TestTheReleasedStepsStillReadAWideTable(t *testing.T) {
	const text = "age \\ region,North,South,Total\n0-17,120,80,200\n18+,440,*,800\nTotal,560,440,1000\n"
	file, err := Read(t.Context(), "w", strings.NewReader(text), Options{})
	if err != nil || !file.LooksWide() || file.LooksLikeCounts() {
		t.Fatalf("it does not look wide: %v", err)
	}
	long, err := file.Long("", "unused")
	if err != nil || !long.LooksLikeCounts() {
		t.Fatalf("it does not look long: %v", err)
	}
	long.InferTotalRows(long.PlainColumns())
	if long, err = long.AsConditions(long.PlainColumns()); err != nil {
		t.Fatal(err)
	}
	conditions, _ := long.Text("where")
	labels, err := long.Labels()
	got := fmt.Sprint(long.Header(), conditions[3], labels, err)
	if want := `[age region rows]"age" >= 18 AND "region" = 'North'{[0.12 0.08 0.2 0.44 0.8 0.56 0.44 1] 1000} <nil>`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAnOversizedCrossTabulationIsRefusedBeforeItIsUnfolded(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const rows, columns = 2600, 4000
	var text strings.Builder
	text.WriteString(`a \ b`)
	for c := range columns {
		fmt.Fprint(&text, ",b", c)
	}
	for r := range rows {
		fmt.Fprint(&text, "\na", r, strings.Repeat(",1", columns))
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r := readTable(t, text.String(), Options{}, TableOptions{})
	runtime.ReadMemStats(&after)
	if r.err == nil || !strings.Contains(r.err.Error(), "2600 rows of 4000 counts, past the limit of 10000000 queries") {
		t.Errorf("got %v", r.err)
	}
	if perCell := (after.TotalAlloc - before.TotalAlloc) / (rows * columns); perCell > 40 {
		t.Errorf("it took %d bytes a cell", perCell)
	}
}

func FuzzTable(f *testing.F) {
	for _, file := range publishedTables(f) {
		text, _, _ := strings.Cut(string(file.Data), "\n=\n")
		f.Add(text, uint8(0))
	}
	f.Fuzz(func(t *testing.T, text string, choices uint8) {
		r := readTable(t, text, Options{}, TableOptions{Certain: choices&4 != 0, Blank: Blank(choices % 4)})
		if r.err != nil && strings.ContainsAny(r.err.Error(), "\r\n") {
			t.Fatalf("not one line: %q", r.err)
		}
	})
}
