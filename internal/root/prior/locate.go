package prior

import (
	"context"
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// mostCombined limits the points that come of combining the prior's rows with the values of the
// columns that it lacks. They all go into the model's file.
const mostCombined = 300_000

// Locate returns the prior as [core.Settings] takes it, for a problem whose space it has widened.
//
// A column that the prior lacks is independent of the others. Its values come from a first fit
// without the prior, which finds those that the labels need: the codes of the areas, say, among
// all the whole numbers.
func (p *Prior) Locate(ctx context.Context, problem core.Problem, settings core.Settings) (core.Distribution, error) {
	space := problem.Family.Space()
	rows, _ := p.convert(space)
	if len(rows.Weights) == 0 {
		return rows, fmt.Errorf("%s: no row of the prior lies in the workload's domain; "+
			"check that it is of the same table, and in the same units", p.Name)
	}
	var lacking []int
	for j, axis := range space {
		if p.Space.Index(axis.Name) < 0 {
			lacking = append(lacking, j)
		}
	}
	if len(lacking) == 0 {
		return rows, nil
	}
	settings.KeepParticles = false
	settings.SkipSmoothing = false
	first, err := core.Fit(ctx, problem, settings)
	if err != nil {
		return rows, err
	}
	return combine(rows, lacking, marginal(first.Distribution, lacking)), nil
}

// Outside returns the share of the prior that a space rules out, and that a fit leaves out.
func (p *Prior) Outside(space core.Space) float64 {
	_, outside := p.convert(space)
	return outside
}

// convert returns the rows in a space's coordinates, with 0 where the prior lacks an axis. It leaves
// out those that the space cannot hold, and returns their share too.
func (p *Prior) convert(space core.Space) (_ core.Distribution, outside float64) {
	sources := make([]int, len(space))
	converters := make([]func(float64) float64, len(space))
	for j := range space {
		sources[j] = p.Space.Index(space[j].Name)
		if sources[j] >= 0 {
			converters[j] = converter(&p.Space[sources[j]], &space[j])
		}
	}
	var rows tally
	row := make([]float64, len(space))
	for k, weight := range p.Weights {
		holds := true
		for j, source := range sources {
			if source >= 0 {
				row[j] = converters[j](p.Points.At(k)[source])
				holds = holds && space[j].Holds(row[j])
			}
		}
		if holds {
			rows.add(row, weight)
		} else {
			outside += weight
		}
	}
	return rows.distribution(), outside
}

// converter returns a function that takes a coordinate from one axis to another of the same column.
// A category that the second lacks becomes its first unnamed one, which its domain may not hold.
func converter(from, to *core.Axis) func(float64) float64 {
	positions := positionsOf(to.Categories)
	return func(x float64) float64 {
		switch {
		case x == core.Null:
			return x
		case from.Type == core.Date && to.Type == core.Timestamp:
			return x * dates.MicrosPerDay
		case from.Type == core.Timestamp && to.Type == core.Date:
			return x / dates.MicrosPerDay
		case from.Type != core.Text:
			return x
		case x < float64(len(from.Categories)):
			if k, named := positions[literal.Canonical(to.Subtype, from.Categories[int(x)])]; named {
				return float64(k)
			}
		}
		return float64(len(to.Categories))
	}
}

// combine fills in the lacking axes of some rows with some values, independently. Each value gets
// every row if there is room. Otherwise it gets a fair sample of them, the larger the heavier it is.
func combine(rows core.Distribution, lacking []int, values core.Distribution) core.Distribution {
	var combined tally
	point := make([]float64, rows.Points.Dim)
	add := func(row, value int, weight float64) {
		copy(point, rows.Points.At(row))
		for k, j := range lacking {
			point[j] = values.Points.At(value)[k]
		}
		combined.add(point, weight)
	}
	hasRoom := len(rows.Weights)*len(values.Weights) <= mostCombined
	choice := weighted.Of(rows.Weights)
	var places weighted.Sequence
	for value, share := range values.Weights {
		count := int(math.Ceil(share * mostCombined))
		if hasRoom || count >= len(rows.Weights) {
			for row, weight := range rows.Weights {
				add(row, value, share*weight)
			}
			continue
		}
		for range count {
			add(choice.Pick(places.Next()), value, share/float64(count))
		}
	}
	return combined.distribution()
}
