package geocap

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/golang/geo/s2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

// examples returns caps of every size, with some at the poles and across the
// antimeridian, and one each that is repeated, a point and the whole Earth.
func examples(ctx context.Context, seed uint64) (*core.Table, error) {
	random := rand.New(rand.NewPCG(seed, 0))
	table := &core.Table{Header: []string{"lat", "lng", radiusColumn}}
	for i := range 32 {
		lat := shapes.Shorten(180*random.Float64()-90, 4)
		lng := shapes.Shorten(360*random.Float64()-180, 5)
		radius := shapes.Shorten(20000*square(random.Float64()), 4)
		switch i {
		case 0, 1:
			lat = 180*float64(i) - 90
		case 2, 3:
			lng = 360*float64(i-2) - 180
		case 4:
			radius = 0
		case 5:
			radius = 30000
		case 6:
			table.AppendNumbers(lat, lng, radius)
		}
		table.AppendNumbers(lat, lng, radius)
	}
	return table, ctx.Err()
}

// randomCaps centres each cap on a row, and has it reach part of the way to another.
func randomCaps(ctx context.Context, space core.Space, rows core.Points, count int, seed uint64) (*core.Table, error) {
	lat, lng, err := order(space.Names())
	if err != nil {
		return nil, err
	}
	beyond := func(x, limit float64) bool { return shapes.Known(x) && math.Abs(x) > limit }
	for p := range rows.Len() {
		if row := rows.At(p); beyond(row[lat], 90) || beyond(row[lng], 360) {
			return nil, fmt.Errorf("the table has the latitude %v and longitude %v, which is no place; "+
				"give --columns the latitude first, in degrees", row[lat], row[lng])
		}
	}
	place := func(record, row, other []float64, random *rand.Rand) {
		apart := s2.LatLngFromDegrees(row[lat], row[lng]).Distance(s2.LatLngFromDegrees(other[lat], other[lng]))
		reach := 1.1 * square(random.Float64()) // squaring makes small caps the more common
		record[0], record[1] = row[lat], row[lng]
		record[2] = shapes.Shorten(reach*apart.Radians()*earth.RadiusKm, 4)
	}
	header := []string{space[lat].Name, space[lng].Name, radiusColumn}
	return shapes.Random(ctx, header, rows, count, seed, place)
}
