// Package geocap is the family of spherical caps on the Earth: a place is inside
// when its great-circle distance from the centre is at most the radius.
package geocap

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

const (
	earthRadiusKm = 6371.01
	radiusColumn  = "radius_km"
)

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

// The two coordinates.
const (
	latitude = iota
	longitude
)

// spellings lists the usual names of each.
var spellings = [2][]string{
	latitude:  {"lat", "latitude"},
	longitude: {"lng", "lon", "long", "longitude"},
}

// find returns the place of the latitude or the longitude among some names, or -1.
func find(names []string, which int) int {
	for _, spelling := range spellings[which] {
		if at := shapes.Index(names, spelling); at >= 0 {
			return at
		}
	}
	return -1
}

// order returns the places of latitude and longitude among two names. Unless the
// names say otherwise, latitude is first.
func order(names []string) (lat, lng int, err error) {
	if len(names) != 2 {
		return 0, 0, fmt.Errorf(
			"caps need two columns, not %d; name the latitude and the longitude with --columns", len(names))
	}
	if find(names, latitude) == 1 || find(names, longitude) == 0 {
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
	twoOthers := len(names) == 2 && find(names, latitude) < 0 && find(names, longitude) < 0
	if len(chosen) > 0 || twoOthers {
		lat, lng, err := order(names)
		if err != nil {
			return nil, err
		}
		return []string{names[lat], names[lng]}, nil
	}
	names = []string{"lat", "lng"}
	for which := range names {
		if at := find(header, which); at >= 0 {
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
		f.caps[i] = newRim(lat, lng, radius/earthRadiusKm)
	}
	suggested := core.Space{
		{Name: columns[0], Domain: core.Interval{Min: -90, Max: 90}},
		{Name: columns[1], Domain: longitudes(columns[1], options)},
	}
	for which := range suggested {
		// A model or a table may spell the axes another way.
		if at := find(options.Space.Names(), which); at >= 0 && options.Space.Index(columns[which]) < 0 {
			suggested[which].Name = options.Space[at].Name
		}
	}
	space, axes, err := shapes.Resolve(suggested, options)
	if err != nil {
		return nil, err
	}
	f.space = space
	f.lat, f.lng = axes[latitude], axes[longitude]
	if options.Space == nil {
		lng := &space[f.lng]
		lng.Wraps = lng.Domain.Max-lng.Domain.Min == 360
		f.narrowWindow()
	}
	return f, nil
}

// longitudes returns the domain to suggest, which is usually -180 to 180. It is wider if the
// user asked for at most one turn, so that a domain such as 170 to 190 is not cut short at the
// antimeridian.
func longitudes(column string, options core.ReadOptions) core.Interval {
	for name, asked := range options.Domains {
		if strings.EqualFold(name, column) && asked.Min >= -360 && asked.Max <= 360 && asked.Max-asked.Min <= 360 {
			return core.Interval{Min: -360, Max: 360}
		}
	}
	return core.Interval{Min: -180, Max: 180}
}

// narrowWindow keeps smoothing at the scale of the caps when they are all in one
// part of the world, on each axis that the user did not limit.
func (f *family) narrowWindow() {
	bounds := s2.EmptyRect()
	for _, c := range f.caps {
		if c.inverted || bounds.IsFull() {
			return
		}
		bounds = bounds.Union(c.bounds())
	}
	narrow := func(axis *core.Axis, low, high s1.Angle, whole float64) {
		if low < high && axis.Domain == (core.Interval{Min: -whole, Max: whole}) && axis.Type == core.Real {
			margin := max((high-low).Degrees()/20, 1e-6) // a twentieth of the width, and never nothing
			window := core.Interval{Min: low.Degrees() - margin, Max: high.Degrees() + margin}
			axis.Window = axis.Domain.Intersect(window)
		}
	}
	narrow(&f.space[f.lat], bounds.Lo().Lat, bounds.Hi().Lat, 90)
	narrow(&f.space[f.lng], bounds.Lo().Lng, bounds.Hi().Lng, 180)
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.caps) }

func (f *family) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	return oracles.Deepest(ctx, f, f.prove, query)
}
