package workload

import (
	"encoding/csv"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/selfit-dev/selfit/core"
)

func written(rows ...[]string) string {
	var text strings.Builder
	out := NewWriter(&text)
	for _, row := range rows {
		_ = out.Write(row)
	}
	_ = out.Flush()
	return text.String()
}

func TestFormulasStayTextAndNumbersStayNumbers(t *testing.T) {
	got := written([]string{"=A1", "+1+1", "-2+3", "@x", "\t=1", " =1", "'=1", "a;=1", "-5", "-1e-3", "-inf", "'a'"})
	const want = "'=A1,'+1+1,'-2+3,'@x,\"'\t=1\",' =1,''=1,\"a;=1\",-5,-1e-3,-inf,'a'\n"
	if got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width := rapid.IntRange(1, 3).Draw(t, "width")
		cell := rapid.StringOfN(rapid.RuneFrom([]rune("=+-@'\",;|\t\r\n `\x1a\u00a0＝a1.")), 0, 6, -1)
		rows := rapid.SliceOfN(rapid.SliceOfN(cell, width, width), 1, 5).Draw(t, "rows")
		text := written(slices.Insert(slices.Clone(rows), 0, []string{"where", "b", "c"}[:width])...)

		file, err := Read(t.Context(), "w", strings.NewReader(text), Options{})
		if err != nil || file.Len() != len(rows) {
			t.Fatalf("%q: %v", text, err)
		}
		for r, row := range rows {
			if got := file.AppendRow(nil, r); !slices.Equal(got, row) {
				t.Fatalf("%q: got %q, want %q", text, got, row)
			}
		}
		seen, err := csv.NewReader(strings.NewReader(text)).ReadAll()
		if err != nil || len(seen) != 1+len(rows) {
			t.Fatalf("encoding/csv reads %q from %q: %v", seen, text, err)
		}
		for _, cell := range slices.Concat(seen...) {
			if _, err := strconv.ParseFloat(cell, 64); err != nil && strings.IndexAny(strings.TrimLeft(cell, " "), "=+-@\t\r") == 0 {
				t.Fatalf("a spreadsheet would run %q", cell)
			}
		}
	})
}

func TestPointsTellNullFromEmptyText(t *testing.T) {
	space := core.Space{{Type: core.Text, Categories: []string{"", "=x"}, Nullable: true}, {Type: core.Date, Nullable: true}}
	var text strings.Builder
	out := NewWriter(&text)
	for _, point := range [][]float64{{0, 1}, {core.Null, 1}, {1, core.Null}, {0, core.Null}, {core.Null, core.Null}} {
		_ = out.WritePoint(space, point)
	}
	const want = "\"\",1970-01-02\n,1970-01-02\n'=x,\n\"\",\n\"\",\"\"\n"
	if err := out.Flush(); err != nil || text.String() != want {
		t.Errorf("got %q, %v; want %q", text.String(), err, want)
	}
}

type fullDisk struct{}

var errFull = errors.New("full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestFlushReportsAFailedWrite(t *testing.T) {
	out := NewWriter(fullDisk{})
	if err := errors.Join(out.Write([]string{"a"}), out.Flush()); !errors.Is(err, errFull) {
		t.Errorf("got %v", err)
	}
}
