package polygon

import (
	"slices"

	"github.com/selfit-dev/selfit/internal/geometry/boundary"
)

// outline is a record's shape as it was written.
type outline struct {
	*boundary.Shape
	record int
	bounds box
}

func parse(text string) (*outline, error) {
	parsed, err := boundary.Parse(text)
	if err != nil {
		return nil, err
	}
	o := &outline{Shape: parsed, bounds: noBox()}
	for _, ring := range slices.Concat(o.Parts...) {
		for _, p := range ring {
			o.bounds = o.bounds.hull(boxAt(pointOf(p)))
		}
	}
	return o, nil
}

func pointOf(p boundary.Point) point { return point{p.X, p.Y} }

func pointsOf(ring boundary.Ring) []point {
	points := make([]point, len(ring))
	for k, p := range ring {
		points[k] = pointOf(p)
	}
	return points
}
