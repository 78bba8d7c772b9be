package selfit

import (
	"fmt"
	"io"

	"github.com/selfit-dev/selfit/internal/root/queries"
)

// File is an input: the file at a path, or what a reader holds. The zero value stands for none.
type File struct {
	// Name is the path. If there is a Reader, it only names that in messages.
	Name string
	// Reader, if set, is read in place of the path. It is not closed.
	Reader io.Reader
}

// Open returns the file's content. Its error names the file.
func (f File) Open() (io.ReadCloser, error) {
	content, closeFile, err := f.input().Open()
	if err != nil {
		return nil, err
	}
	return openFile{content, closeFile}, nil
}

type openFile struct {
	io.Reader
	closeFile func()
}

func (f openFile) Close() error {
	f.closeFile()
	return nil
}

func (f File) input() queries.Input { return queries.Input(f) }
func (f File) given() bool          { return f.input().Given() }
func (f File) name() string         { return f.input().String() }

// inputsOf numbers the readers that share a name, since a name tells which file a query is from.
func inputsOf(files []File) []queries.Input {
	inputs := make([]queries.Input, len(files))
	uses := make(map[string]int)
	for i, f := range files {
		inputs[i] = f.input()
		uses[f.name()]++
		if use := uses[f.name()]; use > 1 && f.Reader != nil {
			inputs[i].Name = fmt.Sprintf("%s (%d)", f.name(), use)
		}
	}
	return inputs
}

// Dialect says how a file of text is written. Whatever is left at zero is detected.
type Dialect struct {
	// Encoding is a WHATWG name such as windows-1251.
	Encoding string
	// Delimiter is the ASCII character between cells.
	Delimiter byte
	// Decimal is the decimal mark, '.' or ','.
	Decimal byte
	// HeaderLine is the line of the header, counted from 1.
	HeaderLine int
}
