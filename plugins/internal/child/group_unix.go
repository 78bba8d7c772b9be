//go:build unix

package child

import (
	"os"
	"os/exec"
	"syscall"
)

// reaperScript waits for the end of a pipe that only the host holds, so it wakes
// however the host dies. It then removes the socket's folder, twice in case the
// plugin was just then making its socket, and kills its own process group.
const reaperScript = `trap '' HUP INT TERM; read -r line; rm -rf -- "$SOCKETS" || rm -rf -- "$SOCKETS"; kill -s KILL 0`

// startInGroup starts cmd in a new process group, which dies with the host. The group
// also keeps Ctrl-C from the plugin, whose help the host needs to save its best model.
func startInGroup(cmd *exec.Cmd, socketDir string) (*group, error) {
	reaper := exec.Command("/bin/sh", "-c", reaperScript)
	reaper.Env = []string{"SOCKETS=" + socketDir, "PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	reaper.Dir = "/"
	reaper.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	hostPipe, err := reaper.StdinPipe()
	if err != nil {
		return nil, err
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if reaper.Start() != nil { // a system without a shell has no reaper
		return &group{
			kill:    func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) },
			observe: func() activity { return activityOf(cmd.Process.Pid) },
		}, cmd.Start()
	}
	kill := func() {
		// Until the reaper is waited for, no other group can have its number.
		_ = syscall.Kill(-reaper.Process.Pid, syscall.SIGKILL)
		_ = hostPipe.Close()
		_ = reaper.Wait()
	}
	cmd.SysProcAttr.Pgid = reaper.Process.Pid
	if err := cmd.Start(); err != nil {
		kill()
		return nil, err
	}
	return &group{kill: kill, observe: func() activity { return activityOf(reaper.Process.Pid) }}, nil
}
