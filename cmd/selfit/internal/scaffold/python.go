package scaffold

import (
	"context"
	"embed"
	"io/fs"
	"os/exec"
	"path"
	"strings"

	"github.com/selfit-dev/selfit/plugins/python"
)

//go:embed python/*.py python/*.toml python/*.csv
var pythonTemplates embed.FS

// pythonProject needs no clone. It has its own copy of the package selfit_family, so it runs
// as it is written, with nothing to install but that package's dependencies.
func (p Project) pythonProject(ctx context.Context) (*contents, error) {
	templates, err := readFolder(pythonTemplates, "python")
	if err != nil {
		return nil, err
	}
	library, err := readFolder(python.Source(), "selfit_family")
	if err != nil {
		return nil, err
	}
	files := make(map[string]string)
	for name, text := range templates {
		files[name] = strings.ReplaceAll(text, "{{name}}", p.Name)
	}
	for name, text := range library {
		files[path.Join("selfit_family", name)] = text
	}
	files[".gitignore"] = "/.venv/\n/build/\n/*.egg-info/\n__pycache__/\n/model.json\n"

	var steps []string
	interpreter := findPython(ctx)
	if interpreter == "" {
		interpreter = "python3"
		steps = []string{"python3 -m venv .venv", ". .venv/bin/activate", "pip install numpy grpcio protobuf"}
	}
	files[p.Program()] = "#!/usr/bin/env " + interpreter + "\nimport family\n\nfamily.main()\n"
	return &contents{files: files, family: "family.py", steps: append(steps, interpreter+" -m unittest")}, nil
}

// findPython returns the command of a Python that has what selfit_family needs, or "". A
// system's own packages, such as Debian's, serve only the system's own Python, which need not
// be the first on PATH.
func findPython(ctx context.Context) string {
	for _, command := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(ctx, command, "-c", "import numpy, grpc, google.protobuf").Run() == nil {
			return command
		}
	}
	return ""
}

// readFolder returns the text of each file in a folder, by name.
func readFolder(source fs.FS, folder string) (map[string]string, error) {
	entries, err := fs.ReadDir(source, folder)
	if err != nil {
		return nil, err
	}
	files := make(map[string]string)
	for _, entry := range entries {
		text, err := fs.ReadFile(source, path.Join(folder, entry.Name()))
		if err != nil {
			return nil, err
		}
		files[entry.Name()] = string(text)
	}
	return files, nil
}
