//go:build unix

package plugins_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/selfit-dev/selfit/plugins"
)

// ownTempDir makes TMPDIR an empty folder whose name is short enough for sockets.
func ownTempDir(t *testing.T) string {
	t.Helper()
	t.TempDir() // so that the test's other folders are made elsewhere
	dir, err := os.MkdirTemp("/tmp", "selfit")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	t.Setenv("TMPDIR", dir)
	return dir
}

func wantEmpty(t *testing.T, dir string) {
	t.Helper()
	if entries, err := os.ReadDir(dir); err != nil || len(entries) > 0 {
		t.Errorf("%s holds %v (error %v), want nothing", dir, entries, err)
	}
}

// withGrandchild returns a plugin that starts a child of its own, and a function
// that returns once both processes are dead. They hold a FIFO open until then.
func withGrandchild(t *testing.T, role string) (path string, awaitDeaths func()) {
	t.Helper()
	fifo := filepath.Join(t.TempDir(), "fifo")
	must(t, syscall.Mkfifo(fifo, 0o600))
	dead := make(chan error, 1)
	go func() {
		_, err := os.ReadFile(fifo)
		dead <- err
	}()
	return script(t, fmt.Sprintf("exec 9>%q\nsleep 600 &\nexec %q", fifo, playing(t, role))), func() {
		t.Helper()
		select {
		case err := <-dead:
			must(t, err)
		case <-time.After(time.Minute):
			t.Fatal("the plugin or its child is still running")
		}
	}
}

func TestCloseLeavesNothing(t *testing.T) {
	// The raw plugin has no shutdown service, and no health service either.
	for _, role := range []string{"rect", "raw-honest", "panic"} {
		t.Run(role, func(t *testing.T) {
			sockets := ownTempDir(t)
			path, awaitDeaths := withGrandchild(t, role)
			plugin := start(t, path, plugins.Options{})
			if err := exercise(t.Context(), plugin); (err != nil) != (role == "panic") {
				t.Errorf("the calls gave %v", err)
			}
			plugin.Close()
			wantEmpty(t, sockets)
			awaitDeaths()
		})
	}
}

func TestCloseEndsAFrozenPlugin(t *testing.T) {
	sockets := ownTempDir(t)
	pidFile := filepath.Join(t.TempDir(), "pid")
	plugin := start(t, script(t, fmt.Sprintf("echo $$ >%q; exec %q", pidFile, playing(t, "rect"))), plugins.Options{Timeout: -1})
	pid := readPID(t, pidFile)
	must(t, syscall.Kill(pid, syscall.SIGSTOP))
	plugin.Close()
	if syscall.Kill(pid, 0) == nil {
		t.Error("the plugin outlived Close")
	}
	wantEmpty(t, sockets)
}

// playHost starts a plugin, and calls it once for each line of standard input.
func playHost(path string) {
	plugin, err := plugins.Start(context.Background(), path, plugins.Options{Timeout: -1})
	if err != nil {
		panic(err)
	}
	defer plugin.Close()
	fmt.Println("started")
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		fmt.Println(lines.Text(), exercise(context.Background(), plugin))
	}
}

// startHost runs playHost in a process group of its own, as a shell would.
func startHost(t *testing.T, plugin, firstInput string) (host *exec.Cmd, stdin io.WriteCloser, stdout *bufio.Scanner) {
	t.Helper()
	host = exec.CommandContext(t.Context(), playing(t, "host"), plugin)
	host.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	stdin, err := host.StdinPipe()
	must(t, err)
	output, err := host.StdoutPipe()
	must(t, err)
	must(t, host.Start())
	_, err = io.WriteString(stdin, firstInput)
	must(t, err)
	stdout = bufio.NewScanner(output)
	if !stdout.Scan() {
		t.Fatal("the host did not start")
	}
	return host, stdin, stdout
}

func TestKilledHostLeavesNothing(t *testing.T) {
	for _, role := range []string{"rect", "hang", "raw-honest"} {
		for target, sign := range map[string]int{"process": 1, "group": -1} {
			t.Run(role+"/"+target, func(t *testing.T) {
				sockets := ownTempDir(t)
				path, awaitDeaths := withGrandchild(t, role)
				host, _, _ := startHost(t, path, "call\n")
				must(t, syscall.Kill(sign*host.Process.Pid, syscall.SIGKILL))
				if host.Wait() == nil {
					t.Fatal("the host survived")
				}
				awaitDeaths()
				wantEmpty(t, sockets)
			})
		}
	}
}

func TestPluginCannotEatTheHostsInput(t *testing.T) {
	host, stdin, stdout := startHost(t, script(t, fmt.Sprintf("cat >/dev/null; exec %q", playing(t, "rect"))), "workload\n")
	if stdout.Scan(); stdout.Text() != "workload <nil>" {
		t.Errorf("the host printed %q", stdout.Text())
	}
	must(t, stdin.Close())
	must(t, host.Wait())
}

func TestCtrlCDoesNotReachThePlugin(t *testing.T) {
	// A terminal signals the foreground group, which is the host's.
	pidFile := filepath.Join(t.TempDir(), "pid")
	start(t, script(t, fmt.Sprintf("echo $$ >%q; exec %q", pidFile, playing(t, "rect"))), plugins.Options{})
	if group, err := syscall.Getpgid(readPID(t, pidFile)); err != nil || group == syscall.Getpgrp() {
		t.Errorf("the plugin is in the host's process group (error %v)", err)
	}
}

func readPID(t *testing.T, path string) (pid int) {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	_, err = fmt.Sscan(string(text), &pid)
	must(t, err)
	return pid
}

func TestSocketIsPrivate(t *testing.T) {
	sockets := ownTempDir(t)
	t.Setenv("PLUGIN_UNIX_SOCKET_GROUP", "no-such-group")
	defer syscall.Umask(syscall.Umask(0))
	start(t, playing(t, "rect"), plugins.Options{})
	found, err := filepath.Glob(filepath.Join(sockets, "*", "*"))
	if err != nil || len(found) != 1 {
		t.Fatalf("found %v (error %v), want one socket", found, err)
	}
	folder, err := os.Stat(filepath.Dir(found[0]))
	must(t, err)
	if folder.Mode().Perm() != 0o700 {
		t.Errorf("the socket's folder has mode %v", folder.Mode())
	}
}

func TestAwkwardTempDirs(t *testing.T) {
	path, parent := playing(t, "rect"), ownTempDir(t)
	for _, name := range []string{strings.Repeat("long", 30), "a|b", "a b'$(c)", "missing"} {
		dir := filepath.Join(parent, name)
		if name != "missing" {
			must(t, os.Mkdir(dir, 0o700))
		}
		t.Setenv("TMPDIR", dir)
		must(t, exercise(t.Context(), start(t, path, plugins.Options{})))
	}
}

func TestEnvironmentAndLog(t *testing.T) {
	t.Setenv("SELFIT_TEST_GREETING", "hello")
	t.Setenv("GOMAXPROCS", "99")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	var log strings.Builder
	path := script(t, fmt.Sprintf(`echo "$SELFIT_TEST_GREETING $GOMAXPROCS" >&2; exec %q`, playing(t, "rect")))
	plugin := start(t, path, plugins.Options{Log: &log})
	must(t, exercise(t.Context(), plugin))
	plugin.Close()
	if log.String() != "hello 3\n" {
		t.Errorf("the plugin printed %q, want the host's environment and threads, and no logs of go-plugin", log.String())
	}
}
