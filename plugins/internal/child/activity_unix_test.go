//go:build unix

package child

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestParsePS(t *testing.T) {
	const listing = "    1 Ss     9:59.99\n  812 S      0:00.25\n  812 R+     1:02.50\n 8120 T   01:00:00\n"
	for group, want := range map[int]activity{
		812:  {62750 * time.Millisecond, working},
		8120: {time.Hour, suspended},
		81:   {},
	} {
		if got := parsePS(listing, group); got != want {
			t.Errorf("group %d has %+v, want %+v", group, got, want)
		}
	}
}

// Each script settles in one state, however busy the machine is. The test waits for that.
func TestTheSystemTellsWhatAGroupIsDoing(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs another program")
	}
	for script, want := range map[string]runState{
		"exec sleep 600":                asleep,
		"kill -s STOP $$":               suspended,
		"(while :; do :; done) & wait ": working, // only its child is
	} {
		t.Run(script, func(t *testing.T) {
			// The awkward name ends up in /proc/PID/stat.
			shell := filepath.Join(t.TempDir(), "a) R (b")
			if err := os.Symlink("/bin/sh", shell); err != nil {
				t.Fatal(err)
			}
			cmd := exec.CommandContext(t.Context(), shell, "-c", script)
			started, err := startInGroup(cmd, t.TempDir())
			if err != nil {
				t.Fatal(err)
			}
			defer func() {
				started.kill()
				_ = cmd.Wait() // it was killed
			}()
			await(t, func() bool {
				now := started.observe()
				return now.state == want && (want != working || now.cpu >= 50*time.Millisecond)
			})
			if _, err := os.Stat("/bin/ps"); err == nil {
				await(t, func() bool { return activityFromPS(cmd.SysProcAttr.Pgid).state == want })
			}
		})
	}
}

func await(t *testing.T, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the state was never seen")
		}
	}
}

func TestAStuckStartEndsInAnError(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs another program")
	}
	for script, want := range map[string]string{
		"kill -s STOP $$":     "start-up: it gave no answer for 200ms",
		"while :; do :; done": "start-up: it gave no answer for 200ms, though it kept working,",
	} {
		path := filepath.Join(t.TempDir(), "plugin")
		if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o755); err != nil {
			t.Fatal(err)
		}
		if _, err := Start(t.Context(), path, 200*time.Millisecond, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", script, err, want)
		}
	}
}
