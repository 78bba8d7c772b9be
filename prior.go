package selfit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/prior"
	"github.com/selfit-dev/selfit/internal/root/table"
	"github.com/selfit-dev/selfit/model"
)

// mostPriorBytes limits the file of a prior, which is held in memory to try each way of reading it.
const mostPriorBytes = 1 << 30

// modelPattern matches a model's file, which has a format and points. Rows in JSON may have either.
var modelPattern = regexp.MustCompile(`(?s)^\W*\{\s*"format"\s*:\s*\d+\s*,.*"points"\s*:\s*\[`)

// readPrior reads the file of Options.Prior, if there is one, and poses the workload with it.
func (w *Workload) readPrior(ctx context.Context) error {
	file := w.options.Prior
	switch {
	case !file.given():
		return nil
	case w.problem == nil:
		return message.WrongCallf("--prior needs a WORKLOAD")
	case w.options.Statistics.given():
		return message.WrongCallf("--prior and --stats each say what to keep where the workload is silent; give one")
	}
	opened, err := file.Open()
	if err != nil {
		return err
	}
	defer opened.Close()
	content, err := io.ReadAll(io.LimitReader(opened, mostPriorBytes+1))
	if err != nil {
		return fmt.Errorf("%s: %w", file.name(), err)
	}
	if len(content) > mostPriorBytes {
		return fmt.Errorf("%s: a prior may be at most 1 GB; give a sample of its rows", file.name())
	}
	given, err := w.parsePrior(ctx, file.name(), content)
	if err != nil {
		return err
	}
	w.problem, err = w.problem.WithPrior(ctx, given)
	return err
}

// parsePrior reads a model, a sample of rows or a table of counts.
func (w *Workload) parsePrior(ctx context.Context, name string, content []byte) (*prior.Prior, error) {
	if modelPattern.Match(content) {
		m, err := ReadModel(File{Name: name, Reader: bytes.NewReader(content)})
		if err != nil {
			return nil, err
		}
		return prior.OfModel(name, m.Model), nil
	}
	// The workload's encoding may be another, so it counts only for a file that needs one.
	var dialect Dialect
	if !utf8.Valid(content) {
		dialect.Encoding = w.options.Dialect.Encoding
	}
	// What the reader of rows assumes matters only if the file turns out to be rows.
	var warnings []string
	space := w.problem.Family.Space()
	rows, err := table.ReadAll(ctx, name, bytes.NewReader(content), space.Visible().Names(), table.Options{
		Dialect:   sheet.Dialect(dialect),
		DateOrder: dates.Order(w.options.DateOrder),
		Warn:      func(text string) { warnings = append(warnings, text) },
	})
	asTable := File{Name: name, Reader: bytes.NewReader(content)}
	if err != nil {
		// Titles and footnotes are no rows, but a table of counts may have them.
		if counts, tableErr := w.fitPrior(ctx, asTable, dialect); tableErr == nil {
			return counts, nil
		}
		return nil, err
	}
	sample, err := prior.OfRows(ctx, name, rows, space)
	if errors.Is(err, prior.ErrIsWorkload) {
		return w.fitPrior(ctx, asTable, dialect)
	}
	w.warnOfEach(warnings)
	return sample, err
}

// fitPrior makes a prior of a table of counts, or of any other workload, by fitting points to it.
// Those spread the rows of a band such as "20-29" evenly over it.
func (w *Workload) fitPrior(ctx context.Context, file File, dialect Dialect) (*prior.Prior, error) {
	log := w.reader.Log
	options := Options{
		Dialect:   dialect,
		DateOrder: w.options.DateOrder,
		Warn:      log.Warn,
		Note:      func(text string) { log.Notef("%s", text) },
	}
	counts, err := Read(ctx, options, file)
	if err != nil {
		return nil, err
	}
	defer counts.Close()
	m, err := counts.Fit(ctx, model.Settings{SkipDensity: true})
	if err != nil {
		return nil, err
	}
	fitted := prior.OfModel(file.Name, m.Model)
	fitted.NameHeadings(w.problem.Family.Space())
	return fitted, ctx.Err()
}
