package selfit

import (
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/internal/root/report"
)

// plane returns the visible axes that make a map, if the model has them. Two axes are those of a
// model of polygons whatever their names.
func (m *Model) plane() (earth.Plane, bool) {
	visible := m.Space.Visible()
	plane, ok := earth.PlaneOf(visible)
	if !ok && m.Family == family.Regions && len(visible) == 2 {
		plane, ok = earth.Plane{X: 0, Y: 1}, true
	}
	return plane, ok && visible[plane.X].Type <= core.Integer && visible[plane.Y].Type <= core.Integer
}

// geography says how to draw the model as a map. If the set has regions, the map outlines them.
// The set may be nil. The columns are those that the user named as the regions' x and y, if any.
func (m *Model) geography(set *queries.Set, columns []string) report.Geography {
	var g report.Geography
	if set != nil && set.File.HasRegions() {
		g.Regions = regionsOf(set)
		// Regions that outnumber the model's queries are finer than what it was told.
		g.Regions.Fitted = m.Family == set.Kind.Name && m.Queries >= set.Ranges.Len()
	}
	plane, ok := m.plane()
	if visible := m.Space.Visible(); g.Regions != nil && len(columns) == 2 && !plane.Degrees {
		plane = earth.Plane{X: visible.Index(columns[0]), Y: visible.Index(columns[1])}
		ok = plane.X >= 0 && plane.Y >= 0
	}
	// Other families' x and y need not be places.
	if ok && !plane.Degrees && (g.Regions != nil || m.Family == family.Regions) {
		g.Projected = &plane
	}
	return g
}

func regionsOf(set *queries.Set) *report.Regions {
	file := set.Kept()
	texts, _ := file.Text(file.ShapeColumn()) // the family has read them
	regions := &report.Regions{Ranges: set.Ranges}
	for record, text := range texts {
		shape, err := boundary.Parse(text)
		if err != nil { // another author's family may take what cannot be drawn
			shape = new(boundary.Shape)
		}
		regions.Shapes = append(regions.Shapes, shape)
		regions.Names = append(regions.Names, file.RegionName(record))
	}
	return regions
}
