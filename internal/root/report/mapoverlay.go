package report

import (
	"fmt"
	"strings"
)

// overlayBudget is the most bytes of a page that go to outlines and their tooltips.
const overlayBudget = 900_000

// mapPanel is a map on the page. A picture can have no tooltips, so the outlines are elements of
// the page, laid over it. The template escapes their names as it does any text.
type mapPanel struct {
	panel
	Unit string
	// Whole is the figure's box and Inner the map's, in the steps of the paths.
	Whole, Inner box
	LineWidth    float64
	Regions      []pageRegion
	// Note says if some regions were left out.
	Note string
}

type box struct{ X, Y, Width, Height int }

type pageRegion struct{ Path, Tip string }

// addMap puts a map on the page, with as many of its outlines as there is room for. The workload
// has a query for each region.
func (g *gallery) addMap(c *chart, w *Workload) *mapPanel {
	drawn, ok := g.add(c.figure(false))
	if !ok {
		return nil
	}
	const s = stepsPerPixel
	m := &mapPanel{
		panel:     drawn,
		Unit:      c.unit,
		Whole:     box{Width: s * drawn.Width, Height: s * drawn.Height},
		Inner:     box{s * mapLeft, s * mapTop, s * c.width, s * c.height},
		LineWidth: s * c.outlineWidth(),
	}
	room := min(g.room, overlayBudget)
	for _, o := range c.outlines {
		region := pageRegion{o.path(&c.frame), tooltip(w, o.region)}
		const markup = len(`<path d=""><title></title></path>`)
		size := markup + len(region.Path) + escapedLength(region.Tip)
		if size > room {
			m.Note = fmt.Sprintf("Only the largest %s outlines fit on the page; selfit plot draws them all.",
				grouped(float64(len(m.Regions))))
			break
		}
		room -= size
		g.room -= size
		m.Regions = append(m.Regions, region)
	}
	return m
}

// escapedLength is at least the length that the template gives some text.
func escapedLength(text string) int {
	size := len(text)
	for _, c := range text {
		if strings.ContainsRune(`"&'+<>`, c) {
			size += len("&#43;") - 1
		}
	}
	return size
}

// tooltip gives "Ohio: 1,469 rows, estimated 1,470".
func tooltip(w *Workload, i int) string {
	truth, estimate := percent(w.Truth[i]), percent(w.Estimates[i])
	if w.TotalRows > 0 {
		truth, estimate = rows(w.Truth[i], w.TotalRows)+" rows", rows(w.Estimates[i], w.TotalRows)
	}
	if truth == "1 rows" {
		truth = "1 row"
	}
	_, cells := w.Query(i)
	return clip(condition(cells), 60) + ": " + truth + ", estimated " + estimate
}
