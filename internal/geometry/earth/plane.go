package earth

import (
	"slices"
	"strings"
	"unicode"

	"github.com/selfit-dev/selfit/core"
)

// Plane is the positions of the two columns that make a map.
type Plane struct {
	X, Y int
	// Degrees says that X is a longitude and Y a latitude. Otherwise they are projected.
	Degrees bool
}

// FindPlane finds the columns of a map by their names, if those leave no doubt.
func FindPlane(names []string) (Plane, bool) {
	if lat, lng := Find(names, Latitude), Find(names, Longitude); lat >= 0 && lng >= 0 {
		return Plane{X: lng, Y: lat, Degrees: true}, true
	}
	for _, plain := range [][2]string{{"x", "y"}, {"easting", "northing"}} {
		if x, y := index(names, plain[0]), index(names, plain[1]); x >= 0 && y >= 0 {
			return Plane{X: x, Y: y}, true
		}
	}
	if len(names) == 2 {
		for lng, lat := range []int{1, 0} {
			if Mentions(names[lng], Longitude) && Mentions(names[lat], Latitude) {
				return Plane{X: lng, Y: lat, Degrees: true}, true
			}
		}
	}
	return Plane{}, false
}

// PlaneOf is [FindPlane] for a model's axes. It also knows those of a family on the Earth under
// any names, since their longitude wraps.
func PlaneOf(space core.Space) (Plane, bool) {
	if len(space) == 2 {
		for lng, lat := range []int{1, 0} {
			if space[lng].Wraps && space[lng].Domain.Max-space[lng].Domain.Min == 360 && isLatitude(&space[lat]) {
				return Plane{X: lng, Y: lat, Degrees: true}, true
			}
		}
	}
	return FindPlane(space.Names())
}

func isLatitude(axis *core.Axis) bool { return axis.Domain.Min >= -90 && axis.Domain.Max <= 90 }

// Mentions reports whether a word of a name ends in a spelling of the latitude or the longitude,
// as in "lat_deg", "pickup_latitude" and "decimalLatitude".
func Mentions(name string, which int) bool {
	for word := range strings.FieldsFuncSeq(strings.ToLower(name), func(c rune) bool { return !unicode.IsLetter(c) }) {
		endsIn := func(spelling string) bool { return strings.HasSuffix(word, spelling) }
		if slices.ContainsFunc(Spellings(which), endsIn) {
			return true
		}
	}
	return false
}

// Respelled returns some names with their latitude and longitude spelled as others have them. So
// "id, Latitude, lon" beside "lat, lng" becomes "id, lat, lng". It changes nothing unless both
// lists have both coordinates.
func Respelled(names, like []string) []string {
	respelled := slices.Clone(names)
	for _, which := range []int{Latitude, Longitude} {
		own, other := Find(names, which), Find(like, which)
		if own < 0 || other < 0 {
			return names
		}
		if index(names, like[other]) < 0 && index(like, names[own]) < 0 {
			respelled[own] = like[other]
		}
	}
	return respelled
}

// index returns the place of a name in any letter case, or -1.
func index(names []string, name string) int {
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}
