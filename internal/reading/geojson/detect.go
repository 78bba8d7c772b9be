package geojson

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"slices"
)

// recordSeparator comes before each text of a JSON text sequence (RFC 8142).
const recordSeparator = '\x1e'

var geometryTypes = []string{
	"Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection",
}

// Detect reports whether a file is GeoJSON, given its start. It takes more than a member "type",
// since a row of JSON Lines may well be {"type": "Feature", "priority": 3}.
func Detect(start []byte) bool {
	decoder := json.NewDecoder(&input{source: bytes.NewReader(start), allowed: math.MaxInt})
	token, _ := decoder.Token()
	if token == json.Delim('[') {
		token, _ = decoder.Token()
	}
	if token != json.Delim('{') {
		return false
	}
	first, err := decodeMembers(decoder, nil)
	isCutShort := errors.Is(err, io.ErrUnexpectedEOF)
	has := func(name string) bool {
		return slices.ContainsFunc(first, func(member Member) bool { return member.Name == name })
	}
	switch kind := first.Type(); {
	case kind == "FeatureCollection":
		return true
	case kind == "Topology": // which Read refuses by name
		return has("arcs") || has("objects")
	case kind == "Feature":
		return has("geometry") || has("properties") && err != nil
	case slices.Contains(geometryTypes, kind):
		return has("coordinates") || has("geometries")
	}
	// The type may come after a member that is longer than the start.
	return isCutShort && (has("features") || has("geometry"))
}
