package ball

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/shapetest"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// A cell is met from each boundary around it, so one sweep can hide what another misses. These
// tests therefore look at one boundary at a time.

// oneDisc returns a disc of weight 1 in the domain x >= 0, as a family and as a plane.
func oneDisc(t *testing.T, x, y, radius float64, ys core.Interval) (*family, *plane) {
	options := core.ReadOptions{Domains: map[string]core.Interval{"x": {Min: 0, Max: math.Inf(1)}, "y": ys}}
	ranges, err := New([]string{"x", "y"}, []Ball{{Centre: []float64{x, y}, Radius: radius}}, options)
	if err != nil {
		t.Fatal(err)
	}
	f := ranges.(*family)
	return f, newPlane(f, sweep.Terms{List: []sweep.Term{{Range: 0, Weight: 1}}})
}

func TestEachSweepSeesADiscThatBarelyMeetsAWall(t *testing.T) {
	for name, c := range map[string]struct {
		x, y, radius float64
		ys           core.Interval
	}{
		"a tangent":            {-1, 0.5, 1, core.Everything()},
		"a chord of one float": {0.5, 1e17, 1, core.Everything()},
		"a wall of one point":  {0.5, 3, 1, core.Interval{Min: 3, Max: 3}},
	} {
		f, p := oneDisc(t, c.x, c.y, c.radius, c.ys)
		if !shapetest.Holds(t, f, 0, 0, c.y) {
			t.Fatalf("%s: the disc does not meet the wall", name)
		}
		s := &sweeper{plane: p}
		if len(s.sweepWall(p.walls[0], sweep.Pass{})) == 0 {
			t.Errorf("%s: the wall has no stretch in the disc", name)
		}
		if len(s.sweepRim(0, sweep.Pass{})) == 0 {
			t.Errorf("%s: the rim has no arc in the domain", name)
		}
	}
}

func TestTheBoxOfAWholeRimHoldsTheDisc(t *testing.T) {
	// On paper the disc ends at x = 0, but 1 + 1e-17 rounds to 1.
	const x = 1e-17
	f, p := oneDisc(t, -1, 0, 1, core.Everything())
	box := arc{p, 0, sweep.Turn()}.Box()
	if !shapetest.Holds(t, f, 0, x, 0) || !box[0].Holds(x) {
		t.Errorf("the disc and its box %v should both reach x = %v", box, x)
	}
}

func TestTheBoxOfAShortArcHoldsTheExactRim(t *testing.T) {
	precise := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(300) }
	product := func(a, b float64) *big.Float { return new(big.Float).Mul(precise(a), precise(b)) }
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		// The arc is near the origin, where floats are far finer than the error of the radius.
		place, radius := 4*random.Float64(), 1+random.Float64()
		x, y := sweep.Direction(place)
		rim := disc{centre: [2]float64{-radius * x, -radius * y}, radius: radius}
		box := arc{&plane{discs: []disc{rim}}, 0, core.Interval{Min: place, Max: place}}.Box()

		length := new(big.Float).Add(product(x, x), product(y, y))
		length.Sqrt(length)
		for j, direction := range []float64{x, y} {
			exact := new(big.Float).Quo(product(radius, direction), length)
			exact.Add(exact, precise(rim.centre[j]))
			if exact.Cmp(precise(box[j].Min)) < 0 || exact.Cmp(precise(box[j].Max)) > 0 {
				t.Fatalf("the rim of %+v is at %.17g on axis %d, outside %v", rim, exact, j, box[j])
			}
		}
	}
}
