//go:build unix

package plugins_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/plugins"
)

// install puts empty programs for the families in a folder.
func install(t *testing.T, dir string, names ...string) string {
	t.Helper()
	for _, name := range names {
		path := filepath.Join(dir, "selfit-family-"+name)
		must(t, os.WriteFile(path, nil, 0o755))
		t.Cleanup(func() { must(t, os.Remove(path)) })
	}
	return dir
}

func TestDiscoverOrder(t *testing.T) {
	self, err := os.Executable()
	must(t, err)
	own := install(t, t.TempDir(), "a")
	beside := install(t, filepath.Dir(self), "a", "b")
	onPath := install(t, t.TempDir(), "a", "b", "c", "c.old", "")
	must(t, os.WriteFile(filepath.Join(own, "selfit-family-b"), nil, 0o644))
	must(t, os.Mkdir(filepath.Join(own, "selfit-family-c"), 0o755))
	t.Setenv("SELFIT_PLUGIN_PATH", filepath.Join(own, "missing")+":"+own)
	t.Setenv("PATH", onPath)
	want := []plugins.Installed{
		{Name: "a", Path: filepath.Join(own, "selfit-family-a")},
		{Name: "b", Path: filepath.Join(beside, "selfit-family-b")},
		{Name: "c", Path: filepath.Join(onPath, "selfit-family-c")},
	}
	if got := plugins.Discover(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDiscoverSearchesTheCurrentFolderOnlyIfAsked(t *testing.T) {
	t.Chdir(install(t, t.TempDir(), "here"))
	t.Setenv("PATH", ".::./")
	t.Setenv("SELFIT_PLUGIN_PATH", ":")
	if got := plugins.Discover(); got != nil {
		t.Errorf("found %v", got)
	}
	t.Setenv("SELFIT_PLUGIN_PATH", ".")
	if got := plugins.Discover(); len(got) != 1 || !filepath.IsAbs(got[0].Path) {
		t.Errorf("found %v, want one absolute path", got)
	}
}

func TestStartDoesNotSearchPath(t *testing.T) {
	path := playing(t, "rect")
	t.Setenv("PATH", filepath.Dir(path))
	_, err := plugins.Start(t.Context(), filepath.Base(path), plugins.Options{})
	wantFault(t, err, "no such file")
	t.Chdir(filepath.Dir(path))
	start(t, filepath.Base(path), plugins.Options{})
}

func TestValidName(t *testing.T) {
	for name, want := range map[string]bool{
		"ring": true, "Ring_2-d": true, "": false, "-x": false, "x_": false, "a/b": false, "..": false,
		"a b": false, `a"`: false, "é": false, strings.Repeat("a", 65): false,
	} {
		if plugins.ValidName(name) != want {
			t.Errorf("ValidName(%q) is not %v", name, want)
		}
	}
}
