package workload

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/geojson"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// ShapeColumn returns the name of the column whose cells are polygons, in WKT or GeoJSON, or "".
func (f *File) ShapeColumn() string {
	if c := f.sheet.ShapeColumn(); c >= 0 {
		return f.sheet.Header[c]
	}
	return ""
}

// HasRegions reports whether a family has read the [File.ShapeColumn], so that each record is a region.
func (f *File) HasRegions() bool {
	c := f.sheet.ShapeColumn()
	return c >= 0 && f.uses[c] != unread
}

// RegionName returns a record's name or id, from a column such as name or GEOID, or "".
func (f *File) RegionName(record int) string { return f.sheet.RegionName(f.row(record)) }

// IsGeoJSON reports whether the records are the features of one file.
func (f *File) IsGeoJSON() bool { return f.sheet.Features != nil }

// Feature returns the number, from 1, of the GeoJSON feature that a record came from, or else 0.
func (f *File) Feature(record int) int { return f.sheet.FeatureNumber(f.row(record)) }

// noCountWord matches the headings of numbers that describe a region, and count nothing in it.
var noCountWord = regexp.MustCompile(`area|^aland|^awater|leng|perim|^estimate` +
	`|(^|_)(year|lat|latitude|lng|lon|long|longitude|x|y)$`)

// FindCounts takes the only column that could hold counts for rows, in a file of regions that has
// no label. It returns that column's name, or "" if the file had a label.
func (f *File) FindCounts() (string, error) {
	if f.HasLabels() {
		return "", nil
	}
	if len(f.chosenCounts) > 0 {
		return "", f.Locate(fmt.Errorf("--count must name just one of %s", sheet.ListNames(f.sheet.Header)))
	}
	var candidates []string
	allWhole := true
	for c, name := range f.sheet.Header {
		heading := sheet.Fold(name)
		if name == "" || f.isLabel(name) || sheet.IsCodeName(heading) || noCountWord.MatchString(heading) {
			continue
		}
		if suits, whole := f.mayBeCounts(c); suits {
			candidates = append(candidates, name)
			allWhole = allWhole && whole
		}
	}
	switch {
	case len(candidates) == 0:
		return "", f.Locate(fmt.Errorf("none of %s seems to hold counts; name one with --count, "+
			"or add a column rows, as selfit label does", sheet.ListNames(f.sheet.Header)))
	case len(candidates) > 1:
		return "", f.Locate(fmt.Errorf("the counts could be in any of %s; choose one with --count",
			sheet.ListNames(candidates)))
	case !allWhole:
		return "", f.Locate(fmt.Errorf("%s has fractions, and may be a rate; if it holds counts, name it with --count",
			sheet.ListNames(candidates)))
	}
	f.useCounts(slices.Index(f.sheet.Header, candidates[0]))
	return candidates[0], nil
}

// mayBeCounts reports whether most of a column's cells are numbers, none of which is negative or a
// code such as 007. One stray cell must not hide a column, or another would be taken in its place.
func (f *File) mayBeCounts(c int) (suits, whole bool) {
	numbers, others := 0, 0
	whole = true
	for _, cell := range f.sheet.Cells(c) {
		x, err := f.sheet.Number(cell, c)
		switch {
		case cell == "":
		case !sheet.IsNumber(cell):
			others++
		case x < 0 || len(cell) > 1 && cell[0] == '0' && cell[1] >= '0' && cell[1] <= '9':
			return false, false
		default:
			numbers++
			whole = whole && (err != nil || x == math.Round(x))
		}
	}
	return numbers > 0 && numbers >= others, whole
}

// CountsWithoutSize returns the file's counts, if it has those but neither selectivities nor the
// table's size. Otherwise, or if a count is faulty, it returns nil.
func (f *File) CountsWithoutSize() []float64 {
	if f.totalRows != 0 || f.has(totalColumn) || f.has(selectivityColumn) {
		return nil
	}
	counts, _ := f.Numbers(f.counts.rows) // Labels reports any fault
	return counts
}

// JoinRegions returns the shapes, names and labels of several files of regions, as one. A file
// that does not know the table's size gets the largest that another knows.
func JoinRegions(files ...*File) (*File, error) {
	columns := map[string][]string{}
	var lines, features []int
	var names, origins []string
	var total int64
	for _, f := range files {
		own, err := f.regionColumns()
		if err != nil {
			return nil, f.Locate(err)
		}
		for heading, cells := range own {
			// The earlier files may lack this column.
			padding := make([]string, len(lines)-len(columns[heading]))
			columns[heading] = slices.Concat(columns[heading], padding, cells)
		}
		for record := range f.Len() {
			lines = append(lines, f.Line(record))
			features = append(features, f.Feature(record))
			origins = append(origins, f.name)
		}
		names = append(names, f.name)
		total = max(total, slices.Max(f.Sizes()))
	}
	header := slices.Sorted(maps.Keys(columns))
	cells := sheet.New(header, func(yield func(int, []string) bool) {
		for record, line := range lines {
			row := make([]string, len(header))
			for c, heading := range header {
				if record < len(columns[heading]) {
					row[c] = columns[heading][record]
				}
			}
			if !yield(line, row) {
				return
			}
		}
	})
	cells.FeatureNumbers = features
	joined := files[0].withSheet(cells)
	joined.name, joined.origins = strings.Join(names, ", "), origins
	joined.AssumeTotalRows(total)
	return joined, nil
}

// regionColumns returns the cells that [JoinRegions] keeps, by their new headings.
func (f *File) regionColumns() (map[string][]string, error) {
	if err := f.sheet.FirstMisfit(); err != nil {
		return nil, err
	}
	if f.sheet.ShapeColumn() < 0 {
		return nil, errors.New("the file has no polygons, so it cannot go together with files of regions")
	}
	columns := make(map[string][]string)
	for record := range f.Len() {
		columns["wkt"] = append(columns["wkt"], f.sheet.Cell(f.row(record), f.sheet.ShapeColumn()))
		columns["name"] = append(columns["name"], f.RegionName(record))
	}
	for _, own := range []string{selectivityColumn, f.counts.rows, totalColumn} {
		heading := own
		if own == f.counts.rows {
			heading = rowsColumn
		}
		numbers, err := f.Numbers(own)
		if err != nil && !errors.Is(err, sheet.ErrNoColumn) {
			return nil, err
		}
		for _, x := range numbers {
			cell := ""
			if !math.IsNaN(x) {
				cell = string(literal.AppendNumber(nil, x))
			}
			columns[heading] = append(columns[heading], cell)
		}
	}
	if f.has(selectivityColumn) {
		columns[selectivityColumn], _ = f.writtenLabels() // which keeps their digits
	}
	return columns, nil
}

// WriteFeatures writes a file of GeoJSON again, with some properties in place of any of the same
// names. Values returns a record's as JSON, and each that is empty or missing is left out.
func (f *File) WriteFeatures(w io.Writer, properties []string, values func(record int) []string) error {
	if !f.IsGeoJSON() {
		return fmt.Errorf("%s is not GeoJSON", f.name)
	}
	out := geojson.NewWriter(w, f.sheet.Features.Frame)
	for record := range f.Len() {
		feature := f.sheet.Features.List[f.row(record)]
		own := slices.DeleteFunc(slices.Clone(feature.Properties), func(member geojson.Member) bool {
			return slices.Contains(properties, member.Name)
		})
		for k, value := range values(record) {
			if value != "" {
				own = own.With(properties[k], json.RawMessage(value))
			}
		}
		if err := out.Write(feature.With("properties", own.JSON())); err != nil {
			return err
		}
	}
	return out.Close()
}
