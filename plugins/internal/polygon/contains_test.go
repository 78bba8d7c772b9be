package polygon

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/xy"

	"github.com/selfit-dev/selfit/core"
)

func (s shape) holdsByLibrary(p point) bool {
	return slices.ContainsFunc(s, func(rings [][]point) (inside bool) {
		for _, ring := range rings {
			var flat []float64
			for _, corner := range append(ring, ring[0]) {
				flat = append(flat, corner.x, corner.y)
			}
			inside = inside != xy.IsPointInRing(geom.XY, geom.Coord{p.x, p.y}, flat)
		}
		return inside
	})
}

func TestContainsAgreesWithALibraryAwayFromEdges(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	anywhere := func() point { return point{5e5 + 1e3*random.NormFloat64(), 4e6 + 1e3*random.NormFloat64()} }
	shapes := randomShapes(random, 60, anywhere)
	var long []point // enough edges for many strips
	for range 300 {
		long = append(long, anywhere())
	}
	slices.SortFunc(long, comparePoints)
	shapes = append(shapes, shape{{long}})
	places := make([]point, 1000)
	for k := range places {
		places[k] = anywhere()
	}
	inside := mustRead(t, projected, textsOf(shapes)...).contains(t, places...)
	for i, s := range shapes {
		for k, p := range places {
			if want := s.holdsByLibrary(p); inside.Get(i, k) != want {
				t.Fatalf("%v holds %v: want %v", s, p, want)
			}
		}
	}
}

// nearEdges returns the points of a grid of fortieths, many of which are on edges, and the floats around some.
func nearEdges(random *rand.Rand) (places []point) {
	nudge := func(x float64) float64 { return math.Nextafter(x, x+float64(random.IntN(3)-1)) }
	for k := range 17 * 17 {
		p := point{float64(k%17) / 40, float64(k/17) / 40}
		places = append(places, p, point{nudge(p.x), nudge(p.y)})
	}
	return places
}

func TestContainsAgreesWithFractionsOnEdges(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	shapes := randomShapes(random, 30, tenths(random))
	places := nearEdges(random)
	for _, options := range []core.ReadOptions{projected, inDegrees} {
		inside := mustRead(t, options, textsOf(shapes)...).contains(t, places...)
		for i, s := range shapes {
			exact := s.exactly()
			for k, p := range places {
				if want := exact.holds(fraction(p.x), fraction(p.y)); inside.Get(i, k) != want {
					t.Fatalf("%v holds %v: want %v", s, p, want)
				}
			}
		}
	}
}

func TestEachPointIsInExactlyOneNeighbour(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	var onSeam []point
	for k := range 41 {
		lat := float64(k-20) / 10
		onSeam = append(onSeam, point{float64(1780+k) / 10, lat}, point{float64(-1820+k) / 10, lat},
			point{180, lat}, point{-180, lat}, point{540, lat})
	}
	for name, c := range map[string]struct {
		options core.ReadOptions
		texts   []string
		places  []point
	}{
		// (0.1, 0.3) is on the edge from (0, 0) to (0.3, 0.9) as decimals, but not as binary fractions.
		"extra vertices": {projected, []string{
			"POLYGON ((-1 -1, 0 -1, 0 0, 0.3 0.9, -1 0.9))",
			"POLYGON ((0 0, 0.1 0.3, 0.4 0.1, 1 0.1, 1 -1, 0 -1))",
			"POLYGON ((0.1 0.3, 0.2 0.6, 0.3 0.9, 1 0.9, 1 0.1, 0.4 0.1, 0.2 0.3, 0.3 0.3, 0.4 0.1))",
			"POLYGON ((0.4 0.1, 0.3 0.3, 0.2 0.3))",
		}, nearEdges(random)},
		"the antimeridian, written two ways": {inDegrees, []string{
			"POLYGON ((177 -3, -177 3, 177 3))",
			"POLYGON ((177 -3, 183 -3, 183 3, 181.1 1.1, 179.3 -0.7))",
		}, onSeam},
		"the whole globe": {inDegrees, []string{
			"POLYGON ((0 10, 120 20, -120 10))",
			"POLYGON ((-180 -90, 0 -90, 0 10, -120 10, -180 15))",
			"POLYGON ((0 -90, 180 -90, 180 15, 120 20, 0 10))",
		}, []point{{0, 90}, {77, 90}, {0, -90}, {180, -90}, {180, 15}, {-180, 15}, {0, 10}, {60, 15}, {150, 17.5}, {0, 0}}},
	} {
		inside := mustRead(t, c.options, c.texts...).contains(t, c.places...)
		for k, p := range c.places {
			holders := 0
			for i := range c.texts {
				if inside.Get(i, k) {
					holders++
				}
			}
			if holders != 1 {
				t.Errorf("%s: %v is in %d regions", name, p, holders)
			}
		}
	}
}

