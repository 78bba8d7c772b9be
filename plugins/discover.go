package plugins

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

const programPrefix = "selfit-family-"

// Installed is a plugin that [Discover] found.
type Installed struct {
	// Name is what follows "selfit-family-" in the program's name.
	Name string
	// Path is absolute.
	Path string
}

// Discover lists the programs named selfit-family-NAME, in order of name, and runs
// none of them. It looks in the folders of SELFIT_PLUGIN_PATH, then beside the
// running program, then on PATH, and the first of each name wins. The current
// folder is searched only if one of those names it: an empty entry, or a relative
// one on PATH, does not.
func Discover() []Installed {
	paths := make(map[string]string)
	for _, dir := range searchFolders() {
		entries, _ := os.ReadDir(dir) // as in a shell, a bad folder is passed over
		for _, entry := range entries {
			name, ok := strings.CutPrefix(entry.Name(), programPrefix)
			if runtime.GOOS == "windows" {
				name = strings.TrimSuffix(name, filepath.Ext(name))
			}
			if !ok || !ValidName(name) || paths[name] != "" {
				continue
			}
			if path, err := exec.LookPath(filepath.Join(dir, entry.Name())); err == nil {
				paths[name] = path
			}
		}
	}
	var installed []Installed
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		installed = append(installed, Installed{name, paths[name]})
	}
	return installed
}

func searchFolders() []string {
	var folders []string
	for _, dir := range filepath.SplitList(os.Getenv("SELFIT_PLUGIN_PATH")) {
		if absolute, err := filepath.Abs(dir); err == nil && dir != "" {
			folders = append(folders, absolute)
		}
	}
	if self, err := os.Executable(); err == nil {
		folders = append(folders, filepath.Dir(self))
	}
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if filepath.IsAbs(dir) {
			folders = append(folders, dir)
		}
	}
	return folders
}

// ValidName reports whether a plugin may have the name: up to 64 ASCII letters,
// digits, hyphens and underscores, that begin and end with a letter or digit.
func ValidName(name string) bool {
	const longest = 64
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
	if name == "" || len(name) > longest || name != strings.Trim(name, "-_") {
		return false
	}
	return strings.Trim(name, allowed) == ""
}
