// Package geocap is the family of spherical caps on the Earth: a place is inside
// when its great-circle distance from the centre is at most the radius.
//
// A pole is one place at every longitude, and 180 is −180. Radius 0 is a point, and 20,016 km or
// more is the whole Earth. A table's row at a latitude beyond ±90 is in no cap. The window is the
// box around all the caps, the sampler is uniform by area, and the oracle sweeps each rim.
package geocap

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/golang/geo/s2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

const radiusColumn = "radius_km"

// Kind reads caps from the columns lat, lng and radius_km. It also knows the first
// two as latitude, and lon, long or longitude, and [core.ReadOptions.Columns] may
// name any others, latitude first. So may a header that has just two others.
func Kind() core.Kind {
	return core.Kind{
		Name:     "geocap",
		Columns:  "lat,lng,radius_km",
		Summary:  "its great-circle distance from the centre is at most radius_km",
		Read:     read,
		Examples: examples,
		Random:   randomCaps,
	}
}

// Cap is the places within RadiusKm of a centre, given in degrees, on a sphere of
// radius 6371.01 km.
type Cap struct {
	Lat, Lng, RadiusKm float64
}

// New returns the family of the given caps, over the axes lat and lng. It is also
// a [core.LineCutter] and a [core.BoxClassifier]. A bad cap is reported as a
// [*core.RangeError].
func New(ranges []Cap, options core.ReadOptions) (core.RangeFamily, error) {
	centres := core.Points{Dim: 2}
	radii := make([]float64, len(ranges))
	for i, c := range ranges {
		centres.Coords = append(centres.Coords, c.Lat, c.Lng)
		radii[i] = c.RadiusKm
	}
	return build([]string{"lat", "lng"}, centres, radii, options)
}

// order returns the places of latitude and longitude among two names. Unless the
// names say otherwise, latitude is first.
func order(names []string) (lat, lng int, err error) {
	if len(names) != 2 {
		return 0, 0, fmt.Errorf(
			"caps need two columns, not %d; name the latitude and the longitude with --columns", len(names))
	}
	if earth.Find(names, earth.Latitude) == 1 || earth.Find(names, earth.Longitude) == 0 {
		return 1, 0, nil
	}
	return 0, 1, nil
}

// coordinates returns the header's names for latitude and longitude.
func coordinates(records core.Records, chosen []string) ([]string, error) {
	header := records.Columns()
	// Chosen columns that are not in the header are those of a table to be labelled.
	if slices.ContainsFunc(chosen, func(name string) bool { return shapes.Index(header, name) < 0 }) {
		chosen = nil
	}
	names, err := shapes.Coordinates(records, chosen, radiusColumn)
	if err != nil {
		return nil, err
	}
	twoOthers := len(names) == 2 && earth.Find(names, earth.Latitude) < 0 && earth.Find(names, earth.Longitude) < 0
	if len(chosen) > 0 || twoOthers {
		lat, lng, err := order(names)
		if err != nil {
			return nil, err
		}
		return []string{names[lat], names[lng]}, nil
	}
	names = []string{"lat", "lng"}
	for which := range names {
		if at := earth.Find(header, which); at >= 0 {
			names[which] = header[at]
		}
	}
	return names, nil
}

func read(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	columns, err := coordinates(records, options.Columns)
	if err != nil {
		return nil, err
	}
	centres, radii, err := shapes.Read(ctx, records, columns, radiusColumn)
	if err != nil {
		return nil, err
	}
	return build(columns, centres, radii, options)
}

type family struct {
	space    core.Space
	lat, lng int // the axes
	caps     []rim
}

func build(columns []string, centres core.Points, radii []float64, options core.ReadOptions) (core.RangeFamily, error) {
	if err := shapes.Check(columns, centres, radiusColumn, radii); err != nil {
		return nil, err
	}
	if err := shapes.CheckRadii(radiusColumn, radii); err != nil {
		return nil, err
	}
	f := &family{caps: make([]rim, len(radii))}
	for i, radius := range radii {
		lat, lng := centres.At(i)[0], centres.At(i)[1]
		if math.Abs(lat) > 90 {
			err := fmt.Errorf(
				"%v is no latitude; give degrees from -90 to 90, and see that the columns are not swapped", lat)
			return nil, &core.RangeError{Record: i, Column: columns[0], Err: err}
		}
		if math.Abs(lng) > 360 {
			err := fmt.Errorf("%v is no longitude; give degrees from -180 to 180, or 0 to 360", lng)
			return nil, &core.RangeError{Record: i, Column: columns[1], Err: err}
		}
		f.caps[i] = newRim(lat, lng, radius/earth.RadiusKm)
	}
	space, axes, err := shapes.Resolve(earth.Axes(columns[0], columns[1], options), options)
	if err != nil {
		return nil, err
	}
	f.space = space
	f.lat, f.lng = axes[earth.Latitude], axes[earth.Longitude]
	if options.Space == nil {
		lats, lngs := f.extents()
		earth.Finish(&space[f.lat], &space[f.lng], lats, lngs)
	}
	return f, nil
}

// extents returns the box around all the caps. Its longitudes are empty if they cross the antimeridian.
func (f *family) extents() (lats, lngs core.Interval) {
	bounds := s2.EmptyRect()
	for _, c := range f.caps {
		if c.inverted || bounds.IsFull() {
			return core.Everything(), core.Everything()
		}
		bounds = bounds.Union(c.bounds())
	}
	low, high := bounds.Lo(), bounds.Hi()
	return core.Interval{Min: low.Lat.Degrees(), Max: high.Lat.Degrees()},
		core.Interval{Min: low.Lng.Degrees(), Max: high.Lng.Degrees()}
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.caps) }

func (f *family) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	return oracles.Deepest(ctx, f, f.prove, query)
}
