package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/internal/base/atomicfile"
)

// checkOutput refuses a destination that cannot be written, or that is one of the inputs.
func checkOutput(output string, inputs ...string) error {
	if output == "-" {
		return nil
	}
	out, outErr := os.Stat(output)
	for _, input := range inputs {
		in, inErr := os.Stat(input)
		if outErr == nil && inErr == nil && in.Mode().IsRegular() && os.SameFile(in, out) {
			return fmt.Errorf("-o %s would overwrite the input; choose another name", output)
		}
	}
	return atomicfile.Check(output)
}

// notef tells of something that is no fault.
func notef(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), "selfit: note: "+format+"\n", args...)
}

// printJSON prints a summary for scripts.
func printJSON(cmd *cobra.Command, summary any) error { return writeJSON(cmd.OutOrStdout(), summary) }

func writeJSON(w io.Writer, summary any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(summary)
}

// writeTable prints rows of cells in aligned columns.
func writeTable(w io.Writer, rows [][]string) error {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// brief gives a figure for people to read.
func brief(x float64) string {
	if x >= 1000 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// counted gives "1 query" or "2 queries".
func counted(count int, one, many string) string {
	if count == 1 {
		return "1 " + one
	}
	return strconv.Itoa(count) + " " + many
}
