package queries

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Input is the file at the path Name, or else what Reader holds, under that name.
type Input struct {
	Name   string
	Reader io.Reader
}

// Given reports whether the input is other than the zero value, which stands for none.
func (in Input) Given() bool { return in.Name != "" || in.Reader != nil }

// String returns the input's name for messages.
func (in Input) String() string {
	if in.Reader != nil {
		return cmp.Or(in.Name, "the input")
	}
	return in.Name
}

// Open returns the input's content, and a function that closes what it opened.
func (in Input) Open() (content io.Reader, closeFile func(), err error) {
	if in.Reader != nil {
		return in.Reader, func() {}, nil
	}
	file, err := os.Open(in.Name)
	if err != nil {
		return nil, nil, PlainPathError(in.Name, err)
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		file.Close()
		return nil, nil, fmt.Errorf("%s: this is a folder; name a file in it", in.Name)
	}
	return file, func() { file.Close() }, nil
}

// PlainPathError turns "open a.csv: no such file" into "a.csv: no such file". It returns any
// other error as it is.
func PlainPathError(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w", path, failure.Err)
	}
	return err
}
