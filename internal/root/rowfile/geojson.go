package rowfile

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/geojson"
	"github.com/selfit-dev/selfit/postgres"
)

// Place names the two columns that say where a row is. It is zero if there are none.
type Place struct {
	X, Y string
	// Degrees says that they are a longitude and a latitude.
	Degrees bool
}

// points writes each row as a point, with its other columns as properties.
func points(place Place, frame geojson.Frame) (Format, error) {
	if place == (Place{}) {
		return nil, errors.New("GeoJSON needs a model with a longitude and a latitude, or with x and y; " +
			"end the name in .csv, .jsonl or .parquet")
	}
	return func(ctx context.Context, w io.Writer, table *postgres.Twin) error {
		find := func(name string) int {
			return slices.IndexFunc(table.Columns, func(c postgres.TwinColumn) bool { return strings.EqualFold(c.Name, name) })
		}
		x, y := find(place.X), find(place.Y)
		if x < 0 || y < 0 {
			return fmt.Errorf("the rows lack the column %q or %q, which GeoJSON needs", place.X, place.Y)
		}
		out := geojson.NewWriter(w, frame)
		err := table.Draw(ctx, func(row []postgres.Value) error {
			return out.Write(featureOf(table.Columns, row, x, y, place.Degrees))
		})
		if err != nil {
			return err
		}
		return out.Close()
	}, nil
}

// featureOf gives a row no geometry if one of its coordinates is missing. It keeps the other as a property.
func featureOf(columns []postgres.TwinColumn, row []postgres.Value, x, y int, degrees bool) geojson.Object {
	isNumber := func(j int) bool { return !row[j].Null && isJSONLiteral(columns[j].Type, row[j].Text) }
	hasPlace := isNumber(x) && isNumber(y)
	geometry := "null"
	if hasPlace {
		east := row[x].Text
		// A model across the antimeridian may have longitudes from 170 to 190.
		if value, _ := strconv.ParseFloat(east, 64); degrees && math.Abs(value) > 180 {
			east = strconv.FormatFloat(math.Remainder(value, 360), 'f', -1, 64)
		}
		geometry = `{"type":"Point","coordinates":[` + east + "," + row[y].Text + "]}"
	}
	var properties geojson.Object
	for j, value := range row {
		text := json.RawMessage(value.Text)
		switch {
		case hasPlace && (j == x || j == y):
			continue
		case value.Null:
			text = json.RawMessage("null")
		case !isJSONLiteral(columns[j].Type, value.Text):
			text = geojson.Quote(value.Text)
		}
		properties = append(properties, geojson.Member{Name: columns[j].Name, Value: text})
	}
	return geojson.Object{
		{Name: "type", Value: json.RawMessage(`"Feature"`)},
		{Name: "geometry", Value: json.RawMessage(geometry)},
		{Name: "properties", Value: properties.JSON()},
	}
}
