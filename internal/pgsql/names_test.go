package pgsql

import (
	"strings"
	"testing"
)

func TestSplitAndName(t *testing.T) {
	for text, want := range map[string][2]string{
		`Flights`:               {"", "flights"},
		`shop.Sales."Order.Id"`: {"sales", "Order.Id"},
		`"a""b".my-table`:       {`a"b`, "my-table"},
		`Ärger`:                 {"", "Ärger"},
		`a"b`:                   {"", `a"b`},
		strings.Repeat("é", 40): {"", strings.Repeat("é", 31)},
	} {
		schema, table := SplitName(text)
		if got := [2]string{Name(schema), Name(table)}; got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
		if got := Name(QuoteName(want[1])); got != want[1] {
			t.Errorf("%s comes back from its quotes as %s", want[1], got)
		}
	}
}

func TestMatches(t *testing.T) {
	if !NameMatches("Trip", "trip") || !NameMatches("Trip", "Trip") || NameMatches(`"Trip"`, "trip") || NameMatches("trip", "Trip") {
		t.Error("only a name without quotes may stand for two")
	}
}
