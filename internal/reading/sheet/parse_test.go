package sheet

import (
	"encoding/csv"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]float64{
		"5": 5, "+5.": 5, ".5": 0.5, "−2": -2, "1E-3": 0.001, "1.1%": 0.011, "7 %": 0.07, "1e2%": 1, "1,234,567.5": 1234567.5,
		"12,34,567": 1234567, "1'234": 1234, "1\u202f234": 1234, "Inf": math.Inf(1), "-infinity": math.Inf(-1), "−∞": math.Inf(-1),
	} {
		if got, ok := parseNumber(text, '.'); !ok || got != want {
			t.Errorf("%q: got %v, %v; want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{
		"", ".", "-", "%", "e5", "1e", "NaN", "inf%", "--1", "1-", "(1)", "0x10", "1_000", "1,23", "1,2345", "0,123", "1234,567",
		"1,234 567", "1.234.567", "1,234,56", "1.2,3", "1e999", "5 kg",
	} {
		if got, ok := parseNumber(text, '.'); ok {
			t.Errorf("%q: got %v; want a refusal", text, got)
		}
	}
}

func FuzzQuickNumbersAgreeWithSlowOnes(f *testing.F) {
	for _, seed := range []string{"1.5", "-1,5e3", "0x1p4", "1_0", "1,234", "1.234"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, mark := range []byte(".,") {
			slow, slowOK := parseNumber(text, mark)
			// Only the quick way takes an exponent too long to matter.
			if quick, ok := parsePlain(text, mark); ok && (slowOK && slow != quick || !slowOK && quick != 0) || math.IsNaN(slow) {
				t.Fatalf("with %c: quick %v, slow %v, %v", mark, quick, slow, slowOK)
			}
		}
	})
}

func FuzzSplitAgreesWithEncodingCSV(f *testing.F) {
	for _, seed := range []string{"a,b", `"a,""b""",,"c` + "\n\n" + `d","` + "\n" + `"`, `"a" = 1,b`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		in, err := lines.NewReader(t.Context(), strings.NewReader("x,"+text), lines.Options{MaxLength: MaxRowLength})
		if err != nil {
			return
		}
		line, err := in.Next()
		if err != nil {
			return
		}
		cells, err := (&splitter{delimiter: ',', more: in.Next}).split(line)
		want, strictErr := csv.NewReader(strings.NewReader("x," + text)).Read()
		if strictErr != nil || len(want) > MaxColumns || strings.ContainsFunc(text, func(r rune) bool { return r == '\r' || r > '~' }) {
			return
		}
		same := func(c cell, field string) bool {
			return string(c.text) == field || !c.quoted && string(c.text) == strings.TrimSpace(field)
		}
		if err != nil || !slices.EqualFunc(cells, want, same) {
			t.Fatalf("got %v, %v; want %q", cells, err, want)
		}
	})
}
