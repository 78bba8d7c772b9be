package shapetest

import (
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// Records makes a workload from lines of comma-separated cells.
func Records(header string, lines ...string) *core.Table {
	table := &core.Table{Header: strings.Split(header, ",")}
	for _, line := range lines {
		table.Rows = append(table.Rows, strings.Split(line, ","))
	}
	return table
}

// Refuses checks that a workload cannot be read, and what the error says.
func Refuses(t *testing.T, kind core.Kind, records core.Records, options core.ReadOptions, want string) {
	t.Helper()
	if _, err := kind.Read(t.Context(), records, options); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("the error is %v, want one with %q", err, want)
	}
}

// RandomIsVaried checks that a kind's random ranges are readable, and hold small
// and large shares of the rows.
func RandomIsVaried(t *testing.T, kind core.Kind, space core.Space, rows core.Points) {
	t.Helper()
	nulls := slices.Repeat([]float64{core.Null}, 50*rows.Dim)
	withNulls := core.Points{Dim: rows.Dim, Coords: slices.Concat(rows.Coords, nulls)}
	table := Must(kind.Random(t.Context(), space, withNulls, 200, 1))
	family := Must(kind.Read(t.Context(), table, core.ReadOptions{Space: space}))
	masses := slices.Repeat([]float64{1 / float64(rows.Len())}, rows.Len())
	shares := Must(core.Selectivities(t.Context(), family, rows, masses))
	slices.Sort(shares)
	if len(shares) != 200 || shares[10] == 0 || shares[20] > 0.2 || shares[190] < 0.4 {
		t.Errorf("the selectivities are %.2f", shares)
	}
}
