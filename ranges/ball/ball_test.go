package ball_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/ball"
	"github.com/selfit-dev/selfit/ranges/internal/shapetest"
)

func ExampleNew() {
	family, err := ball.New([]string{"x", "y"}, []ball.Ball{
		{Centre: []float64{0, 0}, Radius: 2},
		{Centre: []float64{3, 0}, Radius: 2},
	}, core.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	// Each disc holds 80% of the rows, so at least 60% lie in both.
	fit, err := core.Fit(context.Background(), core.Problem{Family: family, Selectivities: []float64{0.8, 0.8}}, core.Settings{SkipSmoothing: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.Certified, fit.Error <= 0.001)
	// Output: true true
}

func TestConformance(t *testing.T) {
	conformance.Test(t, ball.Kind())
}

func TestBadWorkloads(t *testing.T) {
	model := core.ReadOptions{Space: core.Space{{Name: "a"}, {Name: "state", Type: core.Text}}}
	for _, c := range []struct {
		header, line string
		options      core.ReadOptions
		want         string
	}{
		{"a,b", "1,2", core.ReadOptions{}, `no column "radius"`},
		{"radius", "1", core.ReadOptions{}, "no coordinates"},
		{"a,radius", "1,-1", core.ReadOptions{}, "range 1, column radius: -1 is negative"},
		{"a,radius", "1,", core.ReadOptions{}, "column radius: the number is missing"},
		{"a,radius", ",1", core.ReadOptions{}, "column a: the number is missing"},
		{"a,radius", "inf,1", core.ReadOptions{}, "column a: +Inf is too large"},
		{"a,radius", "1,1e200", core.ReadOptions{}, "write inf"},
		{"a,A,radius", "1,1,1", core.ReadOptions{}, "named twice"},
		{"a,note,radius", "1,hello,1", core.ReadOptions{}, "--columns"},
		{"a,radius", "1,1", core.ReadOptions{Columns: []string{"b"}}, `no coordinate "b"`},
		{"a,id,radius", "1,1,1", model, `the model has no column "id"`},
		{"state,radius", "1,1", model, "holds text"},
	} {
		shapetest.Refuses(t, ball.Kind(), shapetest.Records(c.header, c.line), c.options, c.want)
	}
	if _, err := ball.New([]string{"a"}, []ball.Ball{disc(0, 0, 1)}, core.ReadOptions{}); err == nil {
		t.Error("a disc passed for a ball on one column")
	}
}

func TestBallsOnSomeColumnsOfAModel(t *testing.T) {
	side := core.Interval{Min: -10, Max: 10}
	space := core.Space{{Name: "a", Domain: side, Window: side, Nullable: true}, {Name: "b", Domain: side, Window: side}, {Name: "c", Domain: side, Window: side}}
	options := core.ReadOptions{Space: space, Columns: []string{"c", "a"}}
	family := shapetest.Must(ball.Kind().Read(t.Context(), shapetest.Records("id,C,radius,a", "first,3,5,0"), options))
	if !shapetest.Holds(t, family, 0, 3, 9, 7) || shapetest.Holds(t, family, 0, 3, 0, -2) || shapetest.Holds(t, family, 0, core.Null, 0, 3) {
		t.Error("the ball is not a cylinder along b")
	}
	points := shapetest.Draw(t, family, 0, 1000)
	shapetest.Even(t, "b", points, func(point []float64) float64 { return (point[1] + 10) / 20 })
	shapetest.Exact(t, family, []float64{1}, points)
}

func TestSamplesAreUniform(t *testing.T) {
	for _, dim := range []int{1, 2, 10, 60} {
		// The whole ball, and the sliver of it that is in one orthant.
		for _, low := range []float64{-2, 0} {
			points := shapetest.Draw(t, build([]ball.Ball{{Centre: make([]float64, dim), Radius: 1}}, shapetest.Within(low, 2)), 0, 2000)
			shapetest.Even(t, fmt.Sprint("the volume within, in dimension ", dim), points, func(point []float64) float64 {
				return math.Pow(floats.Norm(point, 2), float64(dim))
			})
			for _, j := range []int{0, dim - 1} {
				shapetest.Even(t, fmt.Sprint("a coordinate, in dimension ", dim), points, func(point []float64) float64 {
					return distuv.Beta{Alpha: 0.5, Beta: float64(dim+1) / 2}.CDF(point[j] * point[j])
				})
			}
		}
	}
}

func TestSamplesOfAwkwardBalls(t *testing.T) {
	family := build([]ball.Ball{disc(0.5, 0.5, 0), disc(2, 0.5, 1), disc(4, 5, 5+1e-12), disc(0, 0, math.Inf(1)), disc(3, 3, 1)}, shapetest.Within(0, 1))
	for i := range 4 {
		shapetest.Draw(t, family, i, 40)
	}
	if got := shapetest.Must(family.Sample(t.Context(), []core.Draw{{Range: 4, Count: 5}}, 1))[0]; got.Len() > 0 {
		t.Errorf("a ball outside the domain gave %v", got)
	}
	whole := core.ReadOptions{Types: map[string]core.Type{core.AllColumns: core.Integer}}
	shapetest.Draw(t, build([]ball.Ball{disc(1e9+0.4, 7.4, 0.6)}, whole), 0, 40)
}

func TestWindowFollowsTheCentres(t *testing.T) {
	balls := scatter(rand.New(rand.NewPCG(1, 1)), 500, 8, 100)
	for i := range balls {
		balls[i].Radius += 0.2 // small balls are held whole
	}
	balls[0].Radius = 1e9
	many := build(balls, core.ReadOptions{}).Space()[0]
	if many.Domain != core.Everything() || many.Window.Min < 99.8 || many.Window.Min > 100 || many.Window.Max < 101 || many.Window.Max > 101.2 {
		t.Errorf("centres from 100 to 101 give %+v", many)
	}
	if one := build([]ball.Ball{disc(0, 0, 1), disc(0, 0, 9)}, core.ReadOptions{}).Space()[0]; one.Window.Max < 9 {
		t.Errorf("rings out to 9 give %+v", one)
	}
}

func TestRandomBalls(t *testing.T) {
	for _, dim := range []int{2, 8} {
		family := build([]ball.Ball{{Centre: make([]float64, dim)}}, shapetest.Within(0, 1))
		shapetest.RandomIsVaried(t, ball.Kind(), family.Space(), shapetest.Draw(t, family, core.Anywhere, 500))
	}
}

func TestWindowHoldsFewOrSmallBallsWhole(t *testing.T) {
	var row []ball.Ball
	for k := range 100 {
		row = append(row, disc(3*float64(k), 0, 1))
	}
	for name, balls := range map[string][]ball.Ball{"few": {disc(0, 0, 1), disc(0.5, 0.9, 1)}, "small": row} {
		space, last := build(balls, core.ReadOptions{}).Space(), balls[len(balls)-1]
		for j, axis := range space {
			if axis.Window.Min > -1 || axis.Window.Max < last.Centre[j]+1 {
				t.Errorf("%s balls: axis %d has the window %v", name, j, axis.Window)
			}
		}
	}
}
