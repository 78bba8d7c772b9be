package main

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/model"
)

// pictureFormats has the format for each ending of a file's name.
var pictureFormats = map[string]selfit.PictureFormat{".png": selfit.PNG, ".svg": selfit.SVG}

type plotFlags struct {
	output  string
	columns []string
	using   usingFlag
	regions queryFlags
}

func newPlotCommand() *cobra.Command {
	var f plotFlags
	cmd := &cobra.Command{
		Use:   "plot MODEL [REGIONS...] -o PICTURE",
		Short: "Draw a model's density",
		Long: `Plot draws where a model puts the rows, as PNG or SVG according to the name of the
picture. Of more than two columns it draws the pairs that depend most on each
other, unless --columns chooses one column or two.

A longitude and a latitude make a map, in rows per square kilometre. REGIONS are
files of polygons, such as the model's workload, to be outlined and named on it.`,
		Example: `  selfit plot model.json -o density.png
  selfit plot model.json --columns age,income -o density.svg
  selfit plot model.json districts.geojson -o map.png`,
		Args: positional("MODEL", "[REGIONS...]"),
		RunE: f.run,
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write the picture to this .png or .svg `file`")
	cmd.Flags().StringSliceVar(&f.columns, "columns", nil, "the columns to draw, as `across,up` or just one")
	f.using.register(cmd, model.Density)
	cmd.Flags().BoolVar(&f.regions.SkipUnsupported, "skip-unsupported", false, "leave out regions without a polygon")
	f.regions.registerFamily(cmd, modelFamily)
	completeWith(cmd, "columns")
	return cmd
}

func (f *plotFlags) run(cmd *cobra.Command, args []string) error {
	format, ok := pictureFormats[strings.ToLower(filepath.Ext(f.output))]
	if !ok {
		return usageErrorf("name the picture with -o, ending in .png or .svg")
	}
	if len(f.columns) > 2 {
		return usageErrorf("--columns takes one name or two, not %d", len(f.columns))
	}
	if stdinTwice(args...) {
		return errStdinTwice
	}
	if err := checkOutput(f.output, args...); err != nil {
		return err
	}
	m, err := f.using.load(cmd, args[0])
	if err != nil {
		return err
	}
	what := selfit.PlotOptions{Format: format, Columns: f.columns, Regions: inputFiles(cmd, args[1:])}
	return writeOutput(cmd, f.output, func(w io.Writer) error {
		_, err := m.PlotWith(cmd.Context(), w, f.regions.options(cmd), what)
		return err
	})
}
