//go:build unix

package atomicfile

import (
	"errors"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFile(t *testing.T, path, want string, filesInFolder int) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
	if entries, err := os.ReadDir("."); err != nil || len(entries) != filesInFolder {
		t.Errorf("the folder holds %v, %v", entries, err)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, Write("out", text("old")))
	must(t, Check("out"))
	failure := errors.New("no more")
	err := Write("out", func(w io.Writer) error {
		must(t, text("half")(w))
		wantFile(t, "out", "old", 2)
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	wantFile(t, "out", "old", 1)
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Mkdir("links", 0o777))
	must(t, os.Symlink("../real", "links/out"))
	must(t, Write("links/out", text("first")))
	must(t, os.Chmod("real", 0o660))
	must(t, Write("links/out", text("second")))
	wantFile(t, "real", "second", 2)
	if info, err := os.Stat("real"); err != nil || info.Mode().Perm() != 0o660 {
		t.Errorf("got %v, %v", info.Mode(), err)
	}
}

func TestPipeIsWrittenDirectly(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, syscall.Mkfifo("pipe", 0o600))
	must(t, Check("pipe"))
	done := make(chan error, 1)
	go func() { done <- Write("pipe", text("through")) }()
	wantFile(t, "pipe", "through", 1)
	must(t, <-done)
}

func TestCheckNamesTheFault(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Symlink("loop", "loop"))
	for path, want := range map[string]string{
		"typo/out": "cannot write typo/out: there is no folder typo;",
		".":        "it is a folder",
		"":         "empty",
		"loop":     "symbolic links",
	} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", path, err, want)
		}
	}
}
