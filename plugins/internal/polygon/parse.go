package polygon

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/wkt"

	"github.com/selfit-dev/selfit/core"
)

// outline is a shape as it was written.
type outline struct {
	record int
	parts  [][][]point // each part is some rings
	bounds box
	// isGeoJSON says that it is in degrees, unless its numbers show otherwise.
	isGeoJSON bool
	// system is the EPSG number of its coordinate system, or 0 if it names none.
	system int
	// sawPolygon and other say what it is made of. Other is the type of a member without area.
	sawPolygon bool
	other      string
}

// wgs84 is the EPSG number of longitude and latitude as GPS gives them.
const wgs84 = 4326

// largestCoordinate keeps the products of coordinates finite.
const largestCoordinate = 1e100

// parse reads WKT, EWKT or a GeoJSON geometry. Points and lines have no area, so they are left
// out of a collection that has polygons too. Repairing a polygon often gives such a collection.
func parse(text string) (*outline, error) {
	o := &outline{bounds: noBox()}
	var err error
	switch {
	case text == "" || text == "null":
		return nil, fmt.Errorf("a record without a shape is %w; give it a polygon", core.ErrUnsupported)
	case text[0] == '{':
		o.isGeoJSON = true
		err = o.addGeoJSONText(text)
	default:
		err = o.addWKT(text)
	}
	if err != nil {
		return nil, err
	}
	if o.other != "" && !o.sawPolygon {
		return nil, fmt.Errorf("a %s has no area, and is %w; give a polygon", o.other, core.ErrUnsupported)
	}
	return o, nil
}

// addPolygon adds a part. Any numbers of a position after x and y are ignored.
func addPolygon[Position ~[]float64](o *outline, rings [][]Position) error {
	o.sawPolygon = true
	part := make([][]point, len(rings))
	for r, ring := range rings {
		for _, position := range ring {
			if len(position) < 2 {
				return errors.New("a position has fewer than two numbers; give it x and y")
			}
			p := point{position[0], position[1]}
			if !(math.Abs(p.x) <= largestCoordinate && math.Abs(p.y) <= largestCoordinate) {
				return fmt.Errorf("(%v, %v) is no place; give numbers within ±%v", p.x, p.y, largestCoordinate)
			}
			part[r] = append(part[r], p)
			o.bounds = o.bounds.hull(boxAt(p))
		}
	}
	o.parts = append(o.parts, part)
	return nil
}

var sridPrefix = regexp.MustCompile(`^(?i)SRID\s*=\s*(-?\d{1,9})\s*;`)

func (o *outline) addWKT(text string) error {
	if match := sridPrefix.FindStringSubmatch(text); match != nil {
		number, _ := strconv.Atoi(match[1]) // the pattern allows only numbers that fit
		o.system = max(number, 0)           // PostGIS once wrote -1 for none
		text = text[len(match[0]):]
	}
	shape, err := wkt.Unmarshal(withClosedRings(text))
	if err != nil {
		// The rest of the library's message points into the text that was changed.
		cause, _, _ := strings.Cut(err.Error(), " at line ")
		return fmt.Errorf("%.40q is not WKT or GeoJSON (%s); write a shape such as POLYGON ((0 0, 4 0, 0 3, 0 0))",
			text, cause)
	}
	return o.addShape(shape)
}

// withClosedRings repeats the first position of each list of positions twice at its end. The
// library refuses a ring that is open or has under four positions, and repeats change no shape.
func withClosedRings(text string) string {
	var closed strings.Builder
	for piece := range strings.SplitAfterSeq(text, ")") {
		open := strings.LastIndexByte(piece, '(')
		first, _, isList := strings.Cut(piece[open+1:], ",")
		if body, ends := strings.CutSuffix(piece, ")"); ends && open >= 0 && isList {
			piece = body + "," + first + "," + first + ")"
		}
		closed.WriteString(piece)
	}
	return closed.String()
}

func (o *outline) addShape(shape geom.T) error {
	var err error
	switch shape := shape.(type) {
	case *geom.Polygon:
		err = addPolygon(o, shape.Coords())
	case *geom.MultiPolygon:
		for _, rings := range shape.Coords() {
			err = cmp.Or(err, addPolygon(o, rings))
		}
	case *geom.GeometryCollection:
		for _, member := range shape.Geoms() {
			err = cmp.Or(err, o.addShape(member))
		}
	case *geom.Point, *geom.MultiPoint:
		o.other = "point"
	default:
		o.other = "line"
	}
	return err
}

// geoJSON is a geometry of RFC 7946, with the member crs of the format's first version. It is
// decoded here because the library refuses a shape in which only some positions have a height.
type geoJSON struct {
	Type        string
	Coordinates json.RawMessage
	Geometries  []geoJSON
	CRS         struct{ Properties struct{ Name string } }
}

func (o *outline) addGeoJSONText(text string) error {
	var shape geoJSON
	if err := json.Unmarshal([]byte(text), &shape); err != nil {
		return fmt.Errorf("%.40q is no GeoJSON geometry (%w); check that the cell is whole", text, err)
	}
	// A system is named as "EPSG:3857", "urn:ogc:def:crs:EPSG::3857" or "urn:ogc:def:crs:OGC:1.3:CRS84".
	name := shape.CRS.Properties.Name
	o.system, _ = strconv.Atoi(name[strings.LastIndexByte(name, ':')+1:]) // any other name counts as none
	if strings.HasSuffix(name, "CRS84") {
		o.system = wgs84
	}
	return o.addGeoJSON(shape)
}

func (o *outline) addGeoJSON(shape geoJSON) error {
	var polygons [][][][]float64
	var err error
	switch shape.Type {
	case "Polygon":
		polygons = make([][][][]float64, 1)
		err = shape.decodeCoordinates(&polygons[0])
	case "MultiPolygon":
		err = shape.decodeCoordinates(&polygons)
	case "GeometryCollection":
		for _, member := range shape.Geometries {
			err = cmp.Or(err, o.addGeoJSON(member))
		}
	case "Point", "MultiPoint":
		o.other = "point"
	case "LineString", "MultiLineString":
		o.other = "line"
	default:
		err = fmt.Errorf("%.40q is no type of GeoJSON geometry; give a Polygon or a MultiPolygon", shape.Type)
	}
	for _, rings := range polygons {
		err = cmp.Or(err, addPolygon(o, rings))
	}
	return err
}

func (g geoJSON) decodeCoordinates(into any) error {
	// The decoder would read a null as 0.
	if bytes.Contains(g.Coordinates, []byte("null")) || json.Unmarshal(g.Coordinates, into) != nil {
		return fmt.Errorf("the coordinates do not suit a %s; a polygon is a list of rings, "+
			"such as [[[0, 0], [4, 0], [0, 3], [0, 0]]]", g.Type)
	}
	return nil
}
