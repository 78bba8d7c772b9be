// Selfit-family-polygon is the plugin for regions of a map, written as WKT or GeoJSON.
// selfit runs it for --family polygon.
package main

import (
	"github.com/selfit-dev/selfit/plugins"
	"github.com/selfit-dev/selfit/plugins/internal/polygon"
)

func main() { plugins.Serve(polygon.Kind()) }
