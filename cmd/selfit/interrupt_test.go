//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

const earlierModel = "an earlier model"

// signalFit starts an endless fit into folder/m.json, sends it a signal after a
// pause, and returns its exit status and last words.
func signalFit(t *testing.T, folder string, signal os.Signal, pause time.Duration) (int, string) {
	t.Helper()
	output := filepath.Join(folder, "m.json")
	if err := os.WriteFile(output, []byte(earlierModel), 0o600); err != nil {
		t.Fatal(err)
	}
	fit := exec.CommandContext(t.Context(), "selfit", "fit", "-", "-o", output, "--schedule", "theory", "--delta", "1e-6")
	fit.Stdin = strings.NewReader("id,x_min,x_max,selectivity\na,0,1,0.2\nb,0,1,0.6\n")
	pipe, err := fit.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := fit.Start(); err != nil {
		t.Fatal(err)
	}
	// The warning about the id column comes just before the fit.
	stderr := bufio.NewReader(pipe)
	if line, err := stderr.ReadString('\n'); !strings.Contains(line, "ignoring") {
		t.Fatalf("got %q, %v", line, err)
	}
	time.Sleep(pause)
	if err := fit.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	message, _ := io.ReadAll(stderr)
	_ = fit.Wait() // the caller checks the status
	if kept, err := os.ReadFile(output); string(kept) != earlierModel {
		t.Errorf("the earlier model became %.40q, %v", kept, err)
	}
	return fit.ProcessState.ExitCode(), string(message)
}

func TestInterruptedFitIsSavedElsewhere(t *testing.T) {
	folder := t.TempDir()
	for _, test := range []struct {
		signal os.Signal
		name   string
	}{{os.Interrupt, "m.interrupted.json"}, {syscall.SIGTERM, "m.interrupted-2.json"}} {
		status, message := signalFit(t, folder, test.signal, 50*time.Millisecond)
		if strings.Contains(message, "before there was a model") { // a very busy machine
			status, message = signalFit(t, folder, test.signal, 3*time.Second)
		}
		path := filepath.Join(folder, test.name)
		if status != exitInterrupted || !strings.Contains(message, path) {
			t.Fatalf("%v: exit status %d, %q", test.signal, status, message)
		}
		if m, err := model.Load(path); err != nil || m.Status != core.Interrupted {
			t.Errorf("%s does not hold an interrupted fit: %v", path, err)
		}
	}
}

func TestKilledFitLeavesNothingBehind(t *testing.T) {
	folder := t.TempDir()
	signalFit(t, folder, os.Kill, 20*time.Millisecond)
	if entries, err := os.ReadDir(folder); err != nil || len(entries) != 1 {
		t.Errorf("the folder holds %v, %v", entries, err)
	}
}

func TestInterruptEndsAWaitForInput(t *testing.T) {
	sample := exec.CommandContext(t.Context(), "selfit", "sample", "-", "-n", "1")
	stdin, err := sample.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := sample.Start(); err != nil {
		t.Fatal(err)
	}
	// More than a pipe holds, so the command is reading by the time this returns.
	if _, err := io.WriteString(stdin, "{"+strings.Repeat(" ", 1<<20)); err != nil {
		t.Fatal(err)
	}
	if err := sample.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := sample.Wait(); sample.ProcessState.ExitCode() != exitInterrupted {
		t.Errorf("got %v", err)
	}
}
