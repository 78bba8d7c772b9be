package selfit

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// Estimate returns the selectivity of one condition, such as "age >= 30 AND state = 'NY'". The
// answer's Guesses say where the model has no evidence for it.
//
// The condition is SQL, unless the model's own family is written as conditions too. To estimate
// boxes in microseconds, as a planner must, see [model.NewEstimator].
func (m *Model) Estimate(ctx context.Context, condition string) (model.Answer, error) {
	return m.EstimateWith(ctx, Options{}, condition)
}

// EstimateWith is [Model.Estimate] for a condition in the family that the options choose.
func (m *Model) EstimateWith(ctx context.Context, options Options, condition string) (model.Answer, error) {
	kind, release, err := m.openForCondition(ctx, options.family())
	if err != nil {
		return model.Answer{}, err
	}
	defer release()
	ranges, err := family.WithNulls(kind).Read(ctx, family.OneCondition(condition), core.ReadOptions{Space: m.Space})
	if err != nil {
		return model.Answer{}, queries.InCondition(err)
	}
	answers, err := m.Answers(ctx, ranges)
	if err != nil {
		return model.Answer{}, err
	}
	if len(answers) != 1 {
		err := fmt.Errorf("the family %s made %d ranges of one condition", kind.Name, len(answers))
		return model.Answer{}, queries.InCondition(err)
	}
	return answers[0], nil
}

// openForCondition prefers the user's choice, then the model's own family if it is installed and
// takes conditions, then SQL.
func (m *Model) openForCondition(ctx context.Context, chosen family.Choice) (core.Kind, func(), error) {
	if choice := chosen.Or(m.family()); chosen.Given() || choice.Available() {
		kind, release, err := choice.Open(ctx)
		if err != nil || family.TakesConditions(kind) {
			return kind, release, err
		}
		release()
		if chosen.Given() {
			return kind, nil, message.WrongCallf("the family %s has the columns %s, and takes no --where; "+
				"give its queries in a file", kind.Name, kind.Columns)
		}
	}
	return sql.Kind(), func() {}, nil
}

// Estimates is a model's answers to a file of queries.
type Estimates struct {
	// Answers has one entry for each query that was not skipped, in order.
	Answers []model.Answer
	// Skipped lists the positions in the file, from 0, of the queries that were skipped.
	Skipped []int
	Messages

	// set's family has been released, so its ranges can no longer be asked.
	set        *queries.Set
	calibrated bool
	// log goes on hearing the file's warnings, as when its labels are read.
	log *message.Log
}

// EstimateFile estimates a file of queries. They may be of any family over the model's columns.
func (m *Model) EstimateFile(ctx context.Context, options Options, file File) (*Estimates, error) {
	reader := options.reader()
	reader.Table.KeepMasked = true // a masked cell has no label, but can have an estimate
	return m.estimateFile(ctx, options, reader, file)
}

func (m *Model) estimateFile(
	ctx context.Context, options Options, reader *queries.Reader, file File,
) (*Estimates, error) {
	kind, release, err := options.family().Or(m.family()).Open(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	set, err := reader.ReadForModel(ctx, kind, m.Space, m.TotalRows, file.input())
	if err != nil {
		return nil, err
	}
	e := &Estimates{Skipped: set.Skipped, set: set, calibrated: m.Answerer() == model.Calibrated, log: reader.Log}
	if e.Answers, err = m.Answers(ctx, set.Ranges); err != nil {
		return nil, err
	}
	e.noteLimits()
	e.Messages = messagesOf(reader.Log)
	return e, nil
}

func isGuess(a model.Answer) bool { return len(a.Guesses) > 0 }

// guessed returns the number of answers that rest on a guess.
func (e *Estimates) guessed() int {
	count := 0
	for _, a := range e.Answers {
		if isGuess(a) {
			count++
		}
	}
	return count
}

// noteLimits says once how many estimates are guesses, and that some lack a range.
func (e *Estimates) noteLimits() {
	if first := slices.IndexFunc(e.Answers, isGuess); first >= 0 {
		e.log.Notef("%d of %d estimates are guesses; the first is at %s:%d: %v",
			e.guessed(), len(e.Answers), e.set.File.Name(), e.set.Kept().Line(first), e.Answers[first].Guesses[0])
	}
	if e.calibrated && slices.ContainsFunc(e.Answers, func(a model.Answer) bool { return !a.HasRange }) {
		e.log.Notef("the calibration is for queries that the density answers, " +
			"so the others have no correction or range")
	}
}

// WriteCSV writes the queries again with a last column estimate, in place of any earlier one. A
// calibrated model adds low and high before it. The cells of a skipped query are empty.
func (e *Estimates) WriteCSV(w io.Writer) error {
	annotation := queries.Annotation{
		Columns: []string{"estimate"},
		Stale:   earlierEstimate(e.set.File.Header()),
		Skipped: e.Skipped,
		Cells:   e.cells,
	}
	if e.calibrated {
		annotation.Columns = []string{"low", "high", "estimate"}
	}
	return annotation.Write(w, e.set.File)
}

func (e *Estimates) cells(i int) []string {
	a := e.Answers[i]
	estimate := words.Estimate(a.Estimate)
	switch {
	case !e.calibrated:
		return []string{estimate}
	case !a.HasRange:
		return []string{"", "", estimate}
	}
	return []string{words.Estimate(a.Low), words.Estimate(a.High), estimate}
}

// earlierEstimate returns the positions of an earlier estimate's columns. A low and a high belong
// to it only if they stand just before it, since a table may have columns of those names too.
func earlierEstimate(header []string) []int {
	found := queries.Positions(header, "estimate")
	if len(found) == 0 {
		return nil
	}
	at := found[0]
	if at >= 2 && header[at-2] == "low" && header[at-1] == "high" {
		return []int{at - 2, at - 1, at}
	}
	return []int{at}
}
