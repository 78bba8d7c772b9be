package selfit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/report"
)

// PictureFormat is a kind of picture file.
type PictureFormat uint8

// The formats of [Model.Plot].
const (
	PNG = PictureFormat(report.PNG)
	SVG = PictureFormat(report.SVG)
)

// PlotOptions says what to draw.
type PlotOptions struct {
	Format PictureFormat
	// Columns has one column, or the one across and the one up. With none, the plot has the pairs that
	// depend most on each other. A longitude and a latitude make a map.
	Columns []string
	// Regions are files of polygons, to be outlined and named on the map.
	Regions []File
}

// Plot draws where the model puts the rows: along one column, or over two. With no columns it
// draws the pairs that depend most on each other.
func (m *Model) Plot(w io.Writer, format PictureFormat, columns ...string) error {
	_, err := m.PlotWith(context.Background(), w, Options{}, PlotOptions{Format: format, Columns: columns})
	return err
}

// PlotWith is [Model.Plot] with regions, which it reads with the given options.
func (m *Model) PlotWith(ctx context.Context, w io.Writer, options Options, what PlotOptions) (Messages, error) {
	axes, err := m.visibleAxes(what.Columns)
	if err != nil {
		return Messages{}, err
	}
	if len(what.Regions) == 0 {
		return Messages{}, report.Plot(ctx, w, m.Model, m.geography(nil, nil), axes, report.Format(what.Format))
	}
	kind, release, err := options.family().Or(m.family()).Open(ctx)
	if err != nil {
		return Messages{}, err
	}
	defer release()
	if len(what.Columns) == 2 {
		options.Columns = what.Columns
	}
	reader := options.reader()
	defer reader.Close()
	set, err := reader.ReadRegions(ctx, kind, m.Space, inputsOf(what.Regions))
	if err != nil {
		return Messages{}, err
	}
	geography := m.geography(set, options.Columns)
	err = report.Plot(ctx, w, m.Model, geography, axes, report.Format(what.Format))
	return messagesOf(reader.Log), err
}

// visibleAxes numbers some columns among the model's visible ones.
func (m *Model) visibleAxes(columns []string) ([]int, error) {
	visible := m.Space.Visible()
	if len(visible) == 0 {
		return nil, errors.New("the model knows only expressions, and no column's values; " +
			"fit it with a condition on a plain column, or with --stats")
	}
	axes := make([]int, len(columns))
	for k, name := range columns {
		axes[k] = visible.Index(strings.TrimSpace(name))
		if axes[k] < 0 {
			return nil, fmt.Errorf("the model has no column %q; its columns are %s", name, words.SomeOf(visible.Names()))
		}
	}
	return axes, nil
}
