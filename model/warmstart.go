package model

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// WarmStart carries the model over to another workload's space, for
// [core.Settings]. Columns and categories are matched by name. Where the model
// has no value, as in a new column, points are spread over the window. A model with a
// density adds draws from it, which reach places that its points are too few for.
func (m *Model) WarmStart(space core.Space) (core.Distribution, error) {
	earlier := m.Distribution
	if m.density != nil {
		earlier = m.finerPoints()
	}
	points := core.MakePoints(len(space), earlier.Points.Len())
	shared := false
	for j := range space {
		axis := &space[j]
		random := rand.New(rand.NewPCG(uint64(j), 0))
		from := m.Space.Index(axis.Name)
		if from < 0 {
			for p := range points.Len() {
				points.At(p)[j] = axis.Quantile(random.Float64())
			}
			continue
		}
		shared = true
		old := &m.Space[from]
		// Only Real and Integer share a unit.
		if old.Type != axis.Type && (old.Type > core.Integer || axis.Type > core.Integer) {
			return core.Distribution{}, fmt.Errorf("column %q is %s in the model, but %s in the workload",
				axis.Name, old.Type, axis.Type)
		}
		convert := converter(old, axis, random)
		for p := range points.Len() {
			switch x := earlier.Points.At(p)[from]; {
			case x != core.Null:
				points.At(p)[j] = axis.Nearest(convert(x))
			case axis.Nullable:
				points.At(p)[j] = core.Null
			default:
				points.At(p)[j] = axis.Quantile(random.Float64())
			}
		}
	}
	if !shared {
		return core.Distribution{}, fmt.Errorf("the model's columns %q include none of the workload's %q",
			m.Space.Names(), space.Names())
	}
	return core.Distribution{Points: points, Weights: slices.Clone(earlier.Weights)}, nil
}

// finerPoints gives half of the mass to the points, and half to draws from the density.
func (m *Model) finerPoints() core.Distribution {
	const drawsPerPoint = 3
	finer := m.Draw(drawsPerPoint*len(m.Weights), 0)
	finer.Points.Coords = append(finer.Points.Coords, m.Points.Coords...)
	finer.Weights = append(finer.Weights, m.Weights...)
	kernel.Scale(finer.Weights, 0.5, 0)
	return finer
}

// converter renumbers categories. One that the new axis does not name joins its
// unnamed ones, and an unnamed one may turn out to be any that is newly named.
func converter(old, axis *core.Axis, random *rand.Rand) func(float64) float64 {
	if axis.Type != core.Text {
		return func(x float64) float64 { return x }
	}
	known := categoryNumbers(old)
	unnamed := float64(len(axis.Categories))
	renumbered := slices.Repeat([]float64{unnamed}, len(old.Categories))
	unknown := []float64{unnamed}
	for k, name := range axis.Categories {
		if was, ok := known[name]; ok {
			renumbered[was] = float64(k)
		} else {
			unknown = append(unknown, float64(k))
		}
	}
	return func(x float64) float64 {
		if x < float64(len(renumbered)) {
			return renumbered[int(x)]
		}
		return unknown[random.IntN(len(unknown))]
	}
}

func categoryNumbers(axis *core.Axis) map[string]int {
	numbers := make(map[string]int)
	for k, name := range axis.Categories {
		numbers[name] = k
	}
	return numbers
}
