package model

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// GuessKind is why an estimate is a guess.
type GuessKind string

// The kinds of guess.
const (
	UnseenCategory GuessKind = "unseen-category" // no query named the value
	BeyondWorkload GuessKind = "beyond-workload" // no query looked there
	UnaskedValue   GuessKind = "unasked-value"   // no query counted the value, so it gets what others got
	UnlikeWorkload GuessKind = "unlike-workload" // the calibration saw no such query
	UnseenColumn   GuessKind = "unseen-column"   // a model of joins lacks the column, and ignores its condition
	UnseenJoin     GuessKind = "unseen-join"     // no query joined the column with the one in Value
)

// Guess is a part of a query on which the model has no evidence.
type Guess struct {
	Kind   GuessKind `json:"kind"`
	Column string    `json:"column"`
	// Value is the unseen category or the unasked value. Suggestion is a known category that is
	// much like it.
	Value      string `json:"value,omitempty"`
	Suggestion string `json:"suggestion,omitempty"`
	// From and To are how far the workload reached, for a range beyond that.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// Reason says how a query is unlike the workload's. Column may then be empty.
	Reason string `json:"reason,omitempty"`
}

func (g Guess) String() string {
	switch {
	case g.Kind == BeyondWorkload && g.From == "":
		return fmt.Sprintf("no query compared %.80q with a value", g.Column)
	case g.Kind == BeyondWorkload:
		return fmt.Sprintf("no query looked there: the workload covers %.80q from %s to %s", g.Column, g.From, g.To)
	case g.Kind == UnlikeWorkload:
		return "the query is unlike the workload's, so it gets no correction or interval: " + g.Reason
	case g.Kind == UnseenColumn:
		return fmt.Sprintf("no query had a condition on %.80q, so this one is taken to hold for all rows", g.Column)
	case g.Kind == UnseenJoin:
		return fmt.Sprintf("no query joined %.80q with %.80q", g.Column, g.Value)
	case g.Kind == UnaskedValue:
		return fmt.Sprintf("no query asked for %s in %.80q, so it is taken for a typical value that rows have",
			g.Value, g.Column)
	}
	return "the model " + guess.NeverSaw(g.Column, g.Value, g.Suggestion)
}

// coverage holds, for each axis, the least and the greatest coordinate at which a range of
// the workload ends. It has neither for categories, or if there is no such end.
type coverage [][]float64

// extend takes in the end x on axis j. An open end, or NULL, is no place that a query looked at.
func (c coverage) extend(j int, x float64) {
	if x <= coord.Lowest || x >= math.MaxFloat64 {
		return
	}
	if len(c[j]) == 0 {
		c[j] = []float64{x, x}
	}
	c[j][0], c[j][1] = min(c[j][0], x), max(c[j][1], x)
}

func ordered(axis *core.Axis) bool { return axis.Type != core.Text && axis.Type != core.Boolean }

// coveredBy returns nil unless all the ranges are known as products.
func coveredBy(space core.Space, ranges []core.Decomposition) coverage {
	if ranges == nil || slices.ContainsFunc(ranges, declined) {
		return nil
	}
	c := slices.Repeat(coverage{{}}, len(space))
	for _, r := range ranges {
		for _, product := range r.Products {
			for _, factor := range product {
				if ordered(&space[factor.Axis]) {
					for _, v := range factor.Intervals {
						c.extend(factor.Axis, v.Min)
						c.extend(factor.Axis, v.Max)
					}
				}
			}
		}
	}
	return c
}

func (m *Model) coverStatistics(statistics []density.Statistics) {
	m.covered = append(m.covered, slices.Repeat(coverage{{}}, len(m.Space)-len(m.covered))...)
	for _, s := range statistics {
		if ordered(&m.Space[s.Axis]) {
			for _, x := range slices.Concat(s.Common, s.Bounds) {
				m.covered.extend(s.Axis, x)
			}
		}
	}
}

// reach returns how far the workload looked along an axis. If the model did not record that,
// it returns the window, which is a little wider.
func (m *Model) reach(j int) core.Interval {
	switch {
	case m.covered == nil:
		return m.Space[j].Window
	case len(m.covered[j]) == 0:
		return coord.Nowhere()
	}
	return core.Interval{Min: m.covered[j][0], Max: m.covered[j][1]}
}

