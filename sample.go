package selfit

import (
	"context"
	"io"

	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/internal/root/rowfile"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// SampleOptions says which rows to draw.
type SampleOptions struct {
	Rows int64
	// Seed fixes the rows. 0 means 1, which is the command's default, unless ZeroSeed is set.
	Seed     uint64
	ZeroSeed bool
	// Catalog, if given, gives the rows the real table's columns, types and keys.
	Catalog File
	// Encoding is that of the catalog, if it is no longer in UTF-8.
	Encoding string
	// Format is a file's name, or just its ending: .csv, .tsv, .jsonl, .geojson or .parquet, and then
	// perhaps .gz. The default is CSV.
	Format string
}

// Sample is synthetic rows that are yet to be drawn. The embedded twin has their Columns, Notes on
// where they are unlike the real table, and a method Draw that gives them as values.
type Sample struct {
	*postgres.Twin
	write rowfile.Format
}

// Sample returns rows whose selectivities match the model's: the same that [postgres.Export] gives
// a server. They are no privacy guarantee, since they reveal what the queries and statistics do.
func (m *Model) Sample(ctx context.Context, options SampleOptions) (*Sample, error) {
	var place rowfile.Place
	if plane, ok := m.plane(); ok {
		names := m.Space.Visible().Names()
		place = rowfile.Place{X: names[plane.X], Y: names[plane.Y], Degrees: plane.Degrees}
	}
	write, err := rowfile.ForName(options.Format, place)
	if err != nil {
		return nil, message.WrongCallf("%v", err)
	}
	var guesses []string
	table, err := queries.ReadCatalog(ctx, options.Catalog.input(), catalog.ReadOptions{
		Encoding: options.Encoding,
		Warn:     func(message string) { guesses = append(guesses, message) },
	})
	if err != nil {
		return nil, err
	}
	seed := seedOf(options.Seed, options.ZeroSeed)
	twin, err := postgres.NewTwin(ctx, m.Model, postgres.TwinOptions{Rows: options.Rows, Seed: seed, Catalog: table})
	if err != nil {
		return nil, err
	}
	twin.Notes = append(guesses, twin.Notes...)
	return &Sample{Twin: twin, write: write}, nil
}

// Write writes the rows in the chosen format. It draws them as it goes, so there may be any number.
func (s *Sample) Write(ctx context.Context, w io.Writer) error { return s.write(ctx, w, s.Twin) }
