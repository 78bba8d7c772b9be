package literal

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/selfit-dev/selfit/core"
)

func axisOf(t core.Type, categories ...string) *core.Axis {
	return &core.Axis{Type: t, Domain: core.Everything(), Nullable: true, Categories: categories}
}

func TestFormat(t *testing.T) {
	for _, test := range []struct {
		axis *core.Axis
		x    float64
		text string
	}{
		{axisOf(core.Real), -0.25, "-0.25"},
		{axisOf(core.Real), 1e-9, "1e-09"},
		{axisOf(core.Real), core.Null, ""},
		{axisOf(core.Integer), 12_000_000, "12000000"},
		{axisOf(core.Date), 19783, "2024-03-01"},
		{axisOf(core.Date), firstDay, "0001-01-01"},
		{axisOf(core.Date), lastDay, "9999-12-31"},
		{axisOf(core.Date), lastDay + 1, "@2932897"},
		{axisOf(core.Timestamp), -1, "1969-12-31 23:59:59.999999"},
		{axisOf(core.Boolean), 1, "true"},
		{axisOf(core.Text, "NY"), 0, "NY"},
		{axisOf(core.Text, "NY"), 2, "(other 2)"},
		{axisOf(core.Text, "(other 1)"), 1, "((other 1))"},
		{axisOf(core.Text, ""), 0, ""},
		{axisOf(core.Text, "", "(null)"), core.Null, "((null))"},
	} {
		if got := Format(test.axis, test.x); got != test.text {
			t.Errorf("%s %v is written %q, want %q", test.axis.Type, test.x, got, test.text)
		}
		if got, err := Parse(test.axis, test.text); err != nil || got != test.x {
			t.Errorf("%s %q reads as %v, %v; want %v", test.axis.Type, test.text, got, err, test.x)
		}
	}
}

func TestParseAcceptsOtherForms(t *testing.T) {
	for _, test := range []struct {
		axis       *core.Axis
		text, want string
	}{
		{axisOf(core.Timestamp), "2024-03-01", "2024-03-01 00:00:00"},
		{axisOf(core.Timestamp), "2024-03-01T14:30:00Z", "2024-03-01 14:30:00"},
		{axisOf(core.Timestamp), "2024-03-01 14:30:00.5+02", "2024-03-01 12:30:00.5"},
		{axisOf(core.Timestamp), " 2024-03-01 14:30-05:30", "2024-03-01 20:00:00"},
		{axisOf(core.Date), "1960-03-01 00:00:00", "1960-03-01"},
		{axisOf(core.Boolean), "F", "false"},
		{axisOf(core.Text, "NY"), "ny", "(other 1)"},
	} {
		if x, err := Parse(test.axis, test.text); err != nil || Format(test.axis, x) != test.want {
			t.Errorf("%q reads as %q, %v; want %q", test.text, Format(test.axis, x), err, test.want)
		}
	}
}

func TestParseNeverGuesses(t *testing.T) {
	for kind, texts := range map[core.Type][]string{
		core.Real:      {"NaN", "1,5", "2024-03-01"},
		core.Date:      {"01/03/2020", "20240301", "2024-02-30", "2024-03-01 12:00", "@0.5"},
		core.Timestamp: {"14:30", "2024-03-01 25:00:00"},
		core.Boolean:   {"2", "maybe"},
	} {
		for _, text := range texts {
			if x, err := Parse(axisOf(kind), text); err == nil {
				t.Errorf("%s %q reads as %v", kind, text, x)
			}
		}
	}
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		axis := axisOf(rapid.SampledFrom([]core.Type{core.Real, core.Integer, core.Date, core.Timestamp}).Draw(t, "type"))
		x := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-4e17, 4e17), rapid.Float64Range(-4e6, 4e6)).Draw(t, "x")
		x = axis.Nearest(x)
		if got, err := Parse(axis, Format(axis, x)); err != nil || got != x {
			t.Fatalf("%v is written %q, which reads as %v, %v", x, Format(axis, x), got, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	for kind, text := range []string{"1e-3", "7", "2024-03-01", "2024-03-01T14:30:00.25+01:00", "true", "(other 2)"} {
		f.Add(uint8(kind), text)
	}
	f.Fuzz(func(t *testing.T, kind uint8, text string) {
		axis := axisOf(core.Type(kind)%(core.Text+1), "", "(other 1)")
		x, err := Parse(axis, text)
		if err != nil {
			return
		}
		if again, err := Parse(axis, Format(axis, x)); err != nil || again != x || math.IsNaN(x) {
			t.Fatalf("%q reads as %v, and then as %v, %v", text, x, again, err)
		}
	})
}
