package report

import (
	"bytes"
	"cmp"
	"context"
	_ "embed" // the page's template and style
	"fmt"
	"html/template"
	"io"

	"github.com/selfit-dev/selfit/model"
)

// Workload is labelled queries with a model's estimates of them.
type Workload struct {
	Name             string
	Truth, Estimates []float64
	// Answers, if set, has the estimates again with their ranges and guesses.
	Answers []model.Answer
	// TotalRows is the size of the table, or 0 if that is unknown.
	TotalRows int64
	// Query returns the line of the file that holds a query, and its cells.
	Query func(i int) (line int, cells []Cell)
	// Features says that the queries are those of GeoJSON, and that Query gives their numbers for lines.
	Features bool
}

// Cell is one named value of a query. A region has only one, with no Column, which is what it is called.
type Cell struct{ Column, Text string }

// Input is what a page is about.
type Input struct {
	ModelName string
	Model     *model.Model
	Workload  Workload
	// Geography has the workload's regions, if those are its queries.
	Geography Geography
	// Test is queries that the fit has not seen. It is optional.
	Test *Workload
}

const (
	// figureBudget keeps a page under 2 MB. All else on it has a fixed limit.
	figureBudget = 1_700_000
	// mostMarginals keeps the text beside the figures within that limit.
	mostMarginals = 200
	// longestFileName is the most characters that are shown of a file's name.
	longestFileName = 120
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

// page is what the template shows.
type page struct {
	Title, Subtitle string
	Style           template.CSS
	Verdict         verdict
	Map             *mapPanel
	Densities       []panel
	DensityNote     string
	Marginals       []panel
	MarginalNote    string
	Accuracy        []accuracy
	Bracket         *panel
}

// Write writes one self-contained HTML page.
func Write(ctx context.Context, w io.Writer, in Input) error {
	m := in.Model
	p := page{
		Title:    clip(in.ModelName, longestFileName),
		Subtitle: subtitle(m),
		Style:    template.CSS(pageStyle),
		Verdict:  verdictOn(m, &in.Workload, in.Test),
	}
	// The figures come in order of importance, since the last may not fit.
	g := gallery{room: figureBudget}
	if in.Test != nil {
		p.Accuracy = []accuracy{assess(&g, in.Test, true)}
	}
	p.Accuracy = append(p.Accuracy, assess(&g, &in.Workload, false))
	if len(m.Trace) > 0 {
		if drawn, ok := g.add(bracketFigure(m)); ok {
			p.Bracket = &drawn
		}
	}
	if err := p.addDistribution(ctx, &g, &in); err != nil {
		return err
	}
	if g.err != nil {
		return g.err
	}

	// Parsed here, so that no other command pays for it at start-up.
	layout, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := layout.Execute(&text, p); err != nil {
		return err
	}
	_, err = text.WriteTo(w)
	return err
}

// addDistribution draws a model's map, its other pairs of columns, and then each column, while there is room.
func (p *page) addDistribution(ctx context.Context, g *gallery, in *Input) error {
	m := drawable(in.Model)
	columns := newColumns(m)
	columns.projected = in.Geography.Projected
	pairs := choosePairs(columns)
	shown := 0
	if len(pairs) > 0 && columns.isMap(pairs[0]) {
		totalRows := cmp.Or(in.Model.TotalRows, in.Workload.TotalRows)
		c, err := newChart(ctx, pairs[0], in.Geography.Regions, totalRows, fullWidth, mostHeight)
		if err != nil {
			return err
		}
		p.Map = g.addMap(c, &in.Workload)
		pairs, shown = pairs[1:], 1
	}
	for _, pair := range pairs {
		if drawn, ok := g.add(densityFigure(pair, len(pairs) == 1)); ok {
			p.Densities = append(p.Densities, drawn)
		}
	}
	p.DensityNote = densityNote(len(m.Space), shown+len(p.Densities))
	for j := range min(len(m.Space), mostMarginals) {
		if err := ctx.Err(); err != nil {
			return err
		}
		drawn, ok := g.add(marginalFigure(columns.get(j), len(m.Space)))
		if !ok {
			break
		}
		p.Marginals = append(p.Marginals, drawn)
	}
	if len(p.Marginals) < len(m.Space) {
		p.MarginalNote = fmt.Sprintf("Only the first %d of %s columns fit on the page.",
			len(p.Marginals), grouped(float64(len(m.Space))))
	}
	return nil
}

func subtitle(m *model.Model) string {
	parts := count(m.Points.Len(), "weighted point", "weighted points")
	if _, ok := m.DensityError(); ok {
		parts += " and a density"
	}
	columns := count(len(m.Space.Visible()), "column", "columns")
	return fmt.Sprintf("%s over %s, family %s", parts, columns, clip(m.Family, 60))
}

func densityNote(columns, shown int) string {
	if all := columns * (columns - 1) / 2; shown < all {
		return fmt.Sprintf("These are %d of the %s pairs, picked where the columns depend most on each other.",
			shown, grouped(float64(all)))
	}
	return ""
}
