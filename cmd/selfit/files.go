package main

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/internal/base/atomicfile"
)

// inputFile returns the file at a path: standard input for "-", and none for "".
func inputFile(cmd *cobra.Command, path string) selfit.File {
	if path == "-" {
		return selfit.File{Name: "standard input", Reader: cmd.InOrStdin()}
	}
	return selfit.File{Name: path}
}

func inputFiles(cmd *cobra.Command, paths []string) []selfit.File {
	var files []selfit.File
	for _, path := range paths {
		files = append(files, inputFile(cmd, path))
	}
	return files
}

// openInput opens a path, or standard input for "-", and names it for messages.
func openInput(cmd *cobra.Command, path string) (io.ReadCloser, string, error) {
	file := inputFile(cmd, path)
	content, err := file.Open()
	return content, file.Name, err
}

var errStdinTwice = usageErrorf("only one file can be standard input")

func stdinTwice(paths ...string) bool {
	first := slices.Index(paths, "-")
	return first >= 0 && slices.Contains(paths[first+1:], "-")
}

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

// writeOutput fills a file whole or not at all, or standard output for "-".
func writeOutput(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	if path == "-" {
		return fill(cmd.OutOrStdout())
	}
	return atomicfile.Write(path, fill)
}

// summaryWriter returns standard output, or standard error if the command's output file takes that.
func summaryWriter(cmd *cobra.Command, output string) io.Writer {
	if output == "-" {
		return cmd.ErrOrStderr()
	}
	return cmd.OutOrStdout()
}
