package report

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"html"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

const markup = `</text><script>alert("x")</script><img src=x onerror=alert(1)>&amp;`

// modelOf returns a model of equal weights, whose points come from a function.
func modelOf(space core.Space, count int, point func(*rand.Rand) []float64) *model.Model {
	m := &model.Model{Family: "rect", Space: space}
	rng := rand.New(rand.NewPCG(1, 2))
	for range count {
		m.Points.Append(point(rng))
		m.Weights = append(m.Weights, 1/float64(count))
	}
	m.Delta, m.Certified = 0.001, true
	m.Trace = []core.Bracket{{Round: 1, Error: 0.2}, {Round: 40, Error: 0.0009}}
	return m
}

func realAxes(names ...string) core.Space {
	space := make(core.Space, len(names))
	for j, name := range names {
		space[j] = core.Axis{Name: name, Domain: core.Everything()}
	}
	return space
}

// typedModel has a column of every type, with markup wherever text can be.
func typedModel() *model.Model {
	space := realAxes(markup, "day", "seen", "paid", "state", "stars")
	space[1].Type, space[2].Type, space[3].Type, space[4].Type, space[5].Type = core.Date, core.Timestamp, core.Boolean, core.Text, core.Integer
	space[1].Nullable, space[4].Nullable = true, true
	space[4].Categories = []string{"NY", "<b>&\x00\xff", "NULL", "東京 🗼"}
	return modelOf(space, 500, func(rng *rand.Rand) []float64 {
		point := []float64{rng.NormFloat64(), float64(19000 + rng.IntN(900)), float64(1_709_251_200e6 + rng.Int64N(40_000e6)),
			float64(rng.IntN(2)), float64(rng.IntN(6)), float64(1 + rng.IntN(5))}
		if rng.IntN(10) == 0 {
			point[1], point[4] = core.Null, core.Null
		}
		return point
	})
}

// inputOf pairs a model with a workload that it is taken to have been fitted to.
func inputOf(m *model.Model, queries int, estimate func(rng *rand.Rand, truth float64) float64) Input {
	rng := rand.New(rand.NewPCG(3, 4))
	w := Workload{Name: markup, Query: func(i int) (int, []Cell) { return i + 2, []Cell{{"where", markup}} }}
	for range queries {
		truth := rng.Float64() * rng.Float64() * rng.Float64()
		w.Truth, w.Estimates = append(w.Truth, truth), append(w.Estimates, estimate(rng, truth))
	}
	m.Error = m.Loss.Of(w.Estimates, w.Truth)
	return Input{ModelName: markup, Model: m, Workload: w}
}

func nearly(rng *rand.Rand, truth float64) float64 { return truth * (1 - 0.01*rng.Float64()) }

func pageOf(t *testing.T, in Input) string {
	t.Helper()
	var page bytes.Buffer
	if err := Write(t.Context(), &page, in); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// figureTexts returns the text in each figure of a page.
func figureTexts(t *testing.T, page string) [][]string {
	t.Helper()
	var figures [][]string
	for _, match := range regexp.MustCompile(`src="data:image/svg[^,]*,([^"]*)"`).FindAllStringSubmatch(page, -1) {
		svg, err := base64.StdEncoding.DecodeString(html.UnescapeString(match[1]))
		if err != nil {
			t.Fatal(err)
		}
		figures = append(figures, svgTexts(t, svg))
	}
	return figures
}

// svgTexts checks that a picture is well formed and only draws, and returns its text.
func svgTexts(t *testing.T, svg []byte) []string {
	t.Helper()
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text", "image"}, token.Name.Local) {
				t.Errorf("a figure has the element %q", token.Name.Local)
			}
			for _, attribute := range token.Attr {
				if v := attribute.Value; attribute.Name.Local != "href" && (strings.Contains(v, "NaN") || strings.Contains(v, "Inf")) {
					t.Errorf("a figure has %s=%.80q", attribute.Name.Local, v)
				}
			}
		case xml.CharData:
			if text := strings.TrimSpace(string(token)); text != "" {
				texts = append(texts, text)
			}
		}
	}
}
