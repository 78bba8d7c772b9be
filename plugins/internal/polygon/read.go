package polygon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/base/words"
)

// The names of the column of shapes. If a header has both, the first is read.
const wktColumn, geometryColumn = "wkt", "geometry"

func read(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	column, err := shapeColumn(records.Columns())
	if err != nil {
		return nil, err
	}
	outlines, err := readOutlines(ctx, records, column, options.Skip)
	if err != nil {
		return nil, err
	}
	names, guessed, err := chooseAxes(outlines, options)
	if err != nil {
		return nil, err
	}
	if err := checkOutlines(outlines, column, names, len(options.Columns) > 0); err != nil {
		return nil, err
	}

	f := &family{surface: surface{degrees: names.degrees}, tilings: make([]atomic.Pointer[tiling], len(outlines))}
	if guessed {
		f.guesses = append(f.guesses, "the polygons are taken to be in degrees, longitude first; "+
			"give --columns lng,lat to confirm that, or --columns x,y if they are not")
	}
	f.addRegions(outlines)
	if f.surface, err = names.resolve(boundsOf(f.regions), options); err != nil {
		return nil, err
	}
	return f, ctx.Err()
}

// shapeColumn returns the header's spelling of the column of shapes.
func shapeColumn(header []string) (string, error) {
	for _, wanted := range []string{wktColumn, geometryColumn} {
		if at := slices.IndexFunc(header, func(name string) bool { return strings.EqualFold(name, wanted) }); at >= 0 {
			return header[at], nil
		}
	}
	return "", fmt.Errorf("there is no column %q or %q; give the polygons' column one of those names",
		wktColumn, geometryColumn)
}

// readOutlines parses a column. If skip is set, it leaves out the records that have no polygon.
func readOutlines(
	ctx context.Context, records core.Records, column string, skip func(*core.RangeError),
) ([]*outline, error) {
	texts, err := records.Text(column)
	if err != nil {
		return nil, err
	}
	parsed := make([]*outline, len(texts))
	faults := make([]error, len(texts)) // all are kept, so that the first is reported at any number of threads
	err = parallel.For(ctx, len(texts), func(record int) error {
		parsed[record], faults[record] = parse(texts[record])
		return nil
	})
	if err != nil {
		return nil, err
	}
	var outlines []*outline
	for record, fault := range faults {
		switch {
		case fault == nil:
			parsed[record].record = record
			outlines = append(outlines, parsed[record])
		case skip != nil && errors.Is(fault, core.ErrUnsupported):
			skip(&core.RangeError{Record: record, Column: column, Err: fault})
		default:
			return nil, &core.RangeError{Record: record, Column: column, Err: fault}
		}
	}
	return outlines, nil
}

// checkOutlines refuses the first shape that does not suit the axes. Projected coordinates that
// the user has chosen are taken as they are.
func checkOutlines(outlines []*outline, column string, names axisNames, chosen bool) error {
	if len(outlines) == 0 || (chosen && !names.degrees) {
		return nil
	}
	check := (*outline).checkDegrees
	if !names.degrees {
		largest := slices.MaxFunc(outlines, func(a, b *outline) int { return cmp.Compare(a.size(), b.size()) })
		check = func(o *outline) error { return o.checkProjected(largest) }
	}
	for _, o := range outlines {
		if err := check(o); err != nil {
			return &core.RangeError{Record: o.record, Column: column, Err: err}
		}
	}
	return nil
}

// addRegions turns outlines into regions, and notes which it took to cross the antimeridian.
func (f *family) addRegions(outlines []*outline) {
	var jumping []int // records
	for _, o := range outlines {
		edges, jumped := o.edges(f.degrees)
		f.regions = append(f.regions, newRegion(edges, f.limits()))
		if jumped {
			jumping = append(jumping, o.record)
		}
	}
	if len(jumping) > 0 {
		f.guesses = append(f.guesses, fmt.Sprintf("in %s, from shape %d on, an edge spans more than 180 degrees, "+
			"and is taken to go the short way, across the antimeridian; to go the long way, add a point on it",
			words.Counted(len(jumping), "polygon", "polygons"), jumping[0]+1))
	}
}

// edges lists the edges of all the rings, and reports whether one jumps across the antimeridian.
func (o *outline) edges(degrees bool) (edges []partEdge, jumped bool) {
	for part, rings := range o.Parts {
		for _, ring := range rings {
			if !degrees {
				edges = appendRing(edges, pointsOf(ring), int32(part))
				continue
			}
			var jumps bool
			edges, jumps = appendRingOnGlobe(edges, ring, int32(part))
			jumped = jumped || jumps
		}
	}
	return edges, jumped
}
