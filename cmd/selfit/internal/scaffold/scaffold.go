// Package scaffold writes a new plugin project, in Go or in Python. Its family starts out as
// rings in the plane.
package scaffold

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// The languages of a project.
const (
	Go     = "go"
	Python = "python"
)

// Project is a plugin project that is yet to be written.
type Project struct {
	// Name is the family's, and has passed plugins.ValidName.
	Name string
	// Language is [Go] or [Python].
	Language string
	// Dir must be empty if it exists.
	Dir string
	// Source is a clone of selfit, which a Go project builds against. Empty means the one
	// around the current folder, or else the one that this program was built from.
	Source string
}

// contents is what depends on a project's language.
type contents struct {
	files  map[string]string // the text of each, by its path with slashes
	family string            // the file that defines the shape
	steps  []string          // the commands that test the project and make its program
}

// Program is the name of the project's executable.
func (p Project) Program() string { return "selfit-family-" + p.Name }

// Write creates the project, and returns what to do next. It never replaces a file.
func (p Project) Write(ctx context.Context) (guide string, err error) {
	var c *contents
	if p.Language == Python {
		c, err = p.pythonProject(ctx)
	} else {
		c, err = p.goProject()
	}
	if err != nil {
		return "", err
	}
	c.steps = append(c.steps,
		"selfit conform --plugin ./"+p.Program(),
		"selfit fit workload.csv --plugin ./"+p.Program()+" -o model.json")
	guide = fmt.Sprintf("The shape is defined at the top of %s. In the project's folder, run:\n\n    %s\n",
		c.family, strings.Join(c.steps, "\n    "))
	c.files["README.md"] = fmt.Sprintf(
		"# %s\n\nA range family for selfit, whose docs/guides folder has a guide to plugins.\n%s", p.Program(), guide)
	return guide, p.create(c.files)
}

func (p Project) create(files map[string]string) error {
	entries, err := os.ReadDir(p.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if len(entries) > 0 {
		return fmt.Errorf("%s is not empty; give --dir a new folder", p.Dir)
	}
	for name, text := range files {
		path := filepath.Join(p.Dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		mode := fs.FileMode(0o666)
		if name == p.Program() {
			mode = 0o777
		}
		if err := os.WriteFile(path, []byte(text), mode); err != nil {
			return err
		}
	}
	return nil
}
