package sheet

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/internal/reading/geojson"
)

// GeometryColumn is the column that has the geometry of each feature of GeoJSON, as JSON text.
const GeometryColumn = "geometry"

// maxShapeLength is the most bytes that a feature may take, or a row that holds a polygon. A
// detailed coastline is far longer than [MaxRowLength].
const maxShapeLength = 256 << 20

// holdsShape reports whether the start of a long row has a polygon in it.
func holdsShape(start []byte) bool {
	has := func(word string) bool { return bytes.Contains(start, []byte(word)) }
	return slices.ContainsFunc([]string{"POLYGON", "Polygon", "polygon", "coordinates"}, has)
}

// Features is what a sheet keeps of GeoJSON besides its cells.
type Features struct {
	Frame geojson.Frame
	// List has the feature of each row. It is nil for a table of points.
	List []*geojson.Feature
}

// featureReader turns features into rows. The columns are id, the properties, the geometry and,
// for points, their two coordinates.
type featureReader struct {
	jsonReader
	features *Features
	// ofPoints says that the file is a table, which needs only its points and their properties.
	ofPoints bool
	// x and y name the columns of a point. Unless the caller names them, the first point does.
	x, y string
	// points and others count the features that are one point, and those that are not.
	points, others int
}

func readFeatures(in *lines.Reader, options Options) (s *Sheet, err error) {
	options.Decimal = '.'
	s = &Sheet{options: options, Features: new(Features)}
	out := &builder{sheet: s}
	r := &featureReader{
		jsonReader: jsonReader{out: out, columns: make(map[string]int)},
		features:   s.Features,
		ofPoints:   options.TableColumns != nil,
	}
	if plane, ok := earth.FindPlane(options.TableColumns); ok {
		r.x, r.y = options.TableColumns[plane.X], options.TableColumns[plane.Y]
	}
	file := geojson.Reader{MaxLength: maxShapeLength, ToUTF8: in.ToUTF8, Add: r.add}
	if s.Features.Frame, err = file.Read(in.Whole()); err != nil {
		return nil, err
	}
	out.flush()
	if r.ofPoints && r.points > 0 && r.others > 0 && options.Warn != nil {
		options.Warn(fmt.Sprintf("%d of the %d features are no single point, so their %s and %s are missing",
			r.others, r.points+r.others, r.x, r.y))
	}
	return s, nil
}

func (r *featureReader) add(f *geojson.Feature) error {
	if !r.ofPoints {
		r.features.List = append(r.features.List, f)
		for _, member := range f.Object {
			r.out.held += int64(len(member.Value))
		}
	}
	clear(r.row)
	clear(r.seen)
	for _, member := range r.cellsOf(f) {
		column, err := r.column([]byte(member.Name), f.Line)
		if err != nil {
			return err
		}
		if column >= 0 && !r.seen[column] {
			r.row[column] = jsonCell(member.Value)
			r.seen[column] = true
		}
	}
	for _, c := range r.row {
		r.out.addCell(c)
	}
	return r.out.endRow(f.Line)
}

// cellsOf lists a feature's cells. A property hides an id of the same name, and is itself hidden
// by the geometry or a coordinate.
func (r *featureReader) cellsOf(f *geojson.Feature) geojson.Object {
	var place geojson.Object
	x, y, isPoint := f.Point()
	if isPoint && x != "" && y != "" {
		if r.x == "" {
			r.x, r.y = coordinateNames(x.String(), y.String())
		}
		place = geojson.Object{{Name: r.x, Value: []byte(x)}, {Name: r.y, Value: []byte(y)}}
		r.points++
	} else {
		r.others++
	}
	if geometry := f.Geometry(); geometry != nil && (!r.ofPoints || !isPoint) {
		place = append(place, geojson.Member{Name: GeometryColumn, Value: geometry})
	}
	cells := withoutNamesakes(f.Properties, place)
	if id := f.Get("id"); id != nil {
		cells = append(withoutNamesakes(geojson.Object{{Name: "id", Value: id}}, cells), cells...)
	}
	return append(cells, place...)
}

// withoutNamesakes returns the members whose names are not among those of others.
func withoutNamesakes(members, others geojson.Object) geojson.Object {
	return slices.DeleteFunc(slices.Clone(members), func(member geojson.Member) bool {
		return slices.ContainsFunc(others, func(other geojson.Member) bool {
			return strings.EqualFold(other.Name, member.Name)
		})
	})
}

// coordinateNames takes a point for a longitude and a latitude, unless it is off the globe.
func coordinateNames(x, y string) (string, string) {
	size := func(text string) float64 {
		number, _ := strconv.ParseFloat(text, 64) // one that is out of range comes back infinite
		return math.Abs(number)
	}
	if size(x) > 360 || size(y) > 90 {
		return "x", "y"
	}
	return "lng", "lat"
}
