package rowfile

import (
	"bufio"
	"context"
	"io"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/postgres"
)

const bufferSize = 64 << 10

// delimited returns the format with the given byte between cells.
func delimited(delimiter byte) Format {
	return func(ctx context.Context, w io.Writer, table *postgres.Twin) error {
		return writeDelimited(ctx, w, table, delimiter)
	}
}

// writeDelimited writes NULL as an empty cell and empty text as "", as PostgreSQL's COPY does.
// No text runs as a spreadsheet's formula.
func writeDelimited(ctx context.Context, w io.Writer, table *postgres.Twin, delimiter byte) error {
	out := bufio.NewWriterSize(w, bufferSize)
	var line []byte
	for _, c := range table.Columns {
		line = append(appendCell(line, c.Name), delimiter)
	}
	endLine := func() error {
		line = line[:len(line)-1] // without the last delimiter
		// A lone NULL would be a blank line, which most readers skip. So it is written as "",
		// except in a column of text, where that is a value.
		if len(line) == 0 && table.Columns[0].Type != core.Text {
			line = append(line, `""`...)
		}
		line = append(line, '\n')
		_, err := out.Write(line)
		line = line[:0]
		return err
	}
	if err := endLine(); err != nil {
		return err
	}
	err := table.Draw(ctx, func(row []postgres.Value) error {
		for j, value := range row {
			switch {
			case value.Null:
			case table.Columns[j].Type == core.Text:
				line = appendCell(line, value.Text)
			default:
				line = append(line, value.Text...)
			}
			line = append(line, delimiter)
		}
		return endLine()
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

func appendCell(line []byte, text string) []byte {
	text = sheet.Guard(text)
	// Alone on a line, `\.` would end COPY.
	if text == "" || text == `\.` || sheet.NeedsQuotes(text) {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(line, text...)
}
