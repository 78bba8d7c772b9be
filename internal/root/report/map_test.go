package report

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/ranges/rect"
)

// boxRegions returns regions that are boxes, each given as west, south, east and north.
func boxRegions(t *testing.T, m *model.Model, names []string, boxes ...[4]float64) *Regions {
	t.Helper()
	table := &core.Table{Header: []string{"lng_min", "lat_min", "lng_max", "lat_max"}}
	regions := &Regions{Names: names, Fitted: true}
	for _, b := range boxes {
		table.AppendNumbers(b[:]...)
		shape, err := boundary.Parse(fmt.Sprintf("POLYGON ((%v %v, %v %[2]v, %[3]v %v, %[1]v %[4]v))", b[0], b[1], b[2], b[3]))
		if err != nil {
			t.Fatal(err)
		}
		regions.Shapes = append(regions.Shapes, shape)
	}
	var err error
	if regions.Ranges, err = rect.Kind().Read(t.Context(), table, core.ReadOptions{Space: m.Space}); err != nil {
		t.Fatal(err)
	}
	return regions
}

// evenIn draws a latitude and a longitude, evenly by area on the Earth.
func evenIn(rng *rand.Rand, b [4]float64) []float64 {
	const radian = 180 / math.Pi
	low, high := math.Sin(b[1]/radian), math.Sin(b[3]/radian)
	return []float64{radian * math.Asin(low+(high-low)*rng.Float64()), b[0] + (b[2]-b[0])*rng.Float64()}
}

func km2(b [4]float64) float64 {
	const radian = 180 / math.Pi
	return earth.RadiusKm * earth.RadiusKm * (b[2] - b[0]) / radian * (math.Sin(b[3]/radian) - math.Sin(b[1]/radian))
}

func densityOf(ctx context.Context, m *model.Model, view [4]float64, regions *Regions) (mapDensity, error) {
	cs := newColumns(m)
	p := pair{cs.get(1), cs.get(0)}
	f := newFrame(core.Interval{Min: view[0], Max: view[2]}, core.Interval{Min: view[1], Max: view[3]}, true, 240, 240)
	zones, err := findZones(ctx, &f, p, regions)
	return newMapDensity(&f, p, zones), err
}

func (d mapDensity) at(lng, lat float64) float64 {
	return d.values[d.pixelOf(boundary.Point{X: lng, Y: lat})]
}

func TestEvenRegionsLookEven(t *testing.T) {
	west, east := [4]float64{0, 40, 20, 70}, [4]float64{20, 40, 40, 70}
	drawn := 0
	m := modelOf(realAxes("lat", "lng"), 10_000, func(rng *rand.Rand) []float64 {
		if drawn++; drawn <= 2000 {
			return evenIn(rng, west)
		}
		return evenIn(rng, east)
	})
	// With its borders a region has one shade right up to them. Without, it is even to within a few shades.
	for _, c := range []struct {
		regions           *Regions
		margin, tolerance float64
	}{{boxRegions(t, m, nil, west, east), 0.3, 0.02}, {nil, 4, 0.25}} {
		d, err := densityOf(t.Context(), m, [4]float64{0, 40, 40, 70}, c.regions)
		if err != nil {
			t.Fatal(err)
		}
		for b, share := range map[[4]float64]float64{west: 0.2, east: 0.8} {
			for lng := b[0] + c.margin; lng <= b[2]-c.margin; lng += 1.2 {
				for lat := b[1] + c.margin; lat <= b[3]-c.margin; lat += 1.2 {
					if ratio := d.at(lng, lat) * km2(b) / share; math.Abs(ratio-1) > c.tolerance {
						t.Fatalf("with a margin of %v, the density at (%v, %v) is %v times the true one", c.margin, lng, lat, ratio)
					}
				}
			}
		}
	}
}

