package workload

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// readRows shows a file's header and rows, each after its line, or else the error.
func readRows(t *testing.T, text string) string {
	file, err := Read(t.Context(), "w", strings.NewReader(text), Options{})
	if err != nil {
		return err.Error()
	}
	got := strings.Join(file.Header(), "~")
	for r := range file.Len() {
		got += fmt.Sprintf(" %d:%s", file.Line(r), strings.Join(file.AppendRow(nil, r), "~"))
	}
	return got
}

func TestPrintedAndScriptedForms(t *testing.T) {
	for text, want := range map[string]string{
		" where  | rows \n--------+------\n a||b=c |    2\n é < 5  |     \n(2 rows)\n":             "where~rows 3:a||b=c~2 4:é < 5~",
		"+-------+------+\n| where | rows |\n+-------+------+\n| a < 5 |    2 |\n+-------+------+": "where~rows 4:a < 5~2",
		"╔═══════╤══════╗\n║ where │ rows ║\n╠═══════╪══════╣\n║ a < 5 │    2 ║\n╚═══════╧══════╝": "where~rows 4:a < 5~2",
		"where rows\n----- ----\na < 5    2\n(1 row)":                                              "where~rows 3:a < 5~2",
		"| where | rows |\n|---|--:|\n| a < 5 | 2 |":                                               "where~rows 3:a < 5~2",
		" where \n-------\n a < 5\n(1 row)":                                                        "where 3:a < 5",
		"Title\n-----\nwhere,rows\na < 5,2":                                                        "where~rows 4:a < 5~2",
		" where | rows \n-------+------\n a < 5+|    2\n AND b |":                                  "w:3: a cell goes on over several lines",

		"-- a; b\nSELECT 1 WHERE s = ';\n--';select 2;\n\nSELECT 3\nSELECT 4 UNION\nSELECT 5": "where 2:SELECT 1 WHERE s = ';\n--' 3:select 2 5:SELECT 3 6:SELECT 4 UNION SELECT 5",
		"SELECT * FROM (\nSELECT $x$;$x$) s;":                                                 "where 1:SELECT * FROM ( SELECT $x$;$x$) s",
		"SELECT 1;\nSELECT 'a;\n":                                                             "w:2: a quote or comment",

		"[\n {\n  \"where\": \"s = '}'\",\n  \"x\": {\"y\": 1}\n }, {\"where\":\n\"b\"}\n]": "where~x 2:s = '}'~{\"y\": 1} 5:b~",
		"[\n {\n  \"where\": \"a\"\n": "w:2: the line is not valid JSON",
	} {
		if got := readRows(t, text); got != want && (!strings.HasPrefix(want, "w:") || !strings.HasPrefix(got, want)) {
			t.Errorf("%q:\ngot  %q\nwant %q", text, got, want)
		}
	}
}

func TestWorkbooksKeepTheirValuesAndRows(t *testing.T) {
	book := excelize.NewFile()
	percent, err := book.NewStyle(&excelize.Style{NumFmt: 9})
	if err != nil {
		t.Fatal(err)
	}
	for place, row := range map[string][]any{
		"A1": {"Queries"}, "A3": {"day_min", "day_max", "x_min", "x_max", "selectivity"},
		"A4": {time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC), time.Date(2024, 3, 2, 14, 30, 0, 0, time.UTC), 1.234, nil, 0.12345},
	} {
		if err := book.SetSheetRow("Sheet1", place, &row); err != nil {
			t.Fatal(err)
		}
	}
	if err := book.SetCellStyle("Sheet1", "E4", "E4", percent); err != nil {
		t.Fatal(err)
	}
	saved, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	if got, want := readRows(t, saved.String()), "day_min~day_max~x_min~x_max~selectivity 4:2024-03-01~2024-03-02 14:30:00~1.234~~0.12345"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := readRows(t, saved.String()[:saved.Len()/2]); !strings.Contains(got, "save the sheet as CSV") {
		t.Errorf("half a workbook gave %q", got)
	}
}

func TestHeadings(t *testing.T) {
	for headings, want := range map[string]string{
		"Under 5 years|5 to 17 years|65 and over|All ages": "x >= 0 AND x < 5|x >= 5 AND x <= 17|x >= 65|",
		"0-10|10-20|20+|Unknown":                           "x >= 0 AND x < 10|x >= 10 AND x < 20|x >= 20|x IS NULL",
		"(-inf, 0.5]|(0.5, 2]|-3|>2":                       "x <= 0.5|x > 0.5 AND x <= 2|x = -3|x > 2",
		"$1,000–$4,999|5,000 to under 9,000":               "x >= 1000 AND x <= 4999|x >= 5000 AND x < 9000",
		"2019-20|2020-21":                                  "x = '2019-20'|x = '2020-21'",
		"(0,1e+04]|(1e+04,5e+04]|(5e+04,Inf)":              "x > 0 AND x <= 10000|x > 10000 AND x <= 50000|x > 50000",
		"$10k-$25k|25 000 to 49 999":                       "x >= 10000 AND x < 25000|x >= 25000 AND x <= 49999",
		"01|02":                                            "x = '01'|x = '02'",
		"O'Hare|All other|Unknown|Total":                   "x = 'O''Hare'|x = 'All other'|x = 'Unknown'|",
	} {
		text := "X\n\"" + strings.ReplaceAll(headings, "|", "\"\n\"") + "\"\n"
		file, err := Read(t.Context(), "w", strings.NewReader(text), Options{HeaderLine: 1})
		if err == nil {
			file, err = file.AsConditions([]string{"X"})
		}
		if err != nil {
			t.Fatal(err)
		}
		conditions, _ := file.Text("where")
		if got := strings.NewReplacer(`"`, "", "TRUE", "").Replace(strings.Join(conditions, "|")); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", headings, got, want)
		}
	}
}
