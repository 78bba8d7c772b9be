// Package python holds selfit_family, the Python package for writing plugins, so that a
// program can hand it out without a clone of selfit.
package python

import (
	"embed"
	"io/fs"
)

//go:embed selfit_family/*.py
var source embed.FS

// Source returns the package's files, in a folder selfit_family.
func Source() fs.FS { return source }
