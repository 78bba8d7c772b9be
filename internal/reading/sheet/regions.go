package sheet

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
)

// A line number does not find a region: GeoJSON often has one line, and a line of WKT fills
// many screens. So messages call a region by its name too.

// nameRanks says which columns name a region best, given a heading as [Fold] writes it.
var nameRanks = []func(heading string) bool{
	func(heading string) bool { return heading == "name" },
	func(heading string) bool { return strings.Contains(heading, "name") },
	func(heading string) bool {
		return slices.Contains([]string{"label", "title", "nom", "nombre", "region", "county", "state"}, heading)
	},
	func(heading string) bool { return heading == "id" },
	IsCodeName,
}

// IsCodeName reports whether a heading, as [Fold] writes it, is that of a region's number or code,
// such as OBJECTID, GEOID20 or STATEFP.
func IsCodeName(heading string) bool {
	stem := strings.TrimRight(heading, "0123456789_")
	for _, ending := range []string{"_id", "geoid", "objectid", "fips", "fp", "code", "_cd", "zip", "zcta"} {
		if strings.HasSuffix(stem, ending) {
			return true
		}
	}
	return slices.Contains([]string{"id", "fid", "gid", "ogc_fid", "index"}, stem) || strings.HasPrefix(stem, "id_")
}

// RegionName returns the name or id of a row's region, or "" if it has neither.
func (s *Sheet) RegionName(row int) string {
	for _, suits := range nameRanks {
		for c, heading := range s.Header {
			if text := s.Cell(row, c); text != "" && suits(Fold(heading)) {
				return text
			}
		}
	}
	return ""
}

// FeatureNumber returns the number, from 1, of the feature that a row came from, or else 0.
func (s *Sheet) FeatureNumber(row int) int {
	switch {
	case s.FeatureNumbers != nil:
		return s.FeatureNumbers[row]
	case s.Features != nil:
		return row + 1
	}
	return 0
}

// RegionPlace names a row of regions, as `feature 3 ("Ohio")` or `line 4 ("Ohio")`.
func (s *Sheet) RegionPlace(row int) string {
	place := "line " + strconv.Itoa(s.Line(row))
	if number := s.FeatureNumber(row); number > 0 {
		place = "feature " + strconv.Itoa(number)
	}
	return place + s.nameInBrackets(row)
}

func (s *Sheet) nameInBrackets(row int) string {
	if name := s.RegionName(row); name != "" {
		return " (" + lines.Excerpt(name) + ")"
	}
	return ""
}

// where gives a row's place as it follows a file's name and a colon. That is its line, and for
// a region `1, feature 3 ("Ohio")` or `4 ("Ohio")`.
func (s *Sheet) where(row int) string {
	line := strconv.Itoa(s.Line(row))
	switch {
	case s.FeatureNumber(row) > 0:
		return line + ", " + s.RegionPlace(row)
	case s.ShapeColumn() >= 0:
		return line + s.nameInBrackets(row)
	}
	return line
}

// ShapeColumn returns the position of the column that holds the rows' shapes, or -1 if there is
// none. It goes by the cells, since a column named geometry may as well hold "cube" and "sphere".
func (s *Sheet) ShapeColumn() int {
	s.shapes.once.Do(func() { s.shapes.column = s.findShapes() })
	return s.shapes.column
}

// shapeEvidence keeps the result of [Sheet.ShapeColumn].
type shapeEvidence struct {
	once   sync.Once
	column int
}

func (s *Sheet) findShapes() int {
	if s.Features != nil {
		return slices.Index(s.Header, GeometryColumn)
	}
	found := -1
	for c, heading := range s.Header {
		isUsual := slices.Contains(ShapeNames, Fold(heading))
		for row, text := range s.Cells(c) {
			if row == rowsSearched && !isUsual {
				break
			}
			if boundary.Resembles(text) {
				if isUsual {
					return c
				}
				found = c
				break
			}
		}
	}
	return found
}

// ShapeNames are the usual headings of a column of shapes.
var ShapeNames = []string{"wkt", GeometryColumn}

// rowsSearched is how many cells of a column with another heading are looked at for a polygon.
const rowsSearched = 10
