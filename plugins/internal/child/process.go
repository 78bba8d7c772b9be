package child

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// process is go-plugin's runner.Runner. It reads the plugin's output itself, and
// shows go-plugin only a handshake that it has checked.
type process struct {
	path      string
	socketDir string
	env       []string
	output    *tail
	handshake string

	// Calling kill cancels alive, which kills the process. setCause records why.
	alive  context.Context
	kill   context.CancelFunc
	exited chan struct{} // closed when nothing is left of the process

	group atomic.Pointer[group] // nil before the start and after the end

	mu    sync.Mutex
	cause error
}

// group is a plugin's process, and those that it has started.
type group struct {
	kill    func()
	observe func() activity
}

func newProcess(path string, log io.Writer) *process {
	p := &process{path: path, output: &tail{log: log}, exited: make(chan struct{})}
	p.alive, p.kill = context.WithCancel(context.Background())
	return p
}

// environment returns the host's variables with the given settings added. It leaves out
// go-plugin's variables that this program may have inherited from a host of its own,
// since those could open the socket to a group of users.
func environment(settings []string) []string {
	inherited := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return name == "PLUGIN_UNIX_SOCKET_GROUP" || name == "PLUGIN_CLIENT_CERT" || name == "PLUGIN_MULTIPLEX_GRPC"
	})
	return slices.Concat(inherited, settings, []string{"GOMAXPROCS=" + strconv.Itoa(runtime.GOMAXPROCS(0))})
}

// Start returns once the plugin has printed a good handshake.
func (p *process) Start(context.Context) error {
	first := &firstLine{rest: p.output, lines: make(chan string, 1)}
	// Standard input stays closed: the host's may be a piped workload.
	cmd := exec.CommandContext(p.alive, p.path)
	cmd.Env = p.env
	cmd.Stdout = first
	cmd.Stderr = p.output
	cmd.WaitDelay = grace // its children may hold the pipes open
	started, err := startInGroup(cmd, p.socketDir)
	if err != nil {
		p.setCause(whyNotStarted(p.path, err))
		close(p.exited)
		return err
	}
	p.group.Store(started)
	go func() {
		_ = cmd.Wait() // cmd.ProcessState tells how it ended
		first.flush()
		p.setCause(fmt.Errorf("it ended unexpectedly (%v)", cmd.ProcessState))
		_ = os.RemoveAll(p.socketDir) // if this fails, go-plugin tries again
		p.group.Store(nil)
		started.kill()
		close(p.exited)
	}()
	select {
	case p.handshake = <-first.lines:
	case <-p.exited:
		select {
		case p.handshake = <-first.lines:
		default:
			return p.exitCause()
		}
	}
	if err := checkHandshake(p.handshake, p.socketDir); err != nil {
		p.kill()
		<-p.exited
		p.mu.Lock()
		defer p.mu.Unlock()
		p.cause = err // more telling than the exit that followed
		return err
	}
	return nil
}

func whyNotStarted(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	_, missing := os.Stat(path)
	switch {
	case errors.Is(missing, fs.ErrNotExist):
		return errors.New("there is no such file; check the path, or build the plugin")
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("its interpreter is missing; check its #! line")
	default:
		return fmt.Errorf("it cannot be run (%w); a plugin is an executable file for this system", err)
	}
}

// observe asks the system what the plugin is doing.
func (p *process) observe() activity {
	if running := p.group.Load(); running != nil {
		return running.observe()
	}
	return activity{}
}

// setCause records why the process ends, unless that is known already.
func (p *process) setCause(cause error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cause == nil {
		p.cause = cause
	}
}

// exitCause says why the process ended, or is nil while it runs.
func (p *process) exitCause() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.cause
}

// stop kills the process, or keeps it from starting.
func (p *process) stop(cause error) {
	p.setCause(cause)
	p.kill()
}

// await waits for the process to end, but no longer than the limit.
func (p *process) await(limit time.Duration) {
	select {
	case <-p.exited:
	case <-time.After(limit):
	}
}

// The remaining methods complete runner.Runner.

func (p *process) Wait(context.Context) error {
	<-p.exited
	return nil
}

func (p *process) Kill(ctx context.Context) error {
	p.kill()
	return p.Wait(ctx)
}

func (p *process) Stdout() io.ReadCloser           { return io.NopCloser(strings.NewReader(p.handshake)) }
func (p *process) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (p *process) Name() string                    { return p.path }
func (p *process) ID() string                      { return p.path }
func (p *process) Diagnose(context.Context) string { return "" }

func (p *process) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (p *process) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