func TestCrowdInsideARegionShows(t *testing.T) {
	region, town := [4]float64{0, 0, 20, 20}, [4]float64{4, 4, 5, 5}
	m := modelOf(realAxes("lat", "lng"), 3000, func(rng *rand.Rand) []float64 {
		if rng.IntN(10) == 0 {
			return evenIn(rng, town)
		}
		return evenIn(rng, region)
	})
	d, err := densityOf(t.Context(), m, region, boxRegions(t, m, nil, region))
	if err != nil {
		t.Fatal(err)
	}
	// The town is 45 times as dense as the rest.
	if ratio := d.at(4.5, 4.5) / d.at(14, 14); ratio < 30 || d.at(-0.2, 4.5) != 0 {
		t.Errorf("the town is %v times as dense, and the sea has %v", ratio, d.at(-0.2, 4.5))
	}
}

func TestMapKeepsAllTheMassAtAPole(t *testing.T) {
	m := modelOf(realAxes("lat", "lng"), 500, func(rng *rand.Rand) []float64 {
		return []float64{min(90, 60+40*rng.Float64()), 360*rng.Float64() - 180}
	})
	d, _ := densityOf(t.Context(), m, [4]float64{-180, 0, 180, 90}, nil)
	total, areas := d.hidden, d.areas()
	for pixel, density := range d.values {
		total += density * areas[pixel/d.width]
	}
	if math.Abs(total-1) > 1e-9 {
		t.Errorf("the mass is %v", total)
	}
}

func TestFrameHasTheTrueShape(t *testing.T) {
	// At 60° a degree of longitude is half as long as one of latitude.
	f := newFrame(core.Interval{Min: 0, Max: 4}, core.Interval{Min: 59, Max: 61}, true, 800, 500)
	if f.width != 500 || f.height != 500 {
		t.Errorf("a square is %d by %d pixels", f.width, f.height)
	}
}

func TestRegionsAcrossTheAntimeridianAreDrawnAndNamed(t *testing.T) {
	m := modelOf(realAxes("lat", "lng"), 200, func(rng *rand.Rand) []float64 { return evenIn(rng, [4]float64{170, 0, 180, 10}) })
	m.TotalRows = 200
	const name = "</text><b>&"
	regions := boxRegions(t, m, []string{name, "East", "Far too long for so small a one"},
		[4]float64{170, 0, 180, 10}, [4]float64{-180, 0, -171, 10}, [4]float64{-171, 0, -170, 10})
	var svg bytes.Buffer
	if err := Plot(t.Context(), &svg, m, Geography{Regions: regions}, []int{0, 1}, SVG); err != nil {
		t.Fatal(err)
	}
	texts := svgTexts(t, svg.Bytes())
	for text, want := range map[string]bool{name: true, "East": true, regions.Names[2][:20]: false, "180°": true, "170°W": true, "90°E": false, "rows per km²": true} {
		if slices.ContainsFunc(texts, func(own string) bool { return strings.HasPrefix(own, text) }) != want {
			t.Errorf("%q: got the text %q", text, texts)
		}
	}
}

func TestManyRegionsMakeAModestPage(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const side = 100
	m := modelOf(realAxes("lat", "lng"), 2000, func(rng *rand.Rand) []float64 { return evenIn(rng, [4]float64{0, 0, 50, 50}) })
	var boxes [][4]float64
	for k := range side * side {
		x, y := float64(k%side)/2, float64(k/side)/2
		boxes = append(boxes, [4]float64{x, y, x + 0.5, y + 0.5})
	}
	in := inputOf(m, len(boxes), nearly)
	in.Geography.Regions = boxRegions(t, m, make([]string, len(boxes)), boxes...)
	in.Geography.Regions.Fitted = false
	page := pageOf(t, in)
	if len(page) > 1_500_000 || !strings.Contains(page, "outlines fit on the page") || strings.Contains(page, "<script") {
		t.Errorf("the page has %d bytes, and %d outlines", len(page), strings.Count(page, "<path"))
	}
}
