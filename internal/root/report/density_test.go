package report

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func TestFieldKeepsAllTheMass(t *testing.T) {
	cs := newColumns(typedModel())
	for i := range cs.model.Space {
		for j := range i {
			p := pair{cs.get(i), cs.get(j)}
			f := newField(p, p.x.binning(100, 4, 4), p.y.binning(80, 10, 4), 200, 160)
			total := f.hidden
			for k, density := range f.density {
				x, y := f.x.slots[k%len(f.x.slots)], f.y.slots[k/len(f.x.slots)]
				total += density * (x.Max - x.Min) * (y.Max - y.Min)
			}
			if math.Abs(total-1) > 1e-9 {
				t.Errorf("columns %d and %d: the mass is %v", i, j, total)
			}
		}
	}
}

func TestTicksLieOverTheirValues(t *testing.T) {
	cs := newColumns(typedModel())
	for _, j := range []int{0, 1, 2, 5} {
		c := cs.get(j)
		r := c.binning(50, 10, 8)
		if len(r.ticks) < 3 {
			t.Errorf("column %d has the ticks %v", j, r.ticks)
		}
		for _, tick := range c.ticks(8) {
			slot := r.slots[r.slotOf(tick.Value)]
			for _, placed := range r.ticks {
				if placed.Label == tick.Label && math.Abs(placed.Value-(slot.Min+slot.Max)/2) > (slot.Max-slot.Min)/2+1e-9 {
					t.Errorf("column %d: %s is drawn at %v, but its bar is at %v", j, tick.Label, placed.Value, slot)
				}
			}
		}
	}
}

func TestMapHasLongitudeAcrossAndNorthUp(t *testing.T) {
	// Nearly all the mass is in the north-east corner.
	m := modelOf(realAxes("lat", "lng"), 1000, func(rng *rand.Rand) []float64 {
		if rng.IntN(10) == 0 {
			return []float64{-40 + 80*rng.Float64(), -80 + 160*rng.Float64()}
		}
		return []float64{25 + 10*rng.Float64(), 50 + 10*rng.Float64()}
	})
	var svg, file bytes.Buffer
	if err := Plot(t.Context(), &svg, m, Geography{}, nil, SVG); err != nil {
		t.Fatal(err)
	}
	if texts := svgTexts(t, svg.Bytes()); texts[0] != "lng" || !slices.Contains(texts, "60°W") || !slices.Contains(texts, "20°S") {
		t.Errorf("got the text %q", texts)
	}
	if err := Plot(t.Context(), &file, m, Geography{}, nil, PNG); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Size()
	lightness := func(x, y float64) uint8 {
		return color.GrayModel.Convert(picture.At(int(x*float64(size.X)), int(y*float64(size.Y)))).(color.Gray).Y
	}
	if northEast, southEast := lightness(0.79, 0.14), lightness(0.79, 0.74); northEast > 80 || southEast < 130 {
		t.Errorf("the lightness is %d in the north-east and %d in the south-east", northEast, southEast)
	}
}

func TestMassAcrossTheAntimeridianStaysTogether(t *testing.T) {
	space := realAxes("lng")
	space[0].Domain, space[0].Wraps = core.Interval{Min: -180, Max: 180}, true
	c := newColumn(modelOf(space, 500, func(rng *rand.Rand) []float64 { return []float64{math.Remainder(165+30*rng.Float64(), 360)} }), 0)
	var labels []string
	for _, tick := range c.ticks(3) {
		labels = append(labels, tick.Label)
	}
	if got := strings.Join(labels, " "); got != "170°E 180° 170°W" {
		t.Errorf("got the ticks %s", got)
	}
}

func TestOutliersAreLeftOutOfViewAndCounted(t *testing.T) {
	m := modelOf(realAxes("a"), 1000, func(rng *rand.Rand) []float64 { return []float64{rng.Float64()} })
	m.Points.Coords[0] = 1e9
	c := newColumn(m, 0)
	if caption := marginalFigure(c, 1).caption; c.view.Max > 2 || !strings.Contains(caption, "0.1% out of view") {
		t.Errorf("got the view %v and the caption %q", c.view, caption)
	}
}

func TestDependentPairComesFirst(t *testing.T) {
	m := modelOf(realAxes(strings.Split("abcdefghijklmn", "")...), 300, func(rng *rand.Rand) []float64 {
		point := make([]float64, 14)
		for j := range point {
			point[j] = rng.Float64()
		}
		// Two columns of few values that agree four times in five.
		point[3] = float64(rng.IntN(2))
		if point[11] = point[3]; rng.IntN(5) == 0 {
			point[11] = 1 - point[3]
		}
		return point
	})
	if pairs := choosePairs(newColumns(m)); len(pairs) != mostPairs || pairs[0].x.axis.Name+pairs[0].y.axis.Name != "dl" {
		t.Errorf("got %d pairs, first %s and %s", len(pairs), pairs[0].x.axis.Name, pairs[0].y.axis.Name)
	}
}
