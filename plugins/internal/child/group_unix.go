//go:build unix

package child

import (
	"os"
	"os/exec"
	"syscall"
)

// sentryScript waits for the end of a pipe that only the host holds, so it wakes
// however the host dies. It then removes the socket's folder, twice in case the
// plugin was just then making its socket, and kills its own process group.
const sentryScript = `trap '' HUP INT TERM; read -r line; rm -rf -- "$SOCKETS" || rm -rf -- "$SOCKETS"; kill -s KILL 0`

// startInGroup starts cmd in a new process group, which disband kills, and which
// dies with the host. The group also keeps Ctrl-C from the plugin, whose help the
// host needs to save its best model.
func startInGroup(cmd *exec.Cmd, socketDir string) (disband func(), err error) {
	sentry := exec.Command("/bin/sh", "-c", sentryScript)
	sentry.Env = []string{"SOCKETS=" + socketDir, "PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	sentry.Dir = "/"
	sentry.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	lifeline, err := sentry.StdinPipe()
	if err != nil {
		return nil, err
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if sentry.Start() != nil { // a system without a shell has no sentry
		return func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }, cmd.Start()
	}
	disband = func() {
		// Until the sentry is waited for, no other group can have its number.
		_ = syscall.Kill(-sentry.Process.Pid, syscall.SIGKILL)
		_ = lifeline.Close()
		_ = sentry.Wait()
	}
	cmd.SysProcAttr.Pgid = sentry.Process.Pid
	if err := cmd.Start(); err != nil {
		disband()
		return nil, err
	}
	return disband, nil
}
