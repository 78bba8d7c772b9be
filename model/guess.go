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
)

// Guess is a part of a query on which the model has no evidence.
type Guess struct {
	Kind   GuessKind `json:"kind"`
	Column string    `json:"column"`
	// Value is the unseen category, and Suggestion a known one that is much like it.
	Value      string `json:"value,omitempty"`
	Suggestion string `json:"suggestion,omitempty"`
	// From and To are how far the workload reached, for a range beyond that.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
}

func (g Guess) String() string {
	switch {
	case g.Kind == BeyondWorkload && g.From == "":
		return fmt.Sprintf("no query compared %.80q with a value", g.Column)
	case g.Kind == BeyondWorkload:
		return fmt.Sprintf("no query looked there: the workload covers %.80q from %s to %s", g.Column, g.From, g.To)
	case g.Suggestion != "":
		return fmt.Sprintf("the model never saw %s in %.80q; did you mean %s?", quoted(g.Value), g.Column, quoted(g.Suggestion))
	}
	return fmt.Sprintf("the model never saw %s in %.80q", quoted(g.Value), g.Column)
}

// quoted writes a value on one line, in SQL's quotes.
func quoted(value string) string {
	text := fmt.Sprintf("%.80q", value)
	return "'" + text[1:len(text)-1] + "'"
}

// coverage holds, for each axis, the least and the greatest coordinate at which a range of
// the workload ends. It has neither for categories, or if there is no such end.
type coverage [][]float64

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

// reach returns how far the workload looked along an axis. A model that does not know has
// its window, which is a little wider.
func (m *Model) reach(j int) core.Interval {
	switch {
	case m.covered == nil:
		return m.Space[j].Window
	case len(m.covered[j]) == 0:
		return core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	}
	return core.Interval{Min: m.covered[j][0], Max: m.covered[j][1]}
}

func (m *Model) beyond(j int) Guess {
	g, axis := Guess{Kind: BeyondWorkload, Column: m.Space[j].Name}, &m.Space[j]
	if reach := m.reach(j); !reach.Empty() {
		g.From, g.To = literal.Format(axis, density.AsWritten(axis, reach.Min)), literal.Format(axis, density.AsWritten(axis, reach.Max))
	}
	return g
}

func (m *Model) addGuesses(ctx context.Context, q *questions, answers []Answer) error {
	if lister, ok := core.As[guess.UnseenLister](q.family); ok {
		suggestions := suggester{space: m.Space}
		for i := range answers {
			for _, u := range lister.Unseen(i) {
				answers[i].Guesses = append(answers[i].Guesses, Guess{Kind: UnseenCategory, Column: m.Space[u.Axis].Name, Value: u.Name, Suggestion: suggestions.of(u)})
			}
		}
	}
	if q.decomposed == nil {
		return m.addGuessesBySampling(ctx, q.family, answers)
	}
	for i, r := range q.decomposed {
		var flagged []int
		for _, product := range r.Products {
			for _, factor := range product {
				if j := factor.Axis; m.liesBeyond(factor) && !slices.Contains(flagged, j) {
					flagged, answers[i].Guesses = append(flagged, j), append(answers[i].Guesses, m.beyond(j))
				}
			}
		}
	}
	return nil
}

// liesBeyond reports whether a factor has some of a column's values, and all of them are
// past the workload's reach.
func (m *Model) liesBeyond(factor core.Factor) bool {
	axis, reach, some := &m.Space[factor.Axis], m.reach(factor.Axis), false
	for _, v := range factor.Intervals {
		values := coord.Values(axis, v)
		if !values.Intersect(reach).Empty() || values == coord.Values(axis, core.Everything()) {
			return false
		}
		some = some || !values.Empty()
	}
	return some && ordered(axis)
}

// addGuessesBySampling serves the other families. A family samples within the window
// wherever a range has a part there.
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
		outside := -1
		for p := 0; p < sample.Len() && sample.Dim == len(m.Space) && (p == 0 || outside >= 0); p++ {
			outside = -1
			for j, x := range sample.At(p) {
				if x != core.Null && ordered(&m.Space[j]) && !m.Space[j].Window.Holds(x) {
					outside = j
				}
			}
		}
		if a := &answers[draws[k].Range]; outside >= 0 {
			a.Guesses = append(a.Guesses, m.beyond(outside))
		}
	}
	return nil
}
