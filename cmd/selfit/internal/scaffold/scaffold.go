// Package scaffold writes a new plugin project. Its files are the annulus example
// of the very clone that the project builds against, so the two always agree.
package scaffold

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

const (
	module     = "github.com/selfit-dev/selfit"
	moduleLine = "module " + module + "\n"
	example    = "examples/plugins/annulus"
)

// Project is a plugin project that is yet to be written.
type Project struct {
	// Name is the family's, and has passed plugins.ValidName.
	Name string
	// Dir must be empty if it exists.
	Dir string
	// Source is a clone of selfit. Empty means the one around the current folder,
	// or else the one that this program was built from.
	Source string
}

// Program is the name of the project's executable.
func (p Project) Program() string { return "selfit-family-" + p.Name }

// Steps lists the commands that try the project out, indented.
func (p Project) Steps() string {
	return fmt.Sprintf(`    go test
    go build
    selfit conform --plugin ./%[1]s
    selfit fit workload.csv --plugin ./%[1]s -o model.json
`, p.Program())
}

// Write creates the project. It never replaces a file.
func (p Project) Write() error {
	source, err := findClone(p.Source)
	if err != nil {
		return err
	}
	files, err := p.files(source)
	if err != nil {
		return err
	}
	entries, err := os.ReadDir(p.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if len(entries) > 0 {
		return fmt.Errorf("%s is not empty; give --dir a new folder", p.Dir)
	}
	if err := os.MkdirAll(p.Dir, 0o777); err != nil {
		return err
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(p.Dir, name), []byte(text), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// files returns the text of each of the project's files, by name.
func (p Project) files(source string) (map[string]string, error) {
	files := make(map[string]string)
	copied := []string{
		"go.mod", "go.sum",
		example + "/main.go", example + "/family.go", example + "/family_test.go", example + "/workload.csv",
	}
	for _, path := range copied {
		text, err := readText(filepath.Join(source, path))
		if err != nil {
			return nil, fmt.Errorf("the clone is incomplete: %w", err)
		}
		files[filepath.Base(path)] = strings.TrimPrefix(text, "//go:build example\n\n")
	}
	files["family.go"] = strings.Replace(files["family.go"], `"annulus"`, strconv.Quote(p.Name), 1)
	// With the clone's own requirements and sums, no "go mod tidy" is needed first.
	files["go.mod"] = strings.Replace(files["go.mod"], moduleLine, "module "+p.Program()+"\n", 1) +
		fmt.Sprintf("\nrequire %[1]s v0.0.0\n\nreplace %[1]s => %q\n", module, filepath.ToSlash(source))
	files[".gitignore"] = "/" + p.Program() + "\n/" + p.Program() + ".exe\n/model.json\n"
	files["README.md"] = fmt.Sprintf("# %s\n\nA range family for selfit. "+
		"The shape is defined at the top of family.go, and\n"+
		"docs/plugins.md in selfit's clone is the guide.\n\n%s", p.Program(), p.Steps())
	return files, nil
}

// findClone returns the absolute path of the given clone. If none is given, it looks above the
// current folder, and then above this file as it was compiled.
func findClone(given string) (string, error) {
	if given != "" {
		if !isClone(given) {
			return "", fmt.Errorf("%s is no clone of selfit; give --selfit-src the folder that holds its go.mod", given)
		}
		return filepath.Abs(given)
	}
	here, _ := os.Getwd()
	_, thisFile, _, _ := runtime.Caller(0)
	for _, dir := range []string{here, thisFile} {
		for ; filepath.IsAbs(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
			if isClone(dir) {
				return dir, nil
			}
		}
	}
	return "", errors.New("a plugin builds against a clone of selfit; name one with --selfit-src PATH")
}

func isClone(dir string) bool {
	text, err := readText(filepath.Join(dir, "go.mod"))
	return err == nil && strings.Contains("\n"+text, "\n"+moduleLine)
}

// readText undoes the line ends that git may have written on Windows.
func readText(path string) (string, error) {
	data, err := os.ReadFile(path)
	return strings.ReplaceAll(string(data), "\r\n", "\n"), err
}
