package catalog

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// format is the version of the file that [Query] writes.
const format = 1

// maxBytes is far above 1,600 columns of default statistics, and stops a wrong file early.
const maxBytes = 256 << 20

const remake = "make it with selfit catalog"

// ReadOptions is for a catalog that is no longer in UTF-8, as it was written.
type ReadOptions struct {
	// Encoding is a name such as windows-1251. It does not apply to a file that is valid UTF-8, so
	// it may be one that was given for other files too.
	Encoding string
	// Warn, if it is not nil, is told if the encoding had to be guessed.
	Warn func(message string)
}

// Read reads a catalog file. The name is for messages.
func Read(ctx context.Context, name string, r io.Reader) (*Table, error) {
	return ReadWith(ctx, name, r, ReadOptions{})
}

// ReadWith is [Read] with options.
func ReadWith(ctx context.Context, name string, r io.Reader, options ReadOptions) (*Table, error) {
	var guess string
	reading := lines.Options{EncodingFlag: "--encoding", MaxLength: maxBytes}
	reading.Warn = func(message string) { guess = message }
	// The file is first read as UTF-8, and kept in case that fails.
	var seen bytes.Buffer
	text, err := readText(ctx, io.TeeReader(r, &seen), reading)
	if options.Encoding != "" && (err != nil || guess != "") {
		guess = ""
		reading.Encoding = options.Encoding
		text, err = readText(ctx, io.MultiReader(&seen, r), reading)
	}
	if err != nil {
		return nil, lines.Locate(name, err)
	}
	table, err := decode(text)
	if err != nil {
		return nil, lines.Locate(name, err)
	}
	if guess != "" && options.Warn != nil {
		options.Warn(name + ": " + guess)
	}
	return table, nil
}

// readText returns the file as UTF-8. Lines before the JSON are left empty, since
// psql prints there whatever a .psqlrc has to say.
func readText(ctx context.Context, r io.Reader, options lines.Options) ([]byte, error) {
	in, err := lines.NewReader(ctx, r, options)
	if err != nil {
		return nil, err
	}
	var text []byte
	started := false
	for len(text) <= maxBytes {
		line, err := in.Next()
		switch {
		case errors.Is(err, io.EOF) && !started:
			return nil, errors.New("this is not a catalog; " + remake)
		case errors.Is(err, io.EOF):
			return text, nil
		case err != nil:
			return nil, err
		}
		started = started || bytes.HasPrefix(bytes.TrimSpace(line.Text), []byte("{"))
		if started {
			text = append(text, line.Text...)
		}
		text = append(text, '\n')
	}
	return nil, fmt.Errorf("the file is larger than a catalog's limit of %d MiB; %s", maxBytes>>20, remake)
}

func decode(text []byte) (*Table, error) {
	file := struct {
		Format int    `json:"selfit_catalog"`
		Kind   string `json:"kind"`
		Table
	}{Table: Table{Rows: -1}}
	decoder := json.NewDecoder(bytes.NewReader(text))
	err := decoder.Decode(&file)
	lineAt := func(offset int64) int { return 1 + bytes.Count(text[:max(0, offset-1)], []byte("\n")) }
	if fault, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, lines.Faultf(lineAt(fault.Offset), "the catalog is damaged (%v); %s", err, remake)
	}
	// A field of the wrong type is reported only after the format, which may explain it.
	wrongType, _ := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case err != nil && wrongType == nil:
		return nil, errors.New("the catalog is cut off; " + remake)
	case file.Format == 0:
		return nil, errors.New("this is not a catalog; " + remake)
	case file.Format != format:
		return nil, fmt.Errorf("the catalog has format %d, and this selfit reads %d; upgrade selfit, or %s",
			file.Format, format, remake)
	case wrongType != nil:
		return nil, lines.Faultf(lineAt(wrongType.Offset), "the catalog is damaged (a %s is out of place); %s",
			wrongType.Value, remake)
	case bytes.Contains(text[decoder.InputOffset():], []byte(`"selfit_catalog"`)):
		return nil, errors.New("the file holds several catalogs; keep one table in a file")
	case file.Kind == "view":
		return nil, fmt.Errorf("%s is a view; name the table that it reads", lines.Excerpt(file.Name))
	case file.Kind == "other":
		return nil, fmt.Errorf("%s is not a table; name one", lines.Excerpt(file.Name))
	}
	return &file.Table, file.check()
}

func (t *Table) check() error {
	if t.Name == "" || len(t.Columns) == 0 {
		return errors.New("the catalog names no table with columns; " + remake)
	}
	for i, column := range t.Columns {
		repeated := t.Column(column.Name) != &t.Columns[i]
		if column.Name == "" || column.Type == "" || repeated {
			return fmt.Errorf("column %d of the catalog lacks a type, or a name of its own; %s", i+1, remake)
		}
	}
	return nil
}
