// Package prior turns a user's sample of rows, or a model, into the prior of a fit: the shape
// that the fit keeps wherever the workload allows.
//
// A prior has columns and categories of its own. Say that a survey has age, sex and income, and
// the workload counts people by area and sex:
//
//   - Age and income join the model, and keep their ties to sex ([Prior.Widen]).
//   - The survey has no areas, so each area starts with all of its rows ([Prior.Locate]).
package prior

import (
	"encoding/binary"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/model"
)

// Prior is some weighted rows, none of them twice.
type Prior struct {
	// Name is that of its file, for messages.
	Name  string
	Space core.Space
	core.Distribution
}

// A density is drawn from until so many rows were drawn, or so many of them differ. The first
// gives a table of a thousand cells to about a thousandth, and the second bounds the model's size.
const mostDraws, mostDifferentDraws = 2_000_000, 100_000

// OfModel returns a model's distribution as a prior.
func OfModel(name string, m *model.Model) *Prior {
	var rows tally
	if _, hasDensity := m.DensityError(); !hasDensity {
		for p, weight := range m.Weights {
			rows.add(m.Points.At(p), weight)
		}
		return &Prior{name, m.Space, rows.distribution()}
	}
	drawn := 0
	for row := range m.Rows(0) {
		rows.add(row, 1)
		drawn++
		if drawn == mostDraws || rows.len() == mostDifferentDraws {
			break
		}
	}
	return &Prior{name, m.Space, rows.distribution()}
}

// tally adds up the weights of equal rows, and keeps them in the order of their first coming.
// The zero value is empty.
type tally struct {
	rows      core.Distribution
	positions map[string]int
	key       []byte
}

func (t *tally) len() int { return len(t.rows.Weights) }

// add copies a row. It leaves out one without weight.
func (t *tally) add(row []float64, weight float64) {
	if weight == 0 {
		return
	}
	t.key = t.key[:0]
	for _, x := range row {
		t.key = binary.LittleEndian.AppendUint64(t.key, math.Float64bits(x))
	}
	if p, seen := t.positions[string(t.key)]; seen {
		t.rows.Weights[p] += weight
		return
	}
	if t.positions == nil {
		t.positions = make(map[string]int)
	}
	t.positions[string(t.key)] = t.len()
	t.rows.Points.Append(row)
	t.rows.Weights = append(t.rows.Weights, weight)
}

// distribution scales the weights to sum to 1.
func (t *tally) distribution() core.Distribution {
	var total float64
	for _, weight := range t.rows.Weights {
		total += weight
	}
	kernel.Scale(t.rows.Weights, 1/total, 0)
	return t.rows
}
