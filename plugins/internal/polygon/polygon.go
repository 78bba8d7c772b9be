// Package polygon is the family of regions on a map: polygons with holes and several parts,
// in longitude and latitude or in projected coordinates.
//
// A record's text is parsed into an outline (parse.go). The outlines decide whether the
// surface is a plane or the globe (axes.go, surface.go), and each then becomes a region:
// a list of edges in the plane (region.go, antimeridian.go). One exact predicate says
// whether a point is above an edge (edge.go), and membership is built on it alone.
//
// A plane sweep cuts regions into trapezoids (sweep.go). The sampler draws from those of
// one region (sample.go), and a proof visits those of all the regions together (deepest.go).
//
// The sampler lays a randomly shifted lattice over the trapezoids, so its points are even and keep
// apart. No edge needs a case of its own, so bounds are tight along shared edges. If edges cross
// more than about 300,000 times, proofs fall back on branch and bound, whose bounds are true but
// loose along slanted shared edges. A random polygon has four to nine corners around a table's row.
package polygon

import (
	"sync/atomic"

	"github.com/selfit-dev/selfit/core"
)

// Kind reads regions from a column named wkt or geometry.
func Kind() core.Kind {
	return core.Kind{
		Name:     "polygon",
		Columns:  wktColumn + " or " + geometryColumn,
		Summary:  "it lies in the polygon, which is WKT or a GeoJSON geometry",
		Read:     read,
		Examples: examples,
		Random:   randomPolygons,
	}
}

type family struct {
	surface
	regions []*region
	guesses []string

	// These are made on first use. Calls that race make the same value, so none need wait.
	tilings     []atomic.Pointer[tiling] // one for each region
	arrangement atomic.Pointer[arrangement]
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.regions) }

// Guesses makes the family a [core.Guesser].
func (f *family) Guesses() []string { return f.guesses }
