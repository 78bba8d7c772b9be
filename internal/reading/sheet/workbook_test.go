package sheet

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
)

// workbookOf packs a workbook with a hidden sheet, and then one with the given rows.
func workbookOf(t testing.TB, properties, texts, rows string) []byte {
	const kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
	relation := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id=%q Type=%q Target=%q/>`, id, kinds+kind, target)
	}
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for name, content := range map[string]string{
		"_rels/.rels": "<Relationships>" + relation("r1", "officeDocument", "xl/workbook.xml") + "</Relationships>",
		"xl/_rels/workbook.xml.rels": "<Relationships>" + relation("r1", "worksheet", "sheets/a.xml") + relation("r2", "worksheet", "/xl/sheets/B.xml") +
			relation("r3", "sharedStrings", "texts.xml") + relation("r4", "styles", "styles.xml") + "</Relationships>",
		"xl/workbook.xml": `<workbook xmlns:r="r">` + properties + `<sheets><sheet name="a" state="hidden" r:id="r1"/><sheet name="b" r:id="r2"/></sheets></workbook>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy"/><numFmt numFmtId="165" formatCode="0 &quot;days&quot;"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
		"xl/texts.xml":    "<sst>" + texts + "</sst>",
		"xl/sheets/a.xml": "<worksheet><sheetData><row><c><v>1</v></c></row></sheetData></worksheet>",
		"xl/sheets/b.xml": "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	} {
		part, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(part, content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func readWorkbook(t testing.TB, packed []byte) (*Sheet, error) {
	return Read(t.Context(), bytes.NewReader(packed), Options{MaxRows: 10_000_000, MaxBytes: 1 << 30})
}

const headerRow = `<row><c t="inlineStr"><is><t>a</t></is></c><c t="str"><f>"b"</f><v>b</v></c></row>`

func TestEachKindOfCellInAWorkbook(t *testing.T) {
	const texts = `<si><r><t>two </t></r><r><t>runs</t></r><rPh><t>reading</t></rPh></si><si><t>a,"b"_x0021_ &amp;</t></si>`
	for _, c := range []struct{ properties, cell, want string }{
		{"", `t="s"><v>0</v>`, "two runs"},
		{"", `t="s"><v>1</v>`, `a,"b"! &`},
		{"", `t="b"><v>1</v>`, "true"},
		{"", `t="e"><v>#N/A</v>`, "#N/A"},
		{"", `t="str"><v>1.10</v>`, "1.10"},
		{"", `><f>1/10</f><v>0.10000000000000001</v>`, "0.1"},
		{"", `><v>9007199254740993</v>`, "9007199254740993"},
		{"", `s="1"><v>45352</v>`, "2024-03-01"},
		{"", `s="2"><v>45352.604166666664</v>`, "2024-03-01 14:30:00"},
		{"", `s="3"><v>45352</v>`, "45352"},
		{`<workbookPr date1904="1"/>`, `s="1"><v>43890</v>`, "2024-03-01"},
	} {
		s, err := readWorkbook(t, workbookOf(t, c.properties, texts, headerRow+`<row r="4"><c r="B4" `+c.cell+`</c></row>`))
		if err != nil {
			t.Fatalf("%s: %v", c.cell, err)
		}
		if got := s.Cell(0, 1); got != c.want || s.Cell(0, 0) != "" || s.Line(0) != 4 {
			t.Errorf("%s: got %q on line %d, want %q", c.cell, got, s.Line(0), c.want)
		}
	}
	if _, err := readWorkbook(t, workbookOf(t, "", texts, `<row><c t="s"><v>2</v></c></row>`)); err == nil || !strings.Contains(err.Error(), "missing text 2") {
		t.Errorf("a missing text gave %v", err)
	}
}

func TestSmallWorkbooksThatStandForHugeSheetsAreRefused(t *testing.T) {
	long := "<si><t>" + strings.Repeat("x", 1<<19) + "</t></si>"
	for name, rows := range map[string]string{
		"a far corner":        headerRow + `<row r="900000"><c r="XFD900000"><v>1</v></c></row>`,
		"a row past any":      headerRow + `<row r="99999999999"><c><v>1</v></c></row>`,
		"one text many times": headerRow + strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 600),
	} {
		if _, err := readWorkbook(t, workbookOf(t, "", long, rows)); err == nil || !strings.Contains(err.Error(), "past the limit") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAWorkbookIsHeldAsItsTextAlone(t *testing.T) {
	const rows, columns = 20_000, 5
	packed := workbookOf(t, "", "", strings.Repeat("<row>"+strings.Repeat(`<c s="0"><v>0.125</v></c>`, columns)+"</row>", rows))
	inUse := func() int64 {
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		return int64(memory.HeapAlloc)
	}
	before := inUse()
	text, err := fromWorkbook(t.Context(), bytes.NewReader(packed), &Options{})
	if err != nil {
		t.Fatal(err)
	}
	if perCell := (inUse() - before) / (rows * columns); perCell > 32 {
		t.Errorf("it takes %d bytes a cell", perCell)
	}
	if n, _ := io.Copy(io.Discard, text); n != rows*columns*int64(len("0.125,")) {
		t.Errorf("the text has %d bytes", n)
	}
}

func FuzzWorksheet(f *testing.F) {
	f.Add(headerRow + `<row r="3"><c r="B3" s="1"><v>5</v></c><c t="s"><v>0</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		if _, err := readWorkbook(t, workbookOf(t, "", "<si><t>a</t></si>", rows)); err != nil && strings.Contains(err.Error(), "\n") {
			t.Fatalf("not one line: %q", err)
		}
	})
}
