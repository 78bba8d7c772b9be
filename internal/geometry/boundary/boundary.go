// Package boundary reads the text of a polygon, which is WKT or a GeoJSON geometry. The polygon
// plugin and the maps share it, so that a region is drawn as it is counted.
package boundary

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

// Point is a place in the plane. On the globe, X is the longitude and Y the latitude.
type Point struct{ X, Y float64 }

// Ring is a closed line. Its last point may repeat its first, but need not.
type Ring []Point

// Shape is a polygon as it was written.
type Shape struct {
	// Parts has the rings of each part: its outside, and any holes.
	Parts [][]Ring
	// IsGeoJSON says that it is in degrees, unless its numbers show otherwise.
	IsGeoJSON bool
	// System is the EPSG number of its coordinate system, or 0 if it names none.
	System int

	// other is the type of a member that has no area, if there is one.
	other string
}

// WGS84 is the EPSG number of longitude and latitude as GPS gives them.
const WGS84 = 4326

// LargestCoordinate keeps the products of coordinates finite.
const LargestCoordinate = 1e100

// Parse reads WKT, EWKT or a GeoJSON geometry. Points and lines have no area, so they are left
// out of a collection that has polygons too. Repairing a polygon often gives such a collection.
func Parse(text string) (*Shape, error) {
	s := new(Shape)
	var err error
	switch {
	case text == "" || text == "null":
		return nil, fmt.Errorf("a record without a shape is %w; give it a polygon", core.ErrUnsupported)
	case text[0] == '{':
		s.IsGeoJSON = true
		err = s.addGeoJSONText(text)
	default:
		err = s.addWKT(text)
	}
	if err != nil {
		return nil, err
	}
	if s.other != "" && len(s.Parts) == 0 {
		return nil, fmt.Errorf("a %s has no area, and is %w; give a polygon", s.other, core.ErrUnsupported)
	}
	return s, nil
}

// addPolygon adds a part. Any numbers of a position after x and y are ignored.
func addPolygon[Position ~[]float64](s *Shape, rings [][]Position) error {
	part := make([]Ring, len(rings))
	for r, ring := range rings {
		for _, position := range ring {
			if len(position) < 2 {
				return errors.New("a position has fewer than two numbers; give it x and y")
			}
			p := Point{position[0], position[1]}
			if !(math.Abs(p.X) <= LargestCoordinate && math.Abs(p.Y) <= LargestCoordinate) {
				return fmt.Errorf("(%v, %v) is no place; give numbers within ±%v", p.X, p.Y, LargestCoordinate)
			}
			part[r] = append(part[r], p)
		}
	}
	s.Parts = append(s.Parts, part)
	return nil
}

var sridPrefix = regexp.MustCompile(`^(?i)SRID\s*=\s*(-?\d{1,9})\s*;`)

func (s *Shape) addWKT(text string) error {
	if match := sridPrefix.FindStringSubmatch(text); match != nil {
		number, _ := strconv.Atoi(match[1]) // the pattern allows only numbers that fit
		s.System = max(number, 0)           // PostGIS once wrote -1 for none
		text = text[len(match[0]):]
	}
	g, err := wkt.Unmarshal(withClosedRings(text))
	if err != nil {
		// The rest of the library's message points into the text that was changed.
		cause, _, _ := strings.Cut(err.Error(), " at line ")
		return fmt.Errorf("%.40q is not WKT or GeoJSON (%s); write a shape such as POLYGON ((0 0, 4 0, 0 3, 0 0))",
			text, cause)
	}
	return s.addGeometry(g)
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

func (s *Shape) addGeometry(g geom.T) error {
	var err error
	switch g := g.(type) {
	case *geom.Polygon:
		err = addPolygon(s, g.Coords())
	case *geom.MultiPolygon:
		for _, rings := range g.Coords() {
			err = cmp.Or(err, addPolygon(s, rings))
		}
	case *geom.GeometryCollection:
		for _, member := range g.Geoms() {
			err = cmp.Or(err, s.addGeometry(member))
		}
	case *geom.Point, *geom.MultiPoint:
		s.other = "point"
	default:
		s.other = "line"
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

func (s *Shape) addGeoJSONText(text string) error {
	var g geoJSON
	if err := json.Unmarshal([]byte(text), &g); err != nil {
		return fmt.Errorf("%.40q is no GeoJSON geometry (%w); check that the cell is whole", text, err)
	}
	// A system is named as "EPSG:3857", "urn:ogc:def:crs:EPSG::3857" or "urn:ogc:def:crs:OGC:1.3:CRS84".
	name := g.CRS.Properties.Name
	s.System, _ = strconv.Atoi(name[strings.LastIndexByte(name, ':')+1:]) // any other name counts as none
	if strings.HasSuffix(name, "CRS84") {
		s.System = WGS84
	}
	return s.addGeoJSON(g)
}

func (s *Shape) addGeoJSON(g geoJSON) error {
	var polygons [][][][]float64
	var err error
	switch g.Type {
	case "Polygon":
		polygons = make([][][][]float64, 1)
		err = g.decodeCoordinates(&polygons[0])
	case "MultiPolygon":
		err = g.decodeCoordinates(&polygons)
	case "GeometryCollection":
		for _, member := range g.Geometries {
			err = cmp.Or(err, s.addGeoJSON(member))
		}
	case "Point", "MultiPoint":
		s.other = "point"
	case "LineString", "MultiLineString":
		s.other = "line"
	default:
		err = fmt.Errorf("%.40q is no type of GeoJSON geometry; give a Polygon or a MultiPolygon", g.Type)
	}
	for _, rings := range polygons {
		err = cmp.Or(err, addPolygon(s, rings))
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

// startPattern matches the start of a polygon in WKT, in GeoJSON, or in the hexadecimal WKB that
// PostGIS writes by default.
var startPattern = regexp.MustCompile(`^(?i:(SRID\s*=\s*-?\d+\s*;)?\s*` +
	`((MULTI)?POLYGON|GEOMETRYCOLLECTION)\s*[ZM]*\s*(\(\s*(\(|(MULTI)?(POLYGON|POINT|LINE))|EMPTY$))` +
	`|^\{(?s:.*)("type"\s*:\s*"(Multi)?Polygon"|"coordinates"\s*:\s*\[\s*\[\s*\[|"geometries"\s*:)` +
	`|^010[36]0000[[:xdigit:]]{64}`)

// Resembles reports whether some text is meant as a polygon, even one that [Parse] would refuse.
func Resembles(text string) bool {
	const enough = 500 // bytes, which leaves room for a crs and a bbox before the coordinates
	return startPattern.MatchString(text[:min(len(text), enough)])
}
