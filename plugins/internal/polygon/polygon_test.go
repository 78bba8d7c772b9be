package polygon

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/core"
)

var (
	projected = core.ReadOptions{Columns: []string{"x", "y"}}
	inDegrees = core.ReadOptions{Columns: []string{"lng", "lat"}}
)

func records(texts ...string) *core.Table {
	table := &core.Table{Header: []string{"name", "WKT"}}
	for _, text := range texts {
		table.Rows = append(table.Rows, []string{"ignored", text})
	}
	return table
}

func mustRead(t testing.TB, options core.ReadOptions, texts ...string) *family {
	t.Helper()
	ranges, err := read(t.Context(), records(texts...), options)
	if err != nil {
		t.Fatal(err)
	}
	return ranges.(*family)
}

// contains is Contains for places that are given as x and y, whatever the order of the axes.
func (f *family) contains(t testing.TB, places ...point) *core.BitMatrix {
	t.Helper()
	points := core.MakePoints(len(f.space), len(places))
	for k, p := range places {
		points.At(k)[f.x], points.At(k)[f.y] = p.x, p.y
	}
	inside, err := f.Contains(t.Context(), nil, points)
	if err != nil {
		t.Fatal(err)
	}
	return inside
}

// shape is some parts, each of some rings.
type shape [][][]point

func (s shape) String() string {
	var parts []string
	for _, part := range s {
		var rings []string
		for _, ring := range part {
			var corners []string
			for _, p := range ring {
				corners = append(corners, fmt.Sprint(p.x, " ", p.y))
			}
			rings = append(rings, "("+strings.Join(corners, ", ")+")")
		}
		parts = append(parts, "("+strings.Join(rings, ", ")+")")
	}
	return "MULTIPOLYGON (" + strings.Join(parts, ", ") + ")"
}

func textsOf(shapes []shape) (texts []string) {
	for _, s := range shapes {
		texts = append(texts, s.String())
	}
	return texts
}

// randomShapes draws corners from a function, in no order, so that rings cross themselves and
// each other. If the function has few values, edges also overlap and meet in every way.
func randomShapes(random *rand.Rand, count int, corner func() point) []shape {
	shapes := make([]shape, count)
	for i := range shapes {
		shapes[i] = make(shape, 1+random.IntN(2))
		for part := range shapes[i] {
			for range 1 + random.IntN(3)/2 {
				ring := make([]point, 3+random.IntN(3))
				for k := range ring {
					ring[k] = corner()
				}
				shapes[i][part] = append(shapes[i][part], ring)
			}
		}
	}
	return shapes
}

// tenths returns corners whose coordinates are from 0.0 to 0.4, and so are no binary fractions.
func tenths(random *rand.Rand) func() point {
	return func() point { return point{float64(random.IntN(5)) / 10, float64(random.IntN(5)) / 10} }
}

// The rest of this file is the reference: the same geometry in fractions, with no shortcuts.

func fraction(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return r
}

// line is y = slope·x + offset, for x from start up to end.
type line struct{ start, end, slope, offset *big.Rat }

func (l line) spans(x *big.Rat) bool { return l.start.Cmp(x) <= 0 && x.Cmp(l.end) < 0 }

func (l line) at(x *big.Rat) *big.Rat {
	y := new(big.Rat).Mul(l.slope, x)
	return y.Add(y, l.offset)
}

// exactShape has the lines of each part.
type exactShape [][]line

func (s shape) exactly() exactShape {
	exact := make(exactShape, len(s))
	for part, rings := range s {
		for _, ring := range rings {
			for k, p := range ring {
				q := ring[(k+1)%len(ring)]
				if p.x == q.x {
					continue
				}
				slope := new(big.Rat).Sub(fraction(q.y), fraction(p.y))
				slope.Quo(slope, new(big.Rat).Sub(fraction(q.x), fraction(p.x)))
				offset := new(big.Rat).Sub(fraction(p.y), new(big.Rat).Mul(slope, fraction(p.x)))
				exact[part] = append(exact[part], line{fraction(min(p.x, q.x)), fraction(max(p.x, q.x)), slope, offset})
			}
		}
	}
	return exact
}

func (s exactShape) holds(x, y *big.Rat) bool {
	for _, lines := range s {
		below := 0
		for _, l := range lines {
			if l.spans(x) && l.at(x).Cmp(y) <= 0 {
				below++
			}
		}
		if below%2 == 1 {
			return true
		}
	}
	return false
}

func TestConformance(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes long")
	}
	conformance.Test(t, Kind())
	// Even seeds have projected examples.
	results, err := conformance.Run(t.Context(), Kind(), conformance.Options{Seed: 2})
	if err != nil {
		t.Fatal(err)
	}
	for _, result := range results {
		if result.Verdict == conformance.Failed {
			t.Errorf("%+v", result)
		}
	}
}
