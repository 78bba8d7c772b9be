package scaffold

import (
	"errors"
	"fmt"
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

// goProject is the annulus example of the very clone that the project builds against, so the
// two always agree.
func (p Project) goProject() (*contents, error) {
	source, err := findClone(p.Source)
	if err != nil {
		return nil, err
	}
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
	return &contents{files: files, family: "family.go", steps: []string{"go test", "go build"}}, nil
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
