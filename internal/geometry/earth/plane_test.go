package earth

import (
	"strings"
	"testing"
)

func TestFindPlane(t *testing.T) {
	for names, want := range map[string]Plane{
		"id,Latitude,lon":       {X: 2, Y: 1, Degrees: true},
		"y,x,z":                 {X: 1, Y: 0},
		"pickup_lng,pickup_lat": {X: 0, Y: 1, Degrees: true},
		"lat,age":               {},
	} {
		if got, ok := FindPlane(strings.Split(names, ",")); got != want || ok != (want != Plane{}) {
			t.Errorf("%s: got %+v, %v", names, got, ok)
		}
	}
}

func TestRespelled(t *testing.T) {
	for _, c := range [][3]string{
		{"id,Latitude,lon", "lat,lng", "id,lat,lng"},
		{"long,wide", "lat,lng", "long,wide"},
		{"lat,lng,latitude", "latitude,longitude", "lat,longitude,latitude"},
	} {
		if got := Respelled(strings.Split(c[0], ","), strings.Split(c[1], ",")); strings.Join(got, ",") != c[2] {
			t.Errorf("%s like %s: got %v", c[0], c[1], got)
		}
	}
}
