// Package earth names and bounds the axes of latitude and longitude. The families on the Earth
// share it, so that a model of one answers the queries of another.
package earth

import (
	"strings"

	"github.com/selfit-dev/selfit/core"
)

// RadiusKm is that of the sphere on which distances are measured.
const RadiusKm = 6371.01

// The two coordinates, by their places in the result of [Axes].
const (
	Latitude = iota
	Longitude
)

// Spellings lists the usual names of a coordinate, the commonest first.
func Spellings(which int) []string {
	if which == Latitude {
		return []string{"lat", "latitude"}
	}
	return []string{"lng", "lon", "long", "longitude"}
}

// Find returns the place of the latitude or the longitude among some names, or -1.
func Find(names []string, which int) int {
	for _, spelling := range Spellings(which) {
		if at := index(names, spelling); at >= 0 {
			return at
		}
	}
	return -1
}

// Axes returns the two axes to suggest to [core.ReadOptions.Resolve].
func Axes(lat, lng string, options core.ReadOptions) core.Space {
	suggested := core.Space{
		Latitude:  {Name: lat, Domain: core.Interval{Min: -90, Max: 90}},
		Longitude: {Name: lng, Domain: longitudes(lng, options)},
	}
	for which := range suggested {
		// A model or a table may spell the axes another way.
		at := Find(options.Space.Names(), which)
		if at >= 0 && options.Space.Index(suggested[which].Name) < 0 {
			suggested[which].Name = options.Space[at].Name
		}
	}
	return suggested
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

// Finish completes the resolved axes of a new model, given the extents of its ranges, which may
// be empty. It narrows the window of each axis that the user did not limit. That keeps the fit
// at the scale of the ranges when they are all in one part of the world.
func Finish(lat, lng *core.Axis, lats, lngs core.Interval) {
	narrow := func(axis *core.Axis, extent core.Interval, whole float64) {
		unlimited := axis.Domain == core.Interval{Min: -whole, Max: whole}
		if extent.Min < extent.Max && unlimited && axis.Type == core.Real {
			margin := max((extent.Max-extent.Min)/20, 1e-6) // a twentieth of the width, and never nothing
			axis.Window = axis.Domain.Intersect(core.Interval{Min: extent.Min - margin, Max: extent.Max + margin})
		}
	}
	narrow(lat, lats, 90)
	narrow(lng, lngs, 180)
	lng.Wraps = lng.Domain.Max-lng.Domain.Min == 360
}
