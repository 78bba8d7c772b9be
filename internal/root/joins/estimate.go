package joins

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/pgsql/joinquery"
	"github.com/selfit-dev/selfit/model"
)

// Answer is the estimate of one query.
type Answer struct {
	// Rows is the number of rows that its FROM and WHERE give.
	Rows float64 `json:"estimated_rows"`
	// Guesses are the parts of the query on which the model has no evidence.
	Guesses []model.Guess `json:"guesses,omitempty"`
}

// Estimate answers one query.
func Estimate(ctx context.Context, m *model.Joins, text string) (Answer, error) {
	answers, faults, err := answerAll(ctx, m, []string{text})
	if err != nil {
		return Answer{}, err
	}
	return answers[0], faults[0]
}

// EstimateAll answers the queries of a workload that it does not skip, and notes the guesses.
func EstimateAll(ctx context.Context, m *model.Joins, w *Workload) ([]Answer, error) {
	answers, faults, err := answerAll(ctx, m, w.texts)
	if err != nil {
		return nil, err
	}
	if err := w.refusal(faults); err != nil {
		return nil, err
	}
	w.skip(faults)
	if first := slices.IndexFunc(answers, func(a Answer) bool { return len(a.Guesses) > 0 }); first >= 0 {
		w.log.Notef("%d of %d estimates are guesses; the first is at %s: %v",
			Guessed(answers), len(answers)-len(w.Skipped), w.place(first), answers[first].Guesses[0])
	}
	return Kept(w, answers), nil
}

// Guessed counts the answers that rest on a guess.
func Guessed(answers []Answer) int {
	return len(slices.DeleteFunc(slices.Clone(answers), func(a Answer) bool { return len(a.Guesses) == 0 }))
}

// answerAll returns, for each text, its answer or what is wrong with it.
func answerAll(ctx context.Context, m *model.Joins, texts []string) ([]Answer, []error, error) {
	statements, faults, err := parseAll(ctx, texts)
	if err != nil {
		return nil, nil, err
	}
	s := &schema{m.JoinSchema}
	trees := make([]*tree, len(texts))
	for i, statement := range statements {
		var q *query
		if faults[i] == nil {
			q, faults[i] = s.resolve(statement)
		}
		trees[i] = s.treeOf(q, faults[i])
	}
	if err := compileFor(ctx, m, trees); err != nil {
		return nil, nil, err
	}
	// A fault that may not be skipped leaves other trees without their conditions, but is the end anyway.
	answers := make([]Answer, len(texts))
	for i, t := range trees {
		faults[i] = t.fault
		if t.fault == nil {
			answers[i] = Answer{rounded(m.Count(t.nodes)), t.guesses}
		}
	}
	return answers, faults, nil
}

// compileFor reads some trees' conditions in a model's spaces, and adds the model's guesses.
func compileFor(ctx context.Context, m *model.Joins, trees []*tree) error {
	for _, t := range trees {
		t.dropUnseen(m.Tables)
	}
	for table, c := range gather(trees, len(m.Tables)) {
		space, err := c.compile(ctx, m.Tables[table].Name, core.ReadOptions{Space: m.Tables[table].Space})
		if err != nil {
			return err
		}
		if space == nil {
			continue
		}
		guesses, err := m.Guesses(ctx, table, c.family, c.decomposed)
		if err != nil {
			return err
		}
		for i, users := range c.users {
			for _, u := range users {
				for _, g := range guesses[i] {
					u.tree.addGuess(g)
				}
			}
		}
	}
	return nil
}

// dropUnseen leaves out the conditions on columns that the model lacks.
func (t *tree) dropUnseen(tables []model.JoinTable) {
	for i, node := range t.nodes {
		table := &tables[node.Table]
		t.filters[i] = slices.DeleteFunc(t.filters[i], func(filter joinquery.Filter) bool {
			k := slices.IndexFunc(filter.Columns, func(name string) bool { return !hasAxis(table, name) })
			if k >= 0 {
				t.addBlindGuess(model.Guess{Kind: model.UnseenColumn, Column: dotted(table.Name, filter.Columns[k])})
			}
			return k >= 0
		})
	}
}

// hasAxis reports whether a column has an axis, or is part of an expression that has one, such as
// lower(name).
func hasAxis(table *model.JoinTable, name string) bool {
	inExpression := func(axis core.Axis) bool { return axis.Hidden && strings.Contains(axis.Name, name) }
	return table.Space.Index(name) >= 0 ||
		slices.Contains(table.Named, name) && slices.ContainsFunc(table.Space, inExpression)
}

// rounded keeps hundredths of a row, and only whole rows of a large count.
func rounded(rows float64) float64 {
	const large = 1000
	if rows >= large {
		return math.Round(rows)
	}
	return math.Round(rows*100) / 100
}
