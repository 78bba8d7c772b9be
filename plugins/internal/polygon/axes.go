package polygon

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
)

// axisNames says which axes of the space a shape's two coordinates are, and what they measure.
type axisNames struct {
	x, y    string
	degrees bool
}

// The axes of a new model, unless the user names them.
var (
	onGlobe = axisNames{x: "lng", y: "lat", degrees: true}
	onPlane = axisNames{x: "x", y: "y"}
)

// chooseAxes goes by the user's columns, or else by the model's, or else by the shapes.
// It reports whether the choice is only a guess.
func chooseAxes(outlines []*outline, options core.ReadOptions) (names axisNames, guessed bool, err error) {
	switch {
	case len(options.Columns) > 0:
		names, err = namedAxes(options.Columns, options.Space)
	case options.Space != nil:
		names, err = axesOfModel(options.Space)
	case slices.ContainsFunc(outlines, (*outline).exceedsDegrees):
		names = onPlane
	default:
		names = onGlobe
		guessed = !slices.ContainsFunc(outlines, func(o *outline) bool { return o.System == boundary.WGS84 || o.IsGeoJSON })
	}
	return names, guessed && len(outlines) > 0, err
}

// namedAxes takes two columns for degrees if they are a latitude and a longitude, in either
// order. Any others are x and then y. The model is nil if there is none.
func namedAxes(columns []string, model core.Space) (axisNames, error) {
	if len(columns) != 2 || strings.EqualFold(columns[0], columns[1]) {
		return axisNames{}, fmt.Errorf("polygons need two different columns, not %q; "+
			"give --columns lng,lat for degrees, or --columns x,y for other coordinates", columns)
	}
	for _, order := range [][2]string{{columns[0], columns[1]}, {columns[1], columns[0]}} {
		lng, lat := order[0], order[1]
		j := model.Index(lng)
		if (j >= 0 && model[j].Wraps) || (earth.Mentions(lng, earth.Longitude) && earth.Mentions(lat, earth.Latitude)) {
			return axisNames{x: lng, y: lat, degrees: true}, nil
		}
	}
	return axisNames{x: columns[0], y: columns[1]}, nil
}

// axesOfModel finds the axes by their names, if those leave no doubt.
func axesOfModel(model core.Space) (axisNames, error) {
	names := model.Visible().Names()
	if plane, ok := earth.FindPlane(names); ok {
		return axisNames{x: names[plane.X], y: names[plane.Y], degrees: plane.Degrees}, nil
	}
	return axisNames{}, fmt.Errorf("the model's columns are %q; say which are a polygon's x and y with --columns", names)
}

// size is that of the largest coordinate, or 0 if there is none.
func (o *outline) size() float64 {
	if o.bounds.empty() {
		return 0
	}
	return max(-o.bounds.x.Min, o.bounds.x.Max, -o.bounds.y.Min, o.bounds.y.Max)
}

// exceedsDegrees reports whether a coordinate is too large to be a latitude or a longitude.
func (o *outline) exceedsDegrees() bool { return o.size() > 360+boundary.Overshoot }

// checkDegrees refuses a shape that is not on the globe.
func (o *outline) checkDegrees() error {
	const orProjected = "or give --columns x,y if these are not degrees"
	lats := o.bounds.y
	switch {
	case o.exceedsDegrees():
		return fmt.Errorf("it reaches %v, but the columns are in degrees; convert it to longitude and latitude", o.size())
	case lats.Min < -90-boundary.Overshoot:
		return fmt.Errorf("%v is no latitude; write each longitude first, %s", lats.Min, orProjected)
	case lats.Max > 90+boundary.Overshoot:
		return fmt.Errorf("%v is no latitude; write each longitude first, %s", lats.Max, orProjected)
	case slices.ContainsFunc(slices.Concat(o.Parts...), spansOverOneTurn):
		return fmt.Errorf("a ring spans more than 360 degrees of longitude; keep it within one turn, %s", orProjected)
	}
	return nil
}

func spansOverOneTurn(ring boundary.Ring) bool {
	byX := func(p, q boundary.Point) int { return cmp.Compare(p.X, q.X) }
	return len(ring) > 0 && slices.MaxFunc(ring, byX).X-slices.MinFunc(ring, byX).X > 360+2*boundary.Overshoot
}

// checkProjected refuses a shape that seems to be in other coordinates than the largest shape.
func (o *outline) checkProjected(largest *outline) error {
	const cure = "convert all the shapes to one system, or give --columns x,y to take the numbers as they are"
	switch {
	case o.System == boundary.WGS84:
		return errors.New("it is marked as longitude and latitude, but the coordinates are not degrees; " + cure)
	case o.System != 0 && largest.System != 0 && o.System != largest.System:
		return fmt.Errorf("its SRID is %d, but another shape's is %d; %s", o.System, largest.System, cure)
	case !o.bounds.empty() && !o.exceedsDegrees() && largest.size() > plainlyProjected:
		return fmt.Errorf("it seems to be in degrees, but another shape reaches %.0f; %s", largest.size(), cure)
	}
	return nil
}

// resolve returns the surface whose space has the named axes. The extent is that of the regions.
func (n axisNames) resolve(extent box, options core.ReadOptions) (surface, error) {
	suggested := core.Space{
		{Name: n.x, Domain: core.Everything(), Window: extent.x},
		{Name: n.y, Domain: core.Everything(), Window: extent.y},
	}
	if n.degrees {
		suggested = earth.Axes(n.y, n.x, options)
		n.x, n.y = suggested[earth.Longitude].Name, suggested[earth.Latitude].Name
	}
	space, err := options.Resolve(suggested)
	if err != nil {
		return surface{}, err
	}
	s := surface{space: space, x: space.Index(n.x), y: space.Index(n.y), degrees: n.degrees}
	for _, j := range []int{s.x, s.y} {
		if space[j].Type == core.Text {
			return surface{}, fmt.Errorf("column %q holds text, which has no area; use columns of numbers", space[j].Name)
		}
	}
	if n.degrees && options.Space == nil {
		earth.Finish(&space[s.y], &space[s.x], extent.y, extent.x)
	}
	return s, nil
}
