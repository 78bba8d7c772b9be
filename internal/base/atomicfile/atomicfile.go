// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Check reports why [Write] would fail at path, so that long work is not wasted.
func Check(path string) error {
	target, err := locate(path)
	if err != nil || target.stream() {
		return describe(path, err)
	}
	temporary, err := target.createTemporary()
	if err != nil {
		return describe(path, err)
	}
	return describe(path, errors.Join(temporary.Close(), os.Remove(temporary.Name())))
}

// Write replaces the file at path with what fill writes. If anything fails, an
// earlier file stays as it was. Symbolic links are followed, and permissions are
// kept. A device or a pipe is written directly.
func Write(path string, fill func(io.Writer) error) error {
	target, err := locate(path)
	if err != nil {
		return describe(path, err)
	}
	if target.stream() {
		stream, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return describe(path, err)
		}
		defer stream.Close()
		return fill(namedWriter{stream, path})
	}
	temporary, err := target.createTemporary()
	if err != nil {
		return describe(path, err)
	}
	defer os.Remove(temporary.Name())
	defer temporary.Close()
	if err := fill(namedWriter{temporary, path}); err != nil {
		return err
	}
	return describe(path, target.commit(temporary))
}

// destination is a path with its links followed, and what is there now, if
// anything.
type destination struct {
	path     string
	existing fs.FileInfo
}

func locate(path string) (destination, error) {
	existing, err := os.Stat(path)
	switch {
	case path == "":
		return destination{}, errors.New("the name is empty")
	case err == nil && existing.IsDir():
		return destination{}, errors.New("it is a folder; name a file")
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return destination{}, err
	}
	// Unlike filepath.EvalSymlinks, this also follows a link to a file that is yet
	// to be made. Stat has ruled out a cycle.
	for {
		link, err := os.Readlink(path)
		if err != nil {
			return destination{path, existing}, nil
		}
		if !filepath.IsAbs(link) {
			// Not filepath.Join, which would cancel a ".." against a folder that may be a link itself.
			folder, _ := filepath.Split(path)
			link = folder + link
		}
		path = link
	}
}

// stream reports whether the destination is a device or a pipe, which cannot be replaced.
func (d destination) stream() bool { return d.existing != nil && !d.existing.Mode().IsRegular() }

// createTemporary avoids os.CreateTemp, whose files ignore the user's umask.
func (d destination) createTemporary() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if d.existing != nil {
		mode = d.existing.Mode().Perm()
	}
	folder, _ := filepath.Split(d.path)
	name := fmt.Sprintf("%s.selfit-%016x.tmp", folder, rand.Uint64())
	temporary, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no folder %s; create it, or choose another", filepath.Clean(folder))
	}
	return temporary, err
}

func (d destination) commit(temporary *os.File) error {
	if d.existing != nil {
		// Restore the permissions, which the umask may have narrowed. This fails, harmlessly,
		// on a file system that has none.
		_ = temporary.Chmod(d.existing.Mode().Perm())
	}
	if err := temporary.Sync(); err != nil {
		return err
	}
	if err := temporary.Close(); err != nil {
		return err
	}
	return os.Rename(temporary.Name(), d.path)
}

// namedWriter reports failures under the user's name for the file.
type namedWriter struct {
	file *os.File
	path string
}

func (w namedWriter) Write(p []byte) (int, error) {
	count, err := w.file.Write(p)
	return count, describe(w.path, err)
}

func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // without the temporary file's name
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
