package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
)

// warnf prints one line on standard error.
func warnf(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), "selfit: warning: "+format+"\n", args...)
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

// table is rows of cells, for people to read.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

// addf adds a row of a name and one formatted cell.
func (t *table) addf(name, format string, args ...any) { t.add(name, fmt.Sprintf(format, args...)) }

// writeTable prints a table in aligned columns.
func writeTable(w io.Writer, rows table) error {
	var text strings.Builder
	aligned := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(aligned, strings.Join(row, "\t"))
	}
	if err := aligned.Flush(); err != nil {
		return err
	}
	_, err := io.WriteString(w, text.String())
	return err
}
