package geocap_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/golang/geo/s2"

	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/geocap"
	"github.com/selfit-dev/selfit/ranges/internal/shapetest"
)

func ExampleNew() {
	fiji := geocap.Cap{Lat: -18, Lng: 178, RadiusKm: 1000}
	family, err := geocap.New([]geocap.Cap{fiji}, core.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	tongaAndTahiti := core.Points{Dim: 2, Coords: []float64{-21, -175, -18, -149}}
	inside, err := family.Contains(context.Background(), nil, tongaAndTahiti)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(inside.Get(0, 0), inside.Get(0, 1))
	// Output: true false
}

func TestConformance(t *testing.T) {
	conformance.Test(t, geocap.Kind())
}

func TestBadWorkloads(t *testing.T) {
	for _, c := range [][3]string{
		{"lat,radius_km", "1,2", `no column "lng"`},
		{"lat,lng,radius", "1,2,3", `no column "radius_km"`},
		{"lat,lng,radius_km", "91,0,1", "range 1, column lat: 91 is no latitude"},
		{"lat,lng,radius_km", "0,400,1", "column lng: 400 is no longitude"},
		{"lat,lng,radius_km", "0,0,-1", "column radius_km: -1 is negative"},
		{"lat,lng,radius_km", "0,,1", "column lng: the number is missing"},
	} {
		shapetest.Refuses(t, geocap.Kind(), shapetest.Records(c[0], c[1]), core.ReadOptions{}, c[2])
	}
}

func TestOtherNamesAndOrders(t *testing.T) {
	side := core.Interval{Min: -80, Max: 80}
	model := core.Space{{Name: "longitude", Domain: side, Window: side}, {Name: "depth", Domain: side, Window: side}, {Name: "latitude", Domain: side, Window: side}}
	for _, c := range []struct {
		header  string
		options core.ReadOptions
		centre  []float64
	}{
		{"Longitude,Latitude,radius_km", core.ReadOptions{}, []float64{50, 10}},
		{"x,y,radius_km", core.ReadOptions{}, []float64{10, 50}},
		{"x,y,radius_km", core.ReadOptions{Columns: []string{"y", "x"}}, []float64{50, 10}},
		{"lng,lat,radius_km", core.ReadOptions{Columns: []string{"north", "east"}}, []float64{50, 10}},
		{"lng,lat,radius_km", core.ReadOptions{Space: model}, []float64{10, 0, 50}},
	} {
		family := shapetest.Must(geocap.Kind().Read(t.Context(), shapetest.Records(c.header, "10,50,100"), c.options))
		if !shapetest.Holds(t, family, 0, c.centre...) {
			t.Errorf("the cap read from %s lacks its centre", c.header)
		}
		shapetest.Exact(t, family, []float64{1}, shapetest.Draw(t, family, 0, 8))
	}
}

func kilometres(c geocap.Cap, point []float64) float64 {
	centre := s2.PointFromLatLng(s2.LatLngFromDegrees(c.Lat, c.Lng))
	return earth * centre.Distance(s2.PointFromLatLng(s2.LatLngFromDegrees(point[0], point[1]))).Radians()
}

func TestContainsIsGreatCircleDistance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range append(scatter(random, 100, 0, 0, 180), at(90, 0, 0), at(-90, 77, 0), at(0, 180, 0)) {
		// Near the centre, near its antipode, and anywhere.
		for _, point := range [][]float64{{c.Lat * (1 - 1e-8), c.Lng + 1e-6}, {-c.Lat * (1 - 1e-8), c.Lng - 180.000001}, {180*random.Float64() - 90, 360*random.Float64() - 180}} {
			km := kilometres(c, point)
			family := build(core.ReadOptions{}, at(c.Lat, c.Lng, km), at(c.Lat, c.Lng, max(km-1e-8, 0)))
			if !shapetest.Holds(t, family, 0, point...) || shapetest.Holds(t, family, 1, point...) {
				t.Fatalf("%v is not on the rim at %v km from %v", point, km, c)
			}
		}
	}
	family := build(core.ReadOptions{}, at(90, 0, 0), at(5, 180, 0), at(0, 0, 30000))
	if !shapetest.Holds(t, family, 0, 90, 123) || !shapetest.Holds(t, family, 1, 5, -180) || !shapetest.Holds(t, family, 2, 0, 180) {
		t.Error("one place under two names is treated as two")
	}
	if shapetest.Holds(t, family, 2, 91, 0) || shapetest.Holds(t, family, 2, 0, core.Null) {
		t.Error("a cap holds what is no place")
	}
}

func TestSamplesAreUniformOnTheSphere(t *testing.T) {
	caps := []geocap.Cap{at(90, 0, 3000), at(-80, 30, 2000), at(10, 180, 0.01), at(40, -100, 17000), at(0, 0, 30000)}
	family := build(core.ReadOptions{}, caps...)
	for i, c := range caps {
		shapetest.Even(t, fmt.Sprint("the area within, in ", c), shapetest.Draw(t, family, i, 2000), func(point []float64) float64 {
			return math.Pow(math.Sin(kilometres(c, point)/earth/2)/math.Sin(min(c.RadiusKm/earth, math.Pi)/2), 2)
		})
	}
	anywhere := shapetest.Draw(t, family, core.Anywhere, 2000)
	shapetest.Even(t, "the height", anywhere, func(point []float64) float64 { return (1 + math.Sin(point[0]*math.Pi/180)) / 2 })
	shapetest.Even(t, "the longitude", anywhere, func(point []float64) float64 { return (point[1] + 180) / 360 })
}

func TestSamplesOfAwkwardCaps(t *testing.T) {
	grazing := at(15, 5, kilometres(at(15, 5, 0), []float64{10, 5})+1e-6)
	family := build(region(0, 10, 0, 10), grazing, at(5, 5, 0), at(-5, -175, 2*quarter-700), at(50, 50, 10))
	for i := range 3 {
		shapetest.Draw(t, family, i, 40)
	}
	if got := shapetest.Must(family.Sample(t.Context(), []core.Draw{{Range: 3, Count: 5}}, 1))[0]; got.Len() > 0 {
		t.Errorf("a cap outside the domain gave %v", got)
	}
	shapetest.Draw(t, build(region(-10, 10, 170, 190), at(0, -175, 100)), 0, 40)
	shapetest.Draw(t, build(region(90, 90, -180, 180), at(89, 0, 200)), 0, 40)
}

func TestSpace(t *testing.T) {
	town := build(core.ReadOptions{}, at(48, 2, 10)).Space()
	if !town[1].Wraps || town[0].Wraps || town[1].Domain != (core.Interval{Min: -180, Max: 180}) || town[0].Window.Min < 47 || town[1].Window.Max > 3 {
		t.Errorf("a town gives %+v", town)
	}
	if pacific := build(region(-90, 90, 170, 190), at(0, 180, 10)).Space()[1]; pacific.Wraps || pacific.Domain.Max != 190 {
		t.Errorf("longitudes from 170 to 190 give %+v", pacific)
	}
}

func TestRandomCaps(t *testing.T) {
	family := build(core.ReadOptions{})
	shapetest.RandomIsVaried(t, geocap.Kind(), family.Space(), shapetest.Draw(t, family, core.Anywhere, 500))
}
