package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/workload"
)

// readFlags are the flags of every command that reads a workload or queries.
type readFlags struct {
	options workload.Options
}

// register adds the flags, --total-rows among them, to a command.
func (f *readFlags) register(cmd *cobra.Command) {
	cmd.Flags().Int64Var(&f.options.TotalRows, "total-rows", 0, "the table's size, which turns a rows column into selectivities")
}

// read reads the workload or queries at a path, or on standard input for "-".
func (f *readFlags) read(cmd *cobra.Command, path string) (*workload.File, error) {
	in, name, err := openInput(cmd, path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return workload.Read(cmd.Context(), name, in, f.options)
}

// openInput opens a path, or standard input for "-", and names it for messages.
func openInput(cmd *cobra.Command, path string) (io.ReadCloser, string, error) {
	if path == "-" {
		return io.NopCloser(cmd.InOrStdin()), "standard input", nil
	}
	file, err := os.Open(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, "", fmt.Errorf("%s: %w", path, failure.Err)
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		file.Close()
		return nil, "", fmt.Errorf("%s: this is a folder; name a file in it", path)
	}
	return file, path, nil
}