func TestShapesHoldWhatTheyShould(t *testing.T) {
	fiji, notFiji := []point{{179.5, 1}, {-179.5, 1}, {180, 1}, {-180, 1}, {180.5, 1}}, []point{{0, 1}, {178, 1}, {-178, 1}, {180, 3}}
	square, notSquare := []point{{1, 1}, {0, 0}, {0, 1}}, []point{{3, 1}, {2, 1}, {1, 2}, {core.Null, 1}, {1, math.NaN()}}
	for _, c := range []struct {
		text            string
		inside, outside []point
	}{
		{"POLYGON ((0 0, 2 0, 2 2, 0 2, 0 0))", square, notSquare},
		{"polygon((0 0,0 2,2 2,2 2,2 0))", square, notSquare},
		{"SRID=4326;POLYGON ZM ((0 0 1 2, 2 0 1 2, 2 2 1 2, 0 2 1 2, 0 0 3 4))", square, notSquare},
		{"POLYGON M ((0 0 1, 2 0 1, 2 2 1, 0 2 1))", square, notSquare},
		{"POLYGON ((0 0 1, 2 0 1,\n 2 2 1, 0 2 1))", square, notSquare},
		{"MULTIPOLYGON (EMPTY, ((5 5, 6 6)), ((0 0, 2 0, 2 2, 0 2)))", square, notSquare},
		{"GEOMETRYCOLLECTION (POINT (3 1), LINESTRING (0 0, 9 9), POLYGON ((0 0, 2 0, 2 2, 0 2)))", square, notSquare},
		{`{"coordinates": [[], [[], [[0, 0, 7], [2, 0], [2, 2, 7], [0, 2]]]], "type": "MultiPolygon"}`, square, notSquare},
		{`{"type": "GeometryCollection", "geometries": [{"type": "Point", "coordinates": [3, 1]},
			{"type": "Polygon", "coordinates": [[[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]]]}]}`, square, notSquare},
		{"POLYGON EMPTY", nil, square},
		{"POLYGON ((0 0, 9 0, 9 9, 0 9), (3 3, 6 3, 6 6, 3 6))", []point{{1, 1}, {6, 4}}, []point{{4, 4}, {3, 4}}},
		{"POLYGON ((0 0, 4 4, 4 0, 0 4))", []point{{1, 2}, {3, 2}}, []point{{2, 1}, {2, 3}}},
		{"POLYGON ((0 0, 3 0, 2 2, 4 2, 3 0, 6 0, 6 6, 0 6))", []point{{1, 1}, {3, 3}}, []point{{3, 1}}},
		{"MULTIPOLYGON (((0 0, 4 0, 4 4, 0 4)), ((2 2, 6 2, 6 6, 2 6)))", []point{{1, 1}, {3, 3}, {5, 5}}, []point{{5, 1}}},

		{"POLYGON ((179 0, -179 0, -179 2, 179 2))", fiji, notFiji},
		{"POLYGON ((179 0, 181 0, 181 2, 179 2))", fiji, notFiji},
		{"POLYGON ((179 0, 180 0, -180 0, -179 0, -179 2, -180 2, 180 2, 179 2))", fiji, notFiji},
		{"MULTIPOLYGON (((179 0, 180.00000000000006 0, 180 2, 179 2)), ((-180 0, -179 0, -179 2, -180 2)))", fiji, notFiji},
		{"POLYGON ((170 -9, -170 -9, -170 9, 170 9), (-179 0, 179 0, 179 2, -179 2))", notFiji[1:], fiji},
		{"POLYGON ((350 0, 10 0, 10 2, 350 2))", []point{{0, 1}, {-5, 1}}, []point{{180, 1}}},
		{"POLYGON ((-180 0, 180 0, 180 2, -180 2))", append(fiji, point{0, 1}), []point{{0, 3}}},
		{"POLYGON ((-180 0, 10 0, 10 2, -180 2))", []point{{-90, 1}}, []point{{90, 1}}},
		{"POLYGON ((0 80, 120 80, -120 80))", []point{{5, 90}, {180, 85}}, []point{{0, 70}, {0, 91}}},
		{"POLYGON ((-180 -70, -100 -71, 0 -70, 100 -71, 180 -70))", []point{{5, -90}, {180, -85}}, []point{{0, 0}}},
		{"POLYGON ((-100 -90, -100 80, 0 80, 100 80, 100 -90))", []point{{0, 0}}, []point{{180, 0}, {0, 85}}},
	} {
		inside := mustRead(t, inDegrees, c.text).contains(t, slices.Concat(c.inside, c.outside)...)
		for k, p := range slices.Concat(c.inside, c.outside) {
			if want := k < len(c.inside); inside.Get(0, k) != want {
				t.Errorf("%s holds %v: want %v", c.text, p, want)
			}
		}
	}
}

