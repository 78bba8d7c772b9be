package model

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/selfit-dev/selfit/core"
)

// clustered returns a model of the unit cube whose points gather in a few blobs,
// and pile up at the limits, as real columns do.
func clustered(dim, count int) *Model {
	random := rand.New(rand.NewPCG(1, 2))
	m := &Model{Family: "rect"}
	for j := range dim {
		unit := core.Interval{Min: 0, Max: 1}
		m.Space = append(m.Space, core.Axis{Name: "x" + strconv.Itoa(j), Domain: unit, Window: unit})
	}
	centres := core.MakePoints(dim, 12)
	for k := range centres.Coords {
		centres.Coords[k] = random.Float64()
	}
	m.Points, m.Weights = core.MakePoints(dim, count), make([]float64, count)
	for p := range count {
		blob := random.IntN(centres.Len())
		for j, centre := range centres.At(blob) {
			m.Points.At(p)[j] = m.Space[j].Nearest(centre + random.NormFloat64()*0.02*float64(blob+1))
		}
		m.Weights[p] = math.Exp(random.NormFloat64())
	}
	normalize(m.Weights)
	return m
}

func normalize(weights []float64) {
	var total float64
	for _, weight := range weights {
		total += weight
	}
	for p := range weights {
		weights[p] /= total
	}
}

// centredBoxes returns boxes around the model's points that limit every column,
// at selectivities from nearly 0 to nearly 1.
func centredBoxes(m *Model, count int) [][]core.Interval {
	random := rand.New(rand.NewPCG(3, 4))
	boxes := make([][]core.Interval, count)
	for i := range boxes {
		size := random.Float64()
		for _, x := range m.Points.At(random.IntN(m.Points.Len())) {
			half := size * (0.5 + random.Float64()/2)
			boxes[i] = append(boxes[i], core.Interval{Min: x - half, Max: x + half})
		}
	}
	return boxes
}

// weightIn is the plain loop that faster code is held to.
func weightIn(d core.Distribution, box []core.Interval) float64 {
	var total float64
points:
	for p, weight := range d.Weights {
		for j, x := range d.Points.At(p) {
			if !box[j].Holds(x) {
				continue points
			}
		}
		total += weight
	}
	return total
}

// typed returns a small model that uses every field of the file.
func typed() *Model {
	between := func(low, high float64) core.Interval { return core.Interval{Min: low, Max: high} }
	return &Model{
		Family: "sql", TotalRows: 3_000_000, Queries: 40, Loss: core.LInf,
		Space: core.Space{
			{Name: "lng", Domain: between(-180, 180), Window: between(-180, 180), Wraps: true},
			{Name: "age", Type: core.Integer, Domain: between(0, math.Inf(1)), Window: between(0, 95), Nullable: true},
			{Name: "day", Type: core.Date, Domain: core.Everything(), Window: between(19723, 20088)},
			{Name: "seen at", Type: core.Timestamp, Domain: between(0, math.Inf(1)), Window: between(0, 1709303400e6)},
			{Name: "paid", Type: core.Boolean, Domain: between(0, 1), Window: between(0, 1), Nullable: true},
			{Name: "state", Type: core.Text, Domain: between(0, 4), Window: between(0, 4), Nullable: true, Categories: []string{"NY", "", `<"Zürich">`}},
		},
		Result: core.Result{
			Distribution: core.Distribution{
				Points: core.Points{Dim: 6, Coords: []float64{
					-73.99999999999999, 30, 19783, 1709303400e6, 1, 0,
					1e-9, core.Null, -1, 1709303400000001, 0, 2,
					180, 0, 1e7, 0, core.Null, 4,
					0.1, 1e22, 0, 86400e6, 1, core.Null,
					0, 7, 19723, 5e5, 0, 1,
				}},
				Weights: []float64{0.5, 0.25, 0.125, 0.1249999, 1e-7},
			},
			Bracket: core.Bracket{Round: 12, LowerBound: 0.02, Error: 0.05},
			Delta:   0.01, Status: core.TimedOut,
			Trace: []core.Bracket{{Round: 1, Error: 0.5}, {Round: 12, LowerBound: 0.02, Error: 0.05}},
		},
	}
}
