package joins

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/joinquery"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/model"
)

// mostHints has room for every sub-join of ten tables on one key. More would slow the planner, which
// looks through all the hints for each join that it tries.
const mostHints = 1024

// Hint returns a script with a comment for pg_hint_plan before each join that the model can
// estimate, and the number of those. It adds nothing else, and changes nothing. The name is for notes.
func Hint(ctx context.Context, m *model.Joins, name, script string, log *message.Log) (string, int, error) {
	var out strings.Builder
	hinted, line := 0, 1
	for part := range joinquery.Parts(script) {
		out.WriteString(part.Before)
		line += strings.Count(part.Before, "\n")
		if part.Text == "" {
			continue
		}
		note := func(text string) { log.Notef("%s:%d: %s", name, line, text) }
		comment, err := hintsFor(ctx, m, part, note)
		switch {
		case ctx.Err() != nil:
			return "", 0, ctx.Err()
		case err != nil:
			note("left unchanged: " + err.Error())
		default:
			hinted++
		}
		out.WriteString(comment + part.Text)
		line += strings.Count(part.Text, "\n")
	}
	return out.String(), hinted, nil
}

// hintsFor returns the comment for one statement, or why it gets none.
func hintsFor(ctx context.Context, m *model.Joins, part joinquery.Part, note func(string)) (string, error) {
	if part.HasHints {
		return "", errors.New("it has hints already, and pg_hint_plan reads only one such comment")
	}
	statement, err := joinquery.Parse(part.Text)
	if err != nil {
		return "", err
	}
	if len(statement.Tables) == 1 {
		return "", errors.New("it has no join, and a Rows hint takes two tables or more")
	}
	s := &schema{m.JoinSchema}
	whole, err := s.resolve(statement)
	if err != nil {
		return "", err
	}
	sets, complete := whole.SubJoins(mostHints)
	aliases, trees := make([]string, len(sets)), make([]*tree, len(sets))
	for i, set := range sets {
		sub := &query{Query: whole.SubJoin(set)}
		if aliases[i], err = aliasesOf(sub.Tables); err != nil {
			return "", err
		}
		for t, position := range whole.positions {
			if set.Has(t) {
				sub.positions = append(sub.positions, position)
			}
		}
		trees[i] = s.arrange(sub)
	}
	if err := compileFor(ctx, m, trees); err != nil {
		return "", err
	}
	if err := checkHints(trees, note); err != nil {
		return "", err
	}
	if !complete {
		note(fmt.Sprintf("only the %d smallest sub-joins have hints, and the planner builds on those", len(sets)))
	}
	var comment strings.Builder
	comment.WriteString("/*+\n")
	for i, t := range trees {
		fmt.Fprintf(&comment, "Rows(%s #%.0f)\n", aliases[i], max(math.Round(m.Count(t.nodes)), 1))
	}
	comment.WriteString("*/\n")
	return comment.String(), nil
}

// checkHints returns why some sub-joins should have no hints, or else notes their guesses.
func checkHints(trees []*tree, note func(string)) error {
	if len(trees) == 0 {
		return fmt.Errorf("even its pairs of tables are more than the limit of %d hints", mostHints)
	}
	var all tree
	for _, t := range trees {
		if t.fault != nil {
			return t.fault
		}
		if t.blind != nil {
			return fmt.Errorf("the model could only guess: %v", t.blind)
		}
		for _, g := range t.guesses {
			all.addGuess(g)
		}
	}
	switch count := len(all.guesses); {
	case count == 1:
		note(fmt.Sprintf("some hints rest on a guess: %v", all.guesses[0]))
	case count > 1:
		note(fmt.Sprintf("some hints rest on %d guesses, such as: %v", count, all.guesses[0]))
	}
	return nil
}

// aliasesOf writes the tables' names for a hint. pg_hint_plan reads quotes as SQL does, but has no
// way to write the marks of a comment, which the server would act on even inside quotes.
func aliasesOf(tables []joinquery.Table) (string, error) {
	names := make([]string, len(tables))
	for i, table := range tables {
		if strings.Contains(table.Alias, "*/") || strings.Contains(table.Alias, "/*") {
			return "", fmt.Errorf("the name %q cannot stand inside a comment; give the table another alias", table.Alias)
		}
		names[i] = pgsql.PlainName(table.Alias)
	}
	return strings.Join(names, " "), nil
}
