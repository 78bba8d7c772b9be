package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

const repositoryRoot = "../.."

// TestMain puts this binary on PATH as selfit, so that tests run real processes.
func TestMain(m *testing.M) {
	// The race detector otherwise waits a second at each exit.
	os.Setenv("GORACE", strings.TrimSpace("atexit_sleep_ms=0 "+os.Getenv("GORACE")))
	testscript.Main(m, map[string]func(){"selfit": main})
}

func TestScripts(t *testing.T) {
	root, err := filepath.Abs(repositoryRoot)
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", root)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"fails": scriptFails},
	})
}

// scriptFails is "fails STATUS TEXT PROGRAM ARGS…". The program must exit with
// that status, and print on standard error just one line, which has the text.
func scriptFails(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 3 {
		ts.Fatalf("usage: fails STATUS TEXT PROGRAM ARGS…")
	}
	err := ts.Exec(args[2], args[3:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
	if message := ts.ReadFile("stderr"); strings.Count(message, "\n") != 1 || !strings.Contains(message, args[1]) {
		ts.Fatalf("standard error is not one line with %q", args[1])
	}
}
