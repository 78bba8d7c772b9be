package selfit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/joins"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/model"
)

// JoinOptions says what is known of several tables. The zero value has the command's defaults.
type JoinOptions struct {
	// Options says how to read the files. Its fields on families and on one table do not apply,
	// except OrderText and MaxDerived.
	Options
	// Keys names unique columns, as "users.id". The keys that a join needs are otherwise taken from
	// the catalogs, or guessed.
	Keys []string
	// Catalogs are files of "selfit catalog", one a table. They give types, keys, sizes and statistics.
	Catalogs []File
	// Seed is 1 by default. ZeroSeed says that a Seed of 0 means 0.
	Seed     uint64
	ZeroSeed bool
}

// JoinModel estimates the rows of joins. It has no certificate. The embedded model has its tables
// and links, its error on left-out queries, and its methods Save and Write.
type JoinModel struct {
	*model.Joins
	// Messages and Skipped, the number of unsupported queries, tell of the fit, and are not saved.
	Messages
	Skipped int
}

// FitJoins learns several tables from files that have whole SELECTs in a column where, and their
// counts in a column rows. The queries are inner joins on equal columns, without a cycle.
func FitJoins(ctx context.Context, options JoinOptions, files ...File) (*JoinModel, error) {
	if len(files) == 0 {
		return nil, message.WrongCallf("--joins needs a WORKLOAD")
	}
	how := joins.Options{
		Keys: options.Keys,
		Read: core.ReadOptions{OrderText: options.OrderText, MaxDerived: options.maxDerived()},
		Seed: seedOf(options.Seed, options.ZeroSeed),
	}
	reader := options.reader()
	for _, file := range append([]File{options.Catalog}, options.Catalogs...) {
		table, err := reader.ReadCatalog(ctx, file.input())
		if err != nil {
			return nil, err
		}
		if table != nil {
			how.Catalogs = append(how.Catalogs, table)
		}
	}
	w, err := joins.Read(ctx, reader, inputsOf(files))
	if err != nil {
		return nil, err
	}
	fitted, err := joins.Fit(ctx, w, how)
	if err != nil {
		return nil, err
	}
	return &JoinModel{Joins: fitted, Messages: messagesOf(reader.Log), Skipped: len(w.Skipped)}, nil
}

// LoadJoins reads a model of joins. It checks all of it, so the file need not be trusted.
func LoadJoins(file File) (*JoinModel, error) {
	_, err := ReadModel(file)
	if m, ok := AsJoinModel(err); ok {
		return m, nil
	}
	if err == nil {
		err = fmt.Errorf("%s: this is a model of one table; make one of joins with fit --joins", file.name())
	}
	return nil, err
}

// AsJoinModel returns the model of joins that made [Load] or [ReadModel] fail, if one did. It
// serves a program that takes either kind, and can read its file only once.
func AsJoinModel(err error) (*JoinModel, bool) {
	if other, ok := errors.AsType[*model.JoinsError](err); ok {
		return &JoinModel{Joins: other.Joins}, true
	}
	return nil, false
}

// JoinAnswer is the estimated Rows of a query's FROM and WHERE, and the Guesses that it rests on.
type JoinAnswer = joins.Answer

// Estimate answers one SELECT. Its error wraps [core.ErrUnsupported] for valid SQL that cannot be modelled.
func (m *JoinModel) Estimate(ctx context.Context, query string) (JoinAnswer, error) {
	return joins.Estimate(ctx, m.Joins, query)
}

// JoinEstimates is the answers to a file of queries.
type JoinEstimates struct {
	// Answers has one entry for each query that was not skipped. Skipped lists the others, from 0.
	Answers []JoinAnswer
	Skipped []int
	Messages
	// WriteGuesses is as in [Estimates].
	WriteGuesses bool

	workload *joins.Workload
}

// EstimateFile answers the SELECTs in a file's column where, or in a file of statements.
func (m *JoinModel) EstimateFile(ctx context.Context, options Options, file File) (*JoinEstimates, error) {
	reader := options.reader()
	w, err := joins.Read(ctx, reader, []queries.Input{file.input()})
	if err != nil {
		return nil, err
	}
	answers, err := joins.EstimateAll(ctx, m.Joins, w)
	if err != nil {
		return nil, err
	}
	return &JoinEstimates{Answers: answers, Skipped: w.Skipped, Messages: messagesOf(reader.Log), workload: w}, nil
}

// WriteCSV writes the queries again with a last column estimated_rows, in place of any earlier one.
// The cell of a skipped query is empty.
func (e *JoinEstimates) WriteCSV(w io.Writer) error {
	const column = "estimated_rows"
	file := e.workload.Files[0]
	annotation := queries.Annotation{
		Columns: []string{column},
		Stale:   queries.Positions(file.Header(), column),
		Skipped: e.Skipped,
		Cells:   func(i int) []string { return []string{strconv.FormatFloat(e.Answers[i].Rows, 'f', -1, 64)} },
	}
	if e.WriteGuesses {
		annotation = withGuesses(annotation, file.Header(), func(i int) []model.Guess { return e.Answers[i].Guesses })
	}
	return annotation.Write(w, file)
}

// JoinEvaluation is a model's error on labelled queries, in rows.
type JoinEvaluation struct {
	model.Metrics
	// Skipped counts the queries that were left out, and Guesses the estimates that rest on a guess.
	Skipped int `json:"skipped"`
	Guesses int `json:"guesses"`
	Messages
}

// Evaluate compares the model's estimates with a file's column rows.
func (m *JoinModel) Evaluate(ctx context.Context, options Options, file File) (*JoinEvaluation, error) {
	e, err := m.EstimateFile(ctx, options, file)
	if err != nil {
		return nil, err
	}
	counts, err := e.workload.Counts()
	if err != nil {
		return nil, err
	}
	estimates := make([]float64, len(e.Answers))
	for i, answer := range e.Answers {
		estimates[i] = answer.Rows
	}
	metrics := model.EvaluateCounts(estimates, joins.Kept(e.workload, counts))
	return &JoinEvaluation{metrics, len(e.Skipped), joins.Guessed(e.Answers), e.Messages}, nil
}

// Hints is a script of SQL with hints for the planner.
type Hints struct {
	Script string
	// Hinted counts the statements that got hints. The Notes say why the others got none.
	Hinted int
	Messages
}

// Hint puts a comment before each query in a file of SQL. It gives the extension pg_hint_plan the
// estimated rows of every sub-join. The queries' own text stays as it is. Of the options, only
// Note applies.
func (m *JoinModel) Hint(ctx context.Context, options Options, file File) (*Hints, error) {
	const mostBytes = 1 << 30
	content, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer content.Close()
	script, err := io.ReadAll(io.LimitReader(content, mostBytes+1))
	switch {
	case err != nil:
		return nil, queries.PlainPathError(file.name(), err)
	case len(script) > mostBytes:
		return nil, fmt.Errorf("%s is larger than the limit of 1 GiB; divide it", file.name())
	}
	log := options.reader().Log
	text, hinted, err := joins.Hint(ctx, m.Joins, file.name(), string(script), log)
	if err != nil {
		return nil, err
	}
	return &Hints{text, hinted, messagesOf(log)}, nil
}
