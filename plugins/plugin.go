package plugins

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/plugins/internal/child"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// Options steers a plugin's process. The zero value is a good default.
type Options struct {
	// Timeout is how long a plugin may stay silent before it counts as hung and
	// is killed. A large request gets as much again for every ten million tests
	// of a range against a point, or units of a proof's effort. Time that it spends
	// waiting for a busy machine hardly counts. Zero means ten seconds, and a negative
	// value means no limit.
	Timeout time.Duration
	// Log, if set, gets everything that the plugin prints.
	Log io.Writer
}

// Plugin is a running plugin. It is safe for concurrent use.
type Plugin struct {
	child  *child.Child
	client wire.FamilyClient
	kind   core.Kind

	mu       sync.Mutex
	lastSet  uint64   // each Read makes a set of ranges, and they are numbered from 1
	released []uint64 // sets that are no longer used; the next Read tells the plugin to drop them
}

// Start runs the program at path, which is never looked up in PATH. The context
// limits only the start; the caller ends the plugin with [Plugin.Close].
func Start(ctx context.Context, path string, options Options) (*Plugin, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	process, err := child.Start(ctx, path, cmp.Or(options.Timeout, defaultTimeout), options.Log)
	if err != nil {
		return nil, err
	}
	p := &Plugin{child: process, client: wire.NewFamilyClient(process.Conn)}
	if err := process.Call(ctx, "Describe", 0, p.describe); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// Kind returns the plugin's kind of range. Whatever the plugin does not implement,
// package oracles supplies. The kind and its families work until the plugin is
// closed.
func (p *Plugin) Kind() core.Kind { return p.kind }

// Close ends the plugin and any processes that it started, and removes its socket.
// Further calls do nothing.
func (p *Plugin) Close() { p.child.Close() }

func (p *Plugin) describe(ctx context.Context) error {
	about, err := p.client.Describe(ctx, new(wire.DescribeRequest))
	if err != nil {
		return err
	}
	if !ValidName(about.Name) {
		return fmt.Errorf("%.80q cannot name a family; use letters, digits, - and _", about.Name)
	}
	p.kind = core.Kind{Name: about.Name, Columns: about.Columns, Summary: about.Summary, Read: p.read}
	if about.HasExamples {
		p.kind.Examples = p.examples
	}
	if about.HasRandom {
		p.kind.Random = p.random
	}
	return nil
}

func (p *Plugin) examples(ctx context.Context, seed uint64) (*core.Table, error) {
	return p.table(ctx, "Examples", 0, p.client.Examples, &wire.ExamplesRequest{Seed: seed})
}

func (p *Plugin) random(
	ctx context.Context, space core.Space, rows core.Points, count int, seed uint64,
) (*core.Table, error) {
	if count < 0 {
		return nil, fmt.Errorf("cannot draw %d ranges", count)
	}
	request := &wire.RandomRequest{Space: wire.FromSpace(space), Rows: rows.Coords, Count: uint32(count), Seed: seed}
	work := workPerItem*float64(count) + float64(len(rows.Coords))
	table, err := p.table(ctx, "Random", work, p.client.Random, request)
	if err != nil {
		return nil, err
	}
	if table.Len() != count {
		return nil, p.child.Faultf("Random: it gave %d ranges, not %d", table.Len(), count)
	}
	if err := checked.Random(rows.Coords, table.Rows); err != nil {
		return nil, p.child.Faultf("Random: %w", err)
	}
	return table, nil
}

// table makes a call whose reply is a table.
func (p *Plugin) table(
	ctx context.Context, name string, work float64, open opener, request proto.Message,
) (*core.Table, error) {
	var reply wire.Table
	if err := p.ask(ctx, name, work, open, request, &reply); err != nil {
		return nil, err
	}
	table, err := reply.Core()
	if err != nil {
		return nil, p.child.Faultf("%s: %w", name, err)
	}
	return table, nil
}

// opener begins a call that carries chunks.
type opener func(context.Context, ...grpc.CallOption) (grpc.BidiStreamingClient[wire.Chunk, wire.Chunk], error)

// ask makes a call of one message each way.
func (p *Plugin) ask(ctx context.Context, name string, work float64, open opener, request, reply proto.Message) error {
	return p.converse(ctx, name, work, open, func(call wire.Stream) error { return exchange(call, request, reply) })
}

// converse runs talk on a new call, and then waits for the call to end.
func (p *Plugin) converse(
	ctx context.Context, name string, work float64, open opener, talk func(wire.Stream) error,
) error {
	return p.child.Call(ctx, name, work, func(ctx context.Context) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		call, err := open(ctx)
		if err != nil {
			return err
		}
		if err := talk(call); err != nil {
			return err
		}
		if err := call.CloseSend(); err != nil {
			return err
		}
		switch _, err := call.Recv(); {
		case err == nil:
			return errors.New("it sent more than its answer")
		case errors.Is(err, io.EOF):
			return nil
		default:
			return err
		}
	})
}

func exchange(call wire.Stream, request, reply proto.Message) error {
	// A send gives io.EOF when the plugin has ended the call. The receive then says why.
	if err := wire.Send(call, request); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	return wire.Receive(call, reply)
}
