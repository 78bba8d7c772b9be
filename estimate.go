package selfit

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/geojson"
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
	// WriteGuesses, if the caller sets it, has WriteCSV add a column guess before the others. It
	// lists the kinds of each estimate's guesses.
	WriteGuesses bool

	// set's family has been released, so its ranges can no longer be asked.
	set        *queries.Set
	calibrated bool
	// totalRows is 0 if the table's size is unknown.
	totalRows int64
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
	defer reader.Close()
	set, err := reader.ReadForModel(ctx, kind, m.Space, m.TotalRows, file.input())
	if err != nil {
		return nil, err
	}
	e := &Estimates{Skipped: set.Skipped, set: set, calibrated: m.Answerer() == model.Calibrated, log: reader.Log}
	e.totalRows = cmp.Or(options.TotalRows, m.TotalRows)
	if e.Answers, err = m.Answers(ctx, set.Ranges); err != nil {
		return nil, err
	}
	e.noteLimits(m.Model)
	e.Messages = messagesOf(reader.Log)
	return e, nil
}

func isGuess(a model.Answer) bool { return len(a.Guesses) > 0 }

// count returns the number of answers of some kind.
func (e *Estimates) count(ofKind func(model.Answer) bool) int {
	count := 0
	for _, a := range e.Answers {
		if ofKind(a) {
			count++
		}
	}
	return count
}

// noteFirst says how many answers are of a kind that is a guess, and why the first one is.
func (e *Estimates) noteFirst(ofKind func(model.Answer) bool, are string, why func(model.Guess) string) {
	if first := slices.IndexFunc(e.Answers, ofKind); first >= 0 {
		e.log.Notef("%d of %d %s; the first is at %s:%d: %s", e.count(ofKind), len(e.Answers), are,
			e.set.File.Name(), e.set.Kept().Line(first), why(e.Answers[first].Guesses[0]))
	}
}

// noteLimits says once how many estimates are guesses, and where a calibration does not hold.
func (e *Estimates) noteLimits(m *model.Model) {
	e.noteFirst(model.Answer.Unlike,
		"queries are unlike the workload's, so they get the plain estimate, and the interval 0 to 1",
		func(g model.Guess) string { return g.Reason })
	otherGuess := func(a model.Answer) bool { return isGuess(a) && !a.Unlike() }
	e.noteFirst(otherGuess, "estimates are guesses", model.Guess.String)
	if e.calibrated && slices.ContainsFunc(e.Answers, lacksEnds) {
		e.log.Notef("the calibration is for queries that the density answers, " +
			"so the others have no correction or interval")
	}
	if m.LookBlind(e.Answers) {
		e.log.Warnf("far more of these queries look nearly empty than the workload's did; if they were not chosen "+
			"for having rows, the correction makes them worse and their intervals fail, so try --using %s",
			m.Uncalibrated().Answerer())
	}
}

// lacksEnds reports whether an answer has no low and high, not even 0 and 1.
func lacksEnds(a model.Answer) bool { return !a.HasRange && !a.Unlike() }

// Write writes the queries again with their estimates, as [Estimates.WriteCSV] does unless they
// are GeoJSON. Each feature then stays as it was, and gets the property estimate, estimated_rows if
// the table's size is known, and estimate_low and estimate_high if it has an interval. Its guess
// is in estimate_guess.
func (e *Estimates) Write(w io.Writer) error {
	if !e.set.File.IsGeoJSON() {
		return e.WriteCSV(w)
	}
	names := []string{"estimate", "estimated_rows", "estimate_low", "estimate_high", "estimate_guess"}
	return e.set.File.WriteFeatures(w, names, func(record int) []string {
		skippedBefore, skipped := slices.BinarySearch(e.Skipped, record)
		if skipped {
			return nil
		}
		a := e.Answers[record-skippedBefore]
		values := []string{words.Estimate(a.Estimate), "", "", "", ""}
		if e.totalRows > 0 {
			values[1] = words.Estimate(a.Estimate * float64(e.totalRows))
		}
		if e.calibrated && !lacksEnds(a) {
			values[2], values[3] = words.Estimate(a.Low), words.Estimate(a.High)
		}
		if e.WriteGuesses {
			values[4] = string(geojson.Quote(guessKinds(a.Guesses)))
		}
		return values
	})
}

// WriteCSV writes the queries again with a last column estimate, in place of any earlier one. A
// calibrated model adds low and high before it. The cells of a skipped query are empty.
func (e *Estimates) WriteCSV(w io.Writer) error {
	header := e.set.File.Header()
	annotation := queries.Annotation{
		Columns: []string{"estimate"},
		Stale:   earlierEstimate(header),
		Skipped: e.Skipped,
		Cells:   e.cells,
	}
	if e.calibrated {
		annotation.Columns = []string{"low", "high", "estimate"}
	}
	if e.WriteGuesses {
		annotation = withGuesses(annotation, header, func(i int) []model.Guess { return e.Answers[i].Guesses })
	}
	return annotation.Write(w, e.set.File)
}

// withGuesses adds a column named guess, in front of the estimate's columns. A file that was
// estimated before has an old one in that same place, which is dropped. A column named guess
// anywhere else may be the user's own, so it stays.
func withGuesses(a queries.Annotation, header []string, guessesOf func(i int) []model.Guess) queries.Annotation {
	if len(a.Stale) > 0 {
		if before := slices.Min(a.Stale) - 1; before >= 0 && header[before] == "guess" {
			a.Stale = append(a.Stale, before)
		}
	}
	cells := a.Cells
	a.Columns = slices.Insert(a.Columns, 0, "guess")
	a.Cells = func(i int) []string { return slices.Insert(cells(i), 0, guessKinds(guessesOf(i))) }
	return a
}

// guessKinds lists the kinds of some guesses once each, with spaces between them.
func guessKinds(guesses []model.Guess) string {
	var kinds []string
	for _, g := range guesses {
		if !slices.Contains(kinds, string(g.Kind)) {
			kinds = append(kinds, string(g.Kind))
		}
	}
	return strings.Join(kinds, " ")
}

func (e *Estimates) cells(i int) []string {
	a := e.Answers[i]
	estimate := words.Estimate(a.Estimate)
	switch {
	case !e.calibrated:
		return []string{estimate}
	case lacksEnds(a):
		return []string{"", "", estimate}
	}
	return []string{words.Estimate(a.Low), words.Estimate(a.High), estimate}
}

// earlierEstimate returns the positions of an earlier estimate's columns. A low and a high
// belong to it only if they stand just before it, since a table may have columns of those names too.
func earlierEstimate(header []string) []int {
	found := queries.Positions(header, "estimate")
	if len(found) == 0 {
		return nil
	}
	first := found[0]
	columns := []int{first}
	if first >= 2 && header[first-2] == "low" && header[first-1] == "high" {
		columns = append(columns, first-1, first-2)
	}
	return columns
}
