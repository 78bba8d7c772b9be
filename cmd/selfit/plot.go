package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/internal/base/atomicfile"
	"github.com/selfit-dev/selfit/internal/root/report"
	"github.com/selfit-dev/selfit/model"
)

func newPlotCommand() *cobra.Command {
	var (
		output  string
		columns []string
		using   usingFlag
	)
	cmd := &cobra.Command{
		Use:   "plot MODEL -o PICTURE",
		Short: "Draw a model's density",
		Long: `Plot draws where a model puts the rows, as PNG or SVG according to the name of the
picture. Of more than two columns it draws the pairs that depend most on each
other, unless --columns chooses one column or two.`,
		Example: `  selfit plot model.json -o density.png
  selfit plot model.json --columns age,income -o density.svg`,
		Args: positional("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			format, ok := map[string]report.Format{".png": report.PNG, ".svg": report.SVG}[strings.ToLower(filepath.Ext(output))]
			if !ok {
				return usageErrorf("name the picture with -o, ending in .png or .svg")
			}
			if len(columns) > 2 {
				return usageErrorf("--columns takes one name or two, not %d", len(columns))
			}
			if err := checkOutput(output, args[0]); err != nil {
				return err
			}
			m, err := using.load(cmd, args[0])
			if err != nil {
				return err
			}
			if err := requireVisible(m); err != nil {
				return err
			}
			axes := make([]int, len(columns))
			for k, name := range columns {
				if axes[k] = m.Space.Visible().Index(strings.TrimSpace(name)); axes[k] < 0 {
					return fmt.Errorf("the model has no column %q; its columns are %s", name, someOf(m.Space.Visible().Names()))
				}
			}
			return atomicfile.Write(output, func(w io.Writer) error { return report.Plot(w, m, axes, format) })
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the picture to this .png or .svg `file`")
	cmd.Flags().StringSliceVar(&columns, "columns", nil, "the columns to draw, as `across,up` or just one")
	using.register(cmd, model.Density)
	completeWith(cmd, "columns")
	return cmd
}
