package boundary

import (
	"slices"
	"strings"
	"testing"
)

func TestResembles(t *testing.T) {
	for text, want := range map[string]bool{
		"POLYGON ((0 0, 1 0, 0 1))":                     true,
		"SRID=4326;multipolygon z(((0 0 1":              true,
		"POLYGON EMPTY":                                 true,
		`{"type": "MultiPolygon", "coordinates": []}`:   true,
		`{"coordinates": [[[0, 0], [1, 0]`:              true,
		"0106000020E6100000" + strings.Repeat("00", 40): true,
		"polygon":             false,
		"Polygon (irregular)": false,
		"POINT (1 2)":         false,
		`{"type": "Point", "coordinates": [1, 2]}`: false,
		"0103": false,
	} {
		if got := Resembles(text); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}

func TestUnwrapped(t *testing.T) {
	for _, c := range []struct{ ring, want Ring }{
		{Ring{{0, 0}, {10, 0}, {0, 10}, {0, 0}}, Ring{{0, 0}, {10, 0}, {0, 10}}},
		{Ring{{179, 0}, {-179, 0}, {-179, 1}, {179, 1}}, Ring{{179, 0}, {181, 0}, {181, 1}, {179, 1}}},
		{Ring{{0, 50}, {120, 60}, {-120, 40}}, Ring{{0, 50}, {120, 60}, {240, 40}, {360, 50}, {360, 90}, {0, 90}}},
	} {
		if got := c.ring.Unwrapped(); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v", c.ring, got)
		}
	}
}
