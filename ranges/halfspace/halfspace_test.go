package halfspace_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/halfspace"
	"github.com/selfit-dev/selfit/ranges/internal/shapetest"
)

func ExampleNew() {
	family, err := halfspace.New([]string{"income", "spending"}, []halfspace.Halfspace{
		{Coefficients: []float64{1, -1}, Offset: 0},   // income - spending >= 0
		{Coefficients: []float64{1, -1}, Offset: 100}, // income - spending >= 100
	}, core.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	// The second range lies in the first, so it cannot hold more rows.
	fit, err := core.Fit(context.Background(), core.Problem{Family: family, Selectivities: []float64{0.4, 0.6}}, core.Settings{SkipSmoothing: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.2f\n", fit.Certified, fit.LowerBound)
	// Output: true 0.10
}

func TestConformance(t *testing.T) {
	conformance.Test(t, halfspace.Kind())
}

func TestBadWorkloads(t *testing.T) {
	for _, c := range [][3]string{
		{"a,b", "1,2", `no column "offset"`},
		{"offset", "1", "no coordinates"},
		{"a,offset", "1,", "range 1, column offset: the number is missing"},
		{"a,offset", "-inf,1", "column a: -Inf is too large"},
		{"a,b,offset", "1,1e-80,1", "column b: 1e-80 is under 1e-70"},
	} {
		shapetest.Refuses(t, halfspace.Kind(), shapetest.Records(c[0], c[1]), core.ReadOptions{}, c[2])
	}
}

func TestContainsIsThePlainSum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		h := scatter(random, 1, 0, 1e-6, 1, 1e6)[0]
		point, sum := []float64{random.Float64() * 1e-6, random.Float64(), random.Float64() * 1e6}, 0.0
		for j, a := range h.Coefficients {
			sum += float64(a * point[j])
		}
		family := build([]halfspace.Halfspace{half(append(h.Coefficients[:3:3], sum)...), half(append(h.Coefficients[:3:3], math.Nextafter(sum, math.Inf(1)))...)}, core.ReadOptions{})
		if !shapetest.Holds(t, family, 0, point...) || shapetest.Holds(t, family, 1, point...) {
			t.Fatalf("%v is not on the boundary of %v at %v", point, h.Coefficients, sum)
		}
	}
	family := build([]halfspace.Halfspace{half(0.1, 0, 0), half(30.5, -20, 0)}, core.ReadOptions{})
	if shapetest.Holds(t, family, 0, -5e-324, 0) || !shapetest.Holds(t, family, 1, 1e308, 1e308) {
		t.Error("a product underflowed or overflowed")
	}
}

func TestNullIsInNoHalfspaceThatUsesIt(t *testing.T) {
	side := core.Interval{Min: -10, Max: 10}
	space := core.Space{{Name: "a", Domain: side, Window: side, Nullable: true}, {Name: "b", Domain: side, Window: side}, {Name: "c", Domain: side, Window: side}}
	records := shapetest.Records("b,a,offset", "0,-1,0", "1,0,0", "0,1,0")
	family := shapetest.Must(halfspace.Kind().Read(t.Context(), records, core.ReadOptions{Space: space}))
	if shapetest.Holds(t, family, 0, core.Null, 1, 1) || !shapetest.Holds(t, family, 1, core.Null, 1, 1) || !shapetest.Holds(t, family, 0, -1, -1, 1) {
		t.Error("NULL, or the order of the columns, is misread")
	}
	if answer := shapetest.Exact(t, family, []float64{-1, 1, -1}, core.Points{}); answer.Depth != 1 || answer.Point[0] != core.Null {
		t.Errorf("the depth is %v at %v, want 1 at NULL", answer.Depth, answer.Point)
	}
}

func TestSamplesOfACornerAreUniform(t *testing.T) {
	for _, dim := range []int{1, 2, 10, 60} {
		const side = 1e-6
		corner := half(append(floats.ScaleTo(make([]float64, dim), -1, cube(dim)), -side)...)
		points := shapetest.Draw(t, build([]halfspace.Halfspace{corner}, shapetest.Within(0, 1)), 0, 2000)
		shapetest.Even(t, fmt.Sprint("the volume below, in dimension ", dim), points, func(point []float64) float64 {
			return math.Pow(floats.Sum(point)/side, float64(dim))
		})
		for _, j := range []int{0, dim - 1} {
			shapetest.Even(t, fmt.Sprint("a coordinate, in dimension ", dim), points, func(point []float64) float64 {
				return math.Pow(1-point[j]/side, float64(dim))
			})
		}
	}
}

func TestSamplesOfAwkwardHalfspaces(t *testing.T) {
	family := build([]halfspace.Halfspace{half(1, 1, 2), half(0, 0, 0), half(1, 1, math.Inf(-1)), half(0, 0, 1), half(1, 1, 2.1)}, shapetest.Within(0, 1))
	for i := range 3 {
		shapetest.Draw(t, family, i, 40)
	}
	for _, got := range shapetest.Must(family.Sample(t.Context(), []core.Draw{{Range: 3, Count: 5}, {Range: 4, Count: 5}}, 1)) {
		if got.Len() > 0 {
			t.Errorf("an empty halfspace gave %v", got)
		}
	}
	far := build(append(scatter(rand.New(rand.NewPCG(1, 1)), 50, 0, 1, 1), half(1, 1, 1e12)), core.ReadOptions{})
	shapetest.Draw(t, far, 50, 40)
}

func TestWindowIsWhereTheBoundariesAre(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		shift  float64
		widths []float64
	}{{0, cube(1)}, {5, cube(2)}, {1e9, cube(2)}, {0, []float64{1e-9, 1, 1e9}}, {-40, cube(8)}} {
		ranges := scatter(random, 300, c.shift, c.widths...)
		ranges[0].Offset, ranges[1].Offset = -1e15, math.Inf(1)
		for j, axis := range build(ranges, core.ReadOptions{}).Space() {
			low, high := (axis.Window.Min-c.shift)/c.widths[j], (axis.Window.Max-c.shift)/c.widths[j]
			if axis.Domain != core.Everything() || low < -0.6 || low > 0.05 || high < 0.95 || high > 1.6 {
				t.Errorf("data from %v over %v gives the window %v", c.shift, c.widths[j], axis.Window)
			}
		}
	}
}

func TestRandomHalfspaces(t *testing.T) {
	options := core.ReadOptions{Domains: map[string]core.Interval{"x0": {Min: 1e9, Max: 1e9 + 5}, "x1": {Min: 0, Max: 1e-4}}}
	family := build([]halfspace.Halfspace{half(1, 1, 0)}, options)
	shapetest.RandomIsVaried(t, halfspace.Kind(), family.Space(), shapetest.Draw(t, family, core.Anywhere, 500))
}
