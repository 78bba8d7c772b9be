package selfit

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/problem"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// Workload is labelled queries that have been read. Its methods may be called any number of
// times, but not at once.
type Workload struct {
	// Messages are those of reading it. Each later result starts with them too.
	Messages

	options Options
	reader  *queries.Reader
	// catalog is nil if there is none.
	catalog *catalog.Table
	// statistics are those of Options.Statistics.
	statistics problem.Statistics
	// problem is nil if there are only statistics.
	problem *problem.Problem
	family  family.Choice
	release func()
}

// Open reads a workload from the files at some paths. It takes all that the command does: CSV,
// JSON, GeoJSON, spreadsheets, SQL statements and tables of counts. Several files fit together if they
// hold conditions, tables of counts or regions. With Options.Statistics or a catalog there may be none,
// for a model of the statistics alone.
//
// If the family is a plugin, it runs until [Workload.Close].
func Open(ctx context.Context, options Options, paths ...string) (*Workload, error) {
	files := make([]File, len(paths))
	for i, path := range paths {
		files[i] = File{Name: path}
	}
	return Read(ctx, options, files...)
}

// Read is [Open] for files that may be readers.
func Read(ctx context.Context, options Options, files ...File) (*Workload, error) {
	w := &Workload{options: options, reader: options.reader(), release: func() {}}
	var err error
	if len(files) > 0 {
		err = w.readQueries(ctx, files)
	} else {
		err = w.readWithoutQueries(ctx)
	}
	if err == nil {
		err = w.readStatistics(ctx)
	}
	if err == nil {
		err = w.readPrior(ctx)
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	w.Messages = messagesOf(w.reader.Log)
	return w, nil
}

func (w *Workload) readQueries(ctx context.Context, files []File) error {
	options := &w.options
	hints, err := options.hints()
	if err != nil {
		return err
	}
	w.family = options.family()
	if options.WarmStart != nil {
		w.family = w.family.Or(options.WarmStart.family())
	}
	kind, release, err := w.family.Open(ctx)
	if err != nil {
		return err
	}
	w.release = release
	if w.catalog, err = w.reader.ReadCatalog(ctx, options.Catalog.input()); err != nil {
		return err
	}
	hints = hints.Over(postgres.ConstrainedColumns(ctx, w.catalog))
	hints.MaxDerived = options.maxDerived()
	hints.OtherColumns = options.Statistics.given()
	w.problem, err = problem.Read(ctx, kind, problem.Options{
		Reader:     w.reader,
		Hints:      hints,
		Catalog:    w.catalog,
		Nullable:   slices.Clone(options.Nullable),
		AppendOnly: options.AppendOnly,
	}, inputsOf(files))
	return err
}

func (w *Workload) readWithoutQueries(ctx context.Context) (err error) {
	if !w.options.Statistics.given() && !w.options.Catalog.given() {
		return message.WrongCallf("there is no file to read; give a workload, statistics or a catalog")
	}
	w.catalog, err = w.reader.ReadCatalog(ctx, w.options.Catalog.input())
	return err
}

// Close ends the workload's plugin, if it has one. Models that were fitted to it keep working.
func (w *Workload) Close() {
	w.release()
	w.reader.Close()
}

// Name returns what messages call the workload: the name of its file, or of all its files.
func (w *Workload) Name() string {
	if w.problem == nil {
		return ""
	}
	return w.problem.File.Name()
}

// totalRows returns the table's size, or 0 if that is unknown.
func (w *Workload) totalRows() int64 {
	switch {
	case w.problem != nil:
		return w.problem.TotalRows
	case w.options.TotalRows == 0 && w.catalog != nil:
		return max(w.catalog.Rows, 0) // it is negative before the first ANALYZE
	}
	return w.options.TotalRows
}

// startCall forgets the messages of an earlier call that failed.
func (w *Workload) startCall() { w.reader.Log.Take() }

// endCall returns the messages for a call's result.
func (w *Workload) endCall() Messages { return w.followedBy(messagesOf(w.reader.Log)) }
