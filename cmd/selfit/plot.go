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
}

func newPlotCommand() *cobra.Command {
	var f plotFlags
	cmd := &cobra.Command{
		Use:   "plot MODEL -o PICTURE",
		Short: "Draw a model's density",
		Long: `Plot draws where a model puts the rows, as PNG or SVG according to the name of the
picture. Of more than two columns it draws the pairs that depend most on each
other, unless --columns chooses one column or two.`,
		Example: `  selfit plot model.json -o density.png
  selfit plot model.json --columns age,income -o density.svg`,
		Args: positional("MODEL"),
		RunE: f.run,
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write the picture to this .png or .svg `file`")
	cmd.Flags().StringSliceVar(&f.columns, "columns", nil, "the columns to draw, as `across,up` or just one")
	f.using.register(cmd, model.Density)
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
	if err := checkOutput(f.output, args[0]); err != nil {
		return err
	}
	m, err := f.using.load(cmd, args[0])
	if err != nil {
		return err
	}
	return writeOutput(cmd, f.output, func(w io.Writer) error { return m.Plot(w, format, f.columns...) })
}