func TestClassifyBoxAgreesWithContains(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 0))
	f := mustRead(t, projected, textsOf(randomShapes(random, 30, tenths(random)))...)
	places := nearEdges(random)
	inside := f.contains(t, places...)
	sides := make([]core.Side, f.Len())
	decided := 0
	for range 500 {
		corner := random.IntN(len(places) - 80)
		b := boxAt(places[corner]).hull(boxAt(places[corner+[]int{0, 1, 2, 34, 36, 72}[random.IntN(6)]]))
		if err := f.ClassifyBox(t.Context(), sides, nil, []core.Interval{b.x, b.y}); err != nil {
			t.Fatal(err)
		}
		for i, side := range sides {
			if side == core.Crossing {
				continue
			}
			decided++
			for k, p := range places {
				if b.holds(p) && inside.Get(i, k) != (side == core.Inside) {
					t.Fatalf("%v is said to be on side %d of region %d, but %v is not", b, side, i, p)
				}
			}
		}
	}
	if decided < 500*f.Len()/2 {
		t.Errorf("only %d boxes were decided", decided)
	}
}

// patchwork returns side × side quadrilaterals that tile an area, and then one for each block of
// 8 × 8 of them.
func patchwork(side int) (texts []string) {
	corner := func(i, j int) point {
		random := rand.New(rand.NewPCG(uint64(i), uint64(j)))
		return point{float64(100*i+random.IntN(40)) / 1000, float64(100*j+random.IntN(40)) / 1000}
	}
	for _, size := range []int{1, 8} {
		for k := range side * side / size / size {
			i, j := k%(side/size)*size, k/(side/size)*size
			var ring []point
			for _, step := range [][2]int{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
				for range size {
					ring = append(ring, corner(i, j))
					i, j = i+step[0], j+step[1]
				}
			}
			texts = append(texts, fmt.Sprint(shape{{ring}}))
		}
	}
	return texts
}

func BenchmarkContains(b *testing.B) {
	f := mustRead(b, inDegrees, patchwork(56)...)
	samples, _ := f.Sample(b.Context(), []core.Draw{{Range: core.Anywhere, Count: 20000}}, 1)
	for b.Loop() {
		if _, err := f.Contains(b.Context(), nil, samples[0]); err != nil {
			b.Fatal(err)
		}
	}
}