// beyond returns the guess for a range that lies past the workload's reach on axis j.
func (m *Model) beyond(j int) Guess {
	axis := &m.Space[j]
	g := Guess{Kind: BeyondWorkload, Column: axis.Name}
	if reach := m.reach(j); !reach.Empty() {
		g.From = literal.Format(axis, density.AsWritten(axis, reach.Min))
		g.To = literal.Format(axis, density.AsWritten(axis, reach.Max))
	}
	return g
}

func (m *Model) addGuesses(ctx context.Context, q *questions, answers []Answer) error {
	if lister, ok := core.As[guess.UnseenLister](q.family); ok {
		suggestions := guess.Suggester{Space: m.Space}
		for i := range answers {
			for _, u := range lister.Unseen(i) {
				answers[i].Guesses = append(answers[i].Guesses, Guess{
					Kind:       UnseenCategory,
					Column:     m.Space[u.Axis].Name,
					Value:      u.Name,
					Suggestion: suggestions.For(u),
				})
			}
		}
	}
	if q.decomposed == nil {
		return m.addGuessesBySampling(ctx, q.family, answers)
	}
	for i, r := range q.decomposed {
		answers[i].Guesses = append(answers[i].Guesses, m.guessesIn(r)...)
	}
	return nil
}

// guessesIn returns the first guess on each axis of a range.
func (m *Model) guessesIn(r core.Decomposition) []Guess {
	var guesses []Guess
	var axes []int
	for _, product := range r.Products {
		for _, factor := range product {
			if slices.Contains(axes, factor.Axis) {
				continue
			}
			if g, ok := m.guessIn(factor); ok {
				guesses = append(guesses, g)
				axes = append(axes, factor.Axis)
			}
		}
	}
	return guesses
}

func (m *Model) guessIn(factor core.Factor) (Guess, bool) {
	if m.liesBeyond(factor) {
		return m.beyond(factor.Axis), true
	}
	if m.density == nil {
		return Guess{}, false
	}
	x, ok := m.density.GuessedValue(factor)
	if !ok {
		return Guess{}, false
	}
	axis := &m.Space[factor.Axis]
	return Guess{Kind: UnaskedValue, Column: axis.Name, Value: literal.Format(axis, x)}, true
}

// liesBeyond reports whether a factor has some of a column's values, and all of them are
// past the workload's reach.
func (m *Model) liesBeyond(factor core.Factor) bool {
	axis := &m.Space[factor.Axis]
	reach := m.reach(factor.Axis)
	some := false
	for _, v := range factor.Intervals {
		values := coord.Values(axis, v)
		if !values.Intersect(reach).Empty() || values == coord.Values(axis, core.Everything()) {
			return false
		}
		some = some || !values.Empty()
	}
	return some && ordered(axis)
}

// addGuessesBySampling serves the families that give no products. A family samples within the
// window wherever a range has a part there, so a range whose samples all lie outside it is
// beyond the workload.
func (m *Model) addGuessesBySampling(ctx context.Context, ranges core.Membership, answers []Answer) error {
	// Enough draws to tell a range that only grazes the window. One with more mass than
	// this cannot lie beyond it.
	const drawsEach, mostMass = 4, 1e-3
	family, ok := core.As[core.RangeFamily](ranges)
	var draws []core.Draw
	for i, a := range answers {
		if a.Estimate < mostMass {
			draws = append(draws, core.Draw{Range: i, Count: drawsEach})
		}
	}
	if !ok || len(draws) == 0 {
		return nil
	}
	samples, err := family.Sample(ctx, draws, 0)
	if err != nil {
		return err
	}
	for k, sample := range samples[:min(len(samples), len(draws))] {
		if j, ok := m.allOutsideWindow(sample); ok {
			a := &answers[draws[k].Range]
			a.Guesses = append(a.Guesses, m.beyond(j))
		}
	}
	return nil
}

// allOutsideWindow reports whether there are points, and all lie outside the window. If so,
// it returns an axis on which the last one does.
func (m *Model) allOutsideWindow(points core.Points) (axis int, ok bool) {
	if points.Dim != len(m.Space) {
		return 0, false
	}
	for p := range points.Len() {
		ok = false
		for j, x := range points.At(p) {
			if x != core.Null && ordered(&m.Space[j]) && !m.Space[j].Window.Holds(x) {
				axis, ok = j, true
			}
		}
		if !ok {
			break
		}
	}
	return axis, ok
}
