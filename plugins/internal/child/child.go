// Package child runs a plugin's process under go-plugin, and adds what that
// library lacks: a start that can be canceled, a limit on hangs, errors that show
// the end of standard error, and an end that leaves nothing behind, even when the
// host is killed.
package child

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// grace is how long a plugin has to exit when asked, and how long its exit may
// lag behind a broken connection.
const grace = 500 * time.Millisecond

// forever is for a time limit that cannot be turned off.
const forever = 365 * 24 * time.Hour

// Child is a running plugin.
type Child struct {
	// Conn is for use inside [Child.Call].
	Conn *grpc.ClientConn

	process *process
	client  *plugin.Client
	watch   *hangWatch
	close   sync.Once
}

// Start runs the program at an absolute path and connects to it. The context
// limits only the start. A timeout that is not positive means none, and log, if
// set, gets a copy of what the plugin prints.
func Start(ctx context.Context, path string, timeout time.Duration, log io.Writer) (*Child, error) {
	p := newProcess(path, log)
	c := &Child{process: p, watch: newHangWatch(timeout, p.observe)}
	if timeout > 0 {
		go c.watch.run(p.stop)
	}
	// gRPC's own limit on connecting goes by the clock, so leave that wait to the watch too.
	patience := grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: forever})
	c.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  wire.Handshake(),
		Plugins:          plugin.PluginSet{},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		RunnerFunc: func(_ hclog.Logger, spec *exec.Cmd, socketDir string) (runner.Runner, error) {
			p.socketDir = socketDir
			p.env = environment(spec.Env)
			return p, nil
		},
		SkipHostEnv:      true,
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: socketParent()},
		// On Windows, go-plugin listens on a loopback port, which any user can reach.
		AutoMTLS:        runtime.GOOS == "windows",
		SyncStdout:      p.output,
		SyncStderr:      p.output,
		Logger:          hclog.NewNullLogger(),
		GRPCDialOptions: append(wire.DialOptions(), patience),
	})
	stopWatching := context.AfterFunc(ctx, func() { p.stop(ctx.Err()) })
	err := c.Call(ctx, "start-up", 0, func(context.Context) error {
		protocol, err := c.client.Client()
		if connected, ok := protocol.(*plugin.GRPCClient); ok && err == nil {
			c.Conn = connected.Conn
		}
		return err
	})
	if !stopWatching() { // the context ended first, and the process is being killed
		err = ctx.Err()
	}
	if err != nil {
		p.stop(err)
		c.Close()
		return nil, err
	}
	return c, nil
}

// Call runs one exchange with the plugin, and turns its failure into an error
// that says what happened to the process. The work, in tests of one range against
// one point, extends the time that the plugin has to answer.
func (c *Child) Call(ctx context.Context, name string, work float64, exchange func(context.Context) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	c.watch.begin(work)
	err := exchange(withoutDeadline{ctx})
	c.watch.end(work)
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	// If the connection broke, the process is probably dying. Its exit tells more.
	code := status.Code(err)
	if code == codes.Unavailable || code == codes.Canceled || errors.Is(err, io.EOF) {
		c.process.await(2 * grace)
	}
	if cause := c.process.exitCause(); cause != nil {
		return c.Faultf("%s: %w", name, stopped{cause})
	}
	if errors.Is(err, io.EOF) {
		return c.Faultf("%s: the call ended without an answer", name)
	}
	return c.Faultf("%s: %w", name, reported(printable(status.Convert(err).Message())))
}

// blame is how the text of a [core.RangeError] begins.
var blame = regexp.MustCompile(`(?s)^range ([1-9][0-9]{0,8}): (.*)`)

// reported turns a plugin's message into an error, which is a [*core.RangeError] if it names
// a record.
func reported(message string) error {
	parts := blame.FindStringSubmatch(message)
	if parts == nil {
		return errors.New(message)
	}
	number, _ := strconv.Atoi(parts[1]) // nine digits always fit
	return &core.RangeError{Record: number - 1, Err: errors.New(parts[2])}
}

// stopped is why the process ended. It matches [checked.ErrStopped].
type stopped struct{ error }

func (s stopped) Unwrap() []error { return []error{s.error, checked.ErrStopped} }

// Faultf returns an error that names the plugin, and ends with the last of what
// it printed.
func (c *Child) Faultf(format string, args ...any) error {
	err := fmt.Errorf("plugin %s: %w", c.process.path, fmt.Errorf(format, args...))
	if text := c.process.output.String(); text != "" {
		return fmt.Errorf("%w\nits standard error ended with:\n%s", err, text)
	}
	return err
}

// Close asks the plugin to exit, and kills it if it does not. When Close returns,
// its processes and its socket are gone.
func (c *Child) Close() {
	c.close.Do(func() {
		c.watch.close()
		c.process.setCause(errors.New("it has been closed"))
		// go-plugin's request to shut down has no deadline of its own.
		deadline := time.AfterFunc(grace, func() { c.process.stop(nil) })
		defer deadline.Stop()
		c.client.Kill()
	})
}

// withoutDeadline keeps a deadline from crossing to the plugin, where it could
// expire first and look like the plugin's own failure. Cancellation still crosses.
type withoutDeadline struct{ context.Context }

func (withoutDeadline) Deadline() (time.Time, bool) { return time.Time{}, false }
