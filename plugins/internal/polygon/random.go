package polygon

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
)

// randomPolygons centres each polygon on a row, and has it reach part of the way to another.
func randomPolygons(
	ctx context.Context, space core.Space, rows core.Points, count int, seed uint64,
) (*core.Table, error) {
	names, err := namedAxes(space.Names(), space)
	if err != nil {
		return nil, err
	}
	s := surface{space: space, x: space.Index(names.x), y: space.Index(names.y), degrees: names.degrees}
	var places []point
	for k := range rows.Len() {
		// The margin leaves room for a polygon around the place.
		if p := s.place(rows.At(k)); s.limits().holds(p) && math.Hypot(p.x, p.y) < boundary.LargestCoordinate/8 {
			places = append(places, p)
		}
	}
	if len(places) == 0 {
		return nil, errors.New("no row of the table is a place, to put polygons around; choose other --columns")
	}
	random := rand.New(rand.NewPCG(seed, 0))
	table := &core.Table{Header: []string{wktColumn}}
	for range count {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		centre, other := places[random.IntN(len(places))], places[random.IntN(len(places))]
		share := math.Pow(0.05+random.Float64(), 2) // squaring makes small polygons the more common
		radius := share * math.Hypot(other.x-centre.x, other.y-centre.y)
		if radius == 0 {
			radius = share
		}
		table.Rows = append(table.Rows, []string{"POLYGON (" + s.randomRing(centre, radius, random) + ")"})
	}
	return table, nil
}

// randomRing writes a ring that goes once round its centre, with each corner at a random distance.
func (s *surface) randomRing(centre point, radius float64, random *rand.Rand) string {
	const (
		fewestCorners, mostCorners = 4, 9
		digits                     = 3  // that are written of the radius
		mostDegrees                = 80 // keeps each edge too short to be taken for a jump
	)
	if s.degrees {
		radius = min(radius, mostDegrees)
	}
	decimals := max(0, digits-int(math.Ceil(math.Log10(radius))))
	write := func(x float64) string { return strconv.FormatFloat(x, 'f', decimals, 64) }

	corners := make([]string, fewestCorners+random.IntN(mostCorners-fewestCorners+1))
	for k := range corners {
		sin, cos := math.Sincos(2 * math.Pi * (float64(k) + random.Float64()) / float64(len(corners)))
		distance := radius * between(0.5, 1, random.Float64())
		corner := point{centre.x + distance*cos, centre.y + distance*sin}
		if s.degrees {
			corner.y = min(max(corner.y, -90), 90)
		}
		corners[k] = write(corner.x) + " " + write(corner.y)
	}
	return fmt.Sprintf("(%s, %s)", strings.Join(corners, ", "), corners[0])
}

// examples returns shapes of every sort: on the globe for odd seeds, and projected for even ones.
func examples(ctx context.Context, seed uint64) (*core.Table, error) {
	s := surface{degrees: seed%2 == 1}
	texts := []string{
		"POLYGON ((1000 1000, 1400 1000, 1500 1600, 1000 1500, 1000 1000))",
		"POLYGON ((1400 1000, 1900 1100, 1500 1600, 1450 1300, 1400 1000))", // its neighbour
		"POLYGON ((1100 1100, 1900 1900, 1900 1100, 1100 1900))",            // an open bow tie
		"POLYGON ((1000 1700, 2000 1700.001, 2000 1700.002, 1000 1700))",    // a sliver
		"POLYGON Z ((1200 1200 5, 1800 1200 5, 1500 1900 5), (1400 1300 5, 1600 1300 5, 1500 1500 5))",
		`{"type": "Polygon", "coordinates": [[[1000, 1500], [1500, 1500], [1500, 2000], [1000, 2000]]]}`,
	}
	area := box{core.Interval{Min: 1200, Max: 1800}, core.Interval{Min: 1200, Max: 1800}}
	if s.degrees {
		texts = []string{
			"POLYGON ((-60 -30, 0 -30, 10 30, -60 20, -60 -30))",
			"POLYGON ((0 -30, 70 -20, 10 30, 0.1 -29.4, 0 -30))", // its neighbour
			"POLYGON ((150 -40, -140 -30, -150 50, 160 40, 150 -40))",
			"MULTIPOLYGON (((140 0, 180 0, 180 60, 140 0)), ((-180 0, -130 30, -180 60, -180 0)))",
			"POLYGON ((0 50, 120 60, -120 40, 0 50))", // round the North Pole
			"POLYGON ((-180 -90, 180 -90, 180 -50, 0 -60, -180 -50, -180 -90))",
			"POLYGON ((-180 -90, 180 -90, 180 90, -180 90, -180 -90), (-50 -50, 50 -50, 0 60, -50 -50))",
		}
		area = worldMap
	}
	texts = append(texts, texts[0], "POLYGON EMPTY")

	random := rand.New(rand.NewPCG(seed, 0))
	ring := func() string {
		centre := point{between(area.x.Min, area.x.Max, random.Float64()), between(area.y.Min, area.y.Max, random.Float64())}
		return s.randomRing(centre, (area.y.Max-area.y.Min)*between(0.02, 0.45, random.Float64()), random)
	}
	for range 10 {
		texts = append(texts, "POLYGON ("+ring()+")", "MULTIPOLYGON (("+ring()+"), ("+ring()+"))")
	}
	table := &core.Table{Header: []string{wktColumn}}
	for _, text := range texts {
		table.Rows = append(table.Rows, []string{text})
	}
	return table, ctx.Err()
}
