package rowfile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"io"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/postgres"
)

// writeJSONLines writes an object for each row. Numbers and booleans are JSON's own, but for
// NaN and the infinities, which it lacks.
func writeJSONLines(ctx context.Context, w io.Writer, table *postgres.Twin) error {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	quote := func(text string) {
		_ = encoder.Encode(text) // a string into memory cannot fail
		line.Truncate(line.Len() - len("\n"))
	}
	// names has what comes before each value: {"a": for the first, and ,"b": for the others.
	names := make([]string, len(table.Columns))
	for j, c := range table.Columns {
		quote(c.Name)
		names[j] = "," + line.String() + ":"
		line.Reset()
	}
	names[0] = "{" + names[0][1:]

	out := bufio.NewWriterSize(w, bufferSize)
	err := table.Draw(ctx, func(row []postgres.Value) error {
		for j, value := range row {
			line.WriteString(names[j])
			switch {
			case value.Null:
				line.WriteString("null")
			case isJSONLiteral(table.Columns[j].Type, value.Text):
				line.WriteString(value.Text)
			default:
				quote(value.Text)
			}
		}
		line.WriteString("}\n")
		_, err := line.WriteTo(out)
		return err
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// isJSONLiteral reports whether JSON can hold a value without quotes.
func isJSONLiteral(kind core.Type, text string) bool {
	if kind == core.Real {
		return !strings.ContainsAny(text, "IN") // of Infinity and NaN
	}
	return kind == core.Boolean || kind == core.Integer
}
