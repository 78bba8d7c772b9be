package sheet

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

const (
	triangle     = `{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1],[0,0]]]}`
	northFeature = `{"type": "Feature", "id": 7, "properties": {"name": "Nord é", "count": 1.500}, "geometry": ` + triangle + `}`
	southFeature = `{"geometry": null, "properties": {"count": 2, "tags": [1, 2]}, "type": "Feature", "foreign": true}`
)

func readWhole(t *testing.T, text string, options Options) (*Sheet, error) {
	t.Helper()
	options.MaxRows, options.MaxBytes = 1000, 64<<20
	return Read(t.Context(), strings.NewReader(text), options)
}

// barred writes a sheet's header and rows, with bars between the cells.
func barred(s *Sheet) string {
	text := strings.Join(s.Header, "|")
	for row := range s.Len() {
		var cells []string
		for c := range s.Header {
			cells = append(cells, s.Cell(row, c))
		}
		text += "\n" + strings.Join(cells, "|")
	}
	return text
}

func TestFormsOfGeoJSONReadAlike(t *testing.T) {
	collection := `{"type": "FeatureCollection", "name": "x", "features": [` + northFeature + ",\n" + southFeature + `], "bbox": [0, 0, 1, 1]}`
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	fmt.Fprint(zip, collection)
	zip.Close()
	for name, text := range map[string]string{
		"collection":   collection,
		"marked":       "\ufeff" + collection,
		"fenced":       "```json\n// regions\n" + collection + "\n```\n",
		"gzipped":      packed.String(),
		"Windows-1252": strings.Replace(collection, "é", "\xe9", 1),
		"type last":    `{"features": [` + northFeature + "," + southFeature + `], "type": "FeatureCollection"}`,
		"lines":        northFeature + "\r\n" + southFeature + "\r\n",
		"sequence":     "\x1e" + northFeature + "\n\x1e" + southFeature + "\n",
		"list":         "[" + northFeature + "," + southFeature + "]",
		"indented":     strings.ReplaceAll(collection, ",", ",\n  "),
	} {
		s, err := readWhole(t, text, Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := barred(s); got != "id|name|count|geometry|tags\n7|Nord é|1.500|"+triangle+"|\n||2||[1,2]" {
			t.Errorf("%s: got\n%s", name, got)
		}
	}
}

func TestRowsOfJSONAreNoFeatures(t *testing.T) {
	for _, text := range []string{`{"type": "Feature", "votes": 3}`, `{"geometry": ` + triangle + `, "votes": 3}`, `{"features": [1], "votes": 3}`} {
		if s, err := readWhole(t, text, Options{}); err != nil || s.Features != nil || s.Cell(0, 1) != "3" {
			t.Errorf("%s: got %+v and %v", text, s, err)
		}
	}
}

func TestFaultsNameTheFeature(t *testing.T) {
	const start = `{"type": "FeatureCollection", "features": [` + "\n" + northFeature + ",\n"
	for text, want := range map[string]string{
		start + `{"type": "Feat`:                                  "line 2: the file ends too soon, at feature 2",
		start + `{"type": "Feature", "properties": {"n": NaN}}]}`: "the JSON is not valid, at feature 2",
		start + `5]}`:           "line 3: feature 2 is no JSON object",
		start + triangle + `]}`: "line 3: feature 2 is no GeoJSON feature",
		start + `{"type": "Feature", "properties": "none"}]}`: "line 3: feature 2 has properties that are no JSON object",
		`{"type": "FeatureCollection", "features": []}`:       "there are no features",
		`{"type": "FeatureCollection", "features": {}}`:       `"features" is no list`,
		`{"type": "Topology", "objects": {}, "arcs": []}`:     "this is TopoJSON",
	} {
		if _, err := readWhole(t, text, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
	for text, want := range map[string]string{
		start + southFeature + "]}":                     `f:2, feature 1 ("Nord é"), column count: bad`,
		"GEOID,wkt\n39,\"POLYGON ((0 0, 1 0, 0 1))\"\n": `f:2 ("39"), column count: bad`,
		"name,geometry\ndie,cube\n":                     `f:2, column count: bad`,
	} {
		s, err := readWhole(t, text, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Locate("f", 0, &core.RangeError{Column: "count", Err: errors.New("bad")}); got.Error() != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestShapesMayBeLong(t *testing.T) {
	const points = 120_000 // of ten bytes or more, which pass MaxRowLength
	wkt := "POLYGON ((" + strings.Repeat("0.5 0.25, ", points) + "0 0))"
	geometry := `{"coordinates":[[` + strings.Repeat("[0.5,0.25],", points) + `[0,0]]],"type":"Polygon"}`
	for text, want := range map[string]string{
		"wkt,rows\n\"" + wkt + "\",1\n":                                  wkt,
		"wkt,rows\n\"" + strings.ReplaceAll(wkt, ", ", ",\n") + "\",1\n": strings.ReplaceAll(wkt, ", ", ",\n"),
		`{"geometry":` + geometry + `,"type":"Feature"}`:                 geometry,
	} {
		s, err := Read(t.Context(), strings.NewReader(text), Options{MaxRows: 2 * points, MaxBytes: 64 << 20})
		if err != nil || s.Cell(0, 0) != want {
			t.Errorf("%.30q: %v", text, err)
		}
	}
}

func TestPointsGiveTheirCoordinates(t *testing.T) {
	const text = `{"type": "Feature", "properties": {"LAT": 9, "size": 3}, "geometry": {"type": "Point", "coordinates": [10.5, 60, 5]}}
		{"type": "Feature", "properties": null, "geometry": {"type": "MultiPoint", "coordinates": [[1, 2]]}}`
	for wanted, want := range map[string]string{
		"size":    "size|lng|lat\n3|10.5|60\n|1|2",
		"lat,lon": "size|lon|lat\n3|10.5|60\n|1|2",
		"x,y":     "LAT|size|x|y\n9|3|10.5|60\n||1|2",
	} {
		if s, err := readWhole(t, text, Options{TableColumns: strings.Split(wanted, ",")}); err != nil || barred(s) != want {
			t.Errorf("for %s: got %v and\n%s", wanted, err, barred(s))
		}
	}
}

func TestCollectionLendsItsSystem(t *testing.T) {
	const crs = `"crs":{"type":"name","properties":{"name":"EPSG:3857"}}`
	s, err := readWhole(t, `{"type": "FeatureCollection", `+crs+`, "features": [`+northFeature+`]}`, Options{})
	if err != nil || !strings.HasSuffix(s.Cell(0, s.ShapeColumn()), ","+crs+"}") {
		t.Errorf("got %v and\n%s", err, barred(s))
	}
}
