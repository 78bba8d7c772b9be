package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
)

func newSampleCommand() *cobra.Command {
	var flags drawFlags
	cmd := &cobra.Command{
		Use:   "sample MODEL -n ROWS",
		Short: "Draw synthetic rows from a model",
		Long: `Sample writes rows whose selectivities match the model's: the same rows that
export --as table gives PostgreSQL. They are CSV, unless the name of the file ends
in .parquet or .jsonl, or in .geojson for the points of a map. Rows are streamed,
so there may be any number.

Synthetic rows are no privacy guarantee: they reveal what the queries and the
statistics reveal.`,
		Example: `  selfit sample model.json -n 10
  selfit sample model.json -n 1000000 --seed 7 -o rows.parquet`,
		Args: positional("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return runSample(cmd, &flags, args[0]) },
	}
	flags.register(cmd, "how many rows to draw (required)")
	return cmd
}

func runSample(cmd *cobra.Command, f *drawFlags, path string) error {
	if !cmd.Flags().Changed("rows") {
		return errHowManyRows
	}
	m, err := f.loadModel(cmd, path)
	if err != nil {
		return err
	}
	sample, err := m.Sample(cmd.Context(), selfit.SampleOptions{
		Rows:     f.rows,
		Seed:     f.seed,
		ZeroSeed: f.seed == 0,
		Catalog:  inputFile(cmd, f.catalogPath),
		Encoding: f.encoding,
		Format:   f.output,
	})
	if errors.Is(err, selfit.ErrWrongCall) { // only the format can be
		return usageErrorf("-o %s: %v", f.output, err)
	}
	if err != nil {
		return err
	}
	for _, note := range sample.Notes {
		notef(cmd, "%s", note)
	}
	return writeOutput(cmd, f.output, func(w io.Writer) error { return sample.Write(cmd.Context(), w) })
}
