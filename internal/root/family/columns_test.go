package family

import (
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func TestMatch(t *testing.T) {
	for _, c := range []struct {
		declared, header string
		want             int
	}{
		{"a,b,…,radius", "x,y,radius", 1},
		{"lat,lng,radius_km", "lat,lng,radius_km", 3},
		{"lat,lng,radius_km", "lat,lng", 0},
		{"wkt or geometry", "id,geometry", 1},
		{"", "x", 0},
	} {
		has := func(column string) bool { return slices.Contains(strings.Split(c.header, ","), column) }
		if got := Match(core.Kind{Columns: c.declared}, has); got != c.want {
			t.Errorf("%s in %s: got %d", c.declared, c.header, got)
		}
	}
}
