package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// goTool runs the go command in a folder.
func goTool(t testing.TB, dir string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "CGO_ENABLED=0") // which the race detector turns on
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, output)
	}
}

func TestPluginScripts(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs another program")
	}
	root, err := filepath.Abs(repositoryRoot)
	if err != nil {
		t.Fatal(err)
	}
	built := t.TempDir()
	goTool(t, root, "build", "-tags", "example", "-o", built, "./plugins/selfit-family-polygon", "./plugins/selfit-family-semialgebraic", "./examples/plugins/annulus", "./cmd/selfit/testdata/served")
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/plugins",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", root)
			env.Setenv("SELFIT_PLUGIN_PATH", built)
			env.Setenv("ALONE", filepath.SplitList(env.Getenv("PATH"))[0]) // the folder of selfit, which has no plugin
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"fails": scriptFails},
	})
}

func TestNewPluginBuildsAndPassesAsWritten(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs another program")
	}
	if runtime.GOOS == "windows" {
		t.Skip("the awkward names below are no file names there")
	}
	t.Parallel()
	root, err := filepath.Abs(repositoryRoot)
	if err != nil {
		t.Fatal(err)
	}
	source, project := filepath.Join(t.TempDir(), "a \"clone\" $(x) => y"), filepath.Join(t.TempDir(), "my project")
	if err := os.Symlink(root, source); err != nil {
		t.Fatal(err)
	}
	execSelfit(t, "", "plugin", "new", "ring-2", "--dir", project, "--selfit-src", source)
	goTool(t, project, "test")
	goTool(t, project, "build")
	model := filepath.Join(project, "model.json")
	execSelfit(t, "", "fit", filepath.Join(project, "workload.csv"), "--plugin", filepath.Join(project, "selfit-family-ring-2"), "-o", model, "--require-certificate")
	if text, err := os.ReadFile(model); err != nil || !strings.Contains(string(text), `"ring-2"`) {
		t.Errorf("the model does not name the new family (error %v)", err)
	}
}
