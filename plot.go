package selfit

import (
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

// Plot draws where the model puts the rows: along one column, or over two. With no columns it
// draws the pairs that depend most on each other.
func (m *Model) Plot(w io.Writer, format PictureFormat, columns ...string) error {
	visible := m.Space.Visible()
	if len(visible) == 0 {
		return errors.New("the model knows only expressions, and no column's values; " +
			"fit it with a condition on a plain column, or with --stats")
	}
	axes := make([]int, len(columns))
	for k, name := range columns {
		axes[k] = visible.Index(strings.TrimSpace(name))
		if axes[k] < 0 {
			return fmt.Errorf("the model has no column %q; its columns are %s", name, words.SomeOf(visible.Names()))
		}
	}
	return report.Plot(w, m.Model, axes, report.Format(format))
}
