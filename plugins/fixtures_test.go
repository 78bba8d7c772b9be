//go:build unix

package plugins_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/plugins"
	"github.com/selfit-dev/selfit/plugins/internal/server"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
	"github.com/selfit-dev/selfit/ranges/rect"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// TestMain lets the test binary play a plugin or a host, by the name it is run under.
func TestMain(m *testing.M) {
	role, playing := strings.CutPrefix(filepath.Base(os.Args[0]), "selfit-family-")
	switch {
	case !playing:
		os.Exit(m.Run())
	case role == "host":
		playHost(os.Args[1])
	case role == "rect":
		plugins.Serve(rect.Kind())
	case role == "membership":
		kind := rect.Kind()
		kind.Read = func(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
			family, err := rect.Kind().Read(ctx, records, options)
			return oracles.Complete(struct{ core.Membership }{family}), err
		}
		plugins.Serve(kind)
	case role == "sql":
		plugins.Serve(sql.Kind())
	case strings.HasPrefix(role, "raw-"):
		serveWithoutGoPlugin(rawServer{server.New(rect.Kind()), role})
	default:
		fmt.Fprintln(os.Stderr, lastWords) // early, since the host reads it while calls go on
		kind := rect.Kind()
		kind.Read = func(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
			family, err := rect.Kind().Read(ctx, records, options)
			if role == "nil-family" {
				return nil, nil
			}
			return oracles.Complete(faulty{family, role}), err
		}
		kind.Random = func(_ context.Context, _ core.Space, rows core.Points, _ int, _ uint64) (*core.Table, error) {
			if role == "nil-table" {
				return nil, nil
			}
			table := &core.Table{Header: []string{"a_min", "a_max"}}
			table.AppendNumbers(rows.Coords[0]-1, rows.Coords[0]+1)
			return table, nil
		}
		plugins.Serve(kind)
	}
}

// lastWords is what every faulty plugin prints to standard error.
const lastWords = "the plugin's last words"

// playing returns a path at which the test binary plays the role.
func playing(t testing.TB, role string) string {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	path := filepath.Join(t.TempDir(), "selfit-family-"+role)
	must(t, os.Symlink(self, path))
	return path
}

// script returns the path of a new shell script.
func script(t testing.TB, body string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "selfit-family-script")
	must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o755))
	return path
}

func start(t testing.TB, path string, options plugins.Options) *plugins.Plugin {
	t.Helper()
	plugin, err := plugins.Start(t.Context(), path, options)
	must(t, err)
	t.Cleanup(plugin.Close)
	return plugin
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// readTwoBoxes reads [0, 2] and [1, 3], in the domain [0, 3].
func readTwoBoxes(ctx context.Context, plugin *plugins.Plugin) (core.RangeFamily, error) {
	table := &core.Table{Header: []string{"a_min", "a_max"}, Rows: [][]string{{"0", "2"}, {"1", "3"}}}
	return plugin.Kind().Read(ctx, table, core.ReadOptions{Domains: map[string]core.Interval{"a": {Min: 0, Max: 3}}})
}

// faulty is a family that goes wrong in the way that its role names.
type faulty struct {
	core.RangeFamily
	role string
}

func (f faulty) Len() int {
	if f.role == "wrong-count" {
		return f.RangeFamily.Len() + 1
	}
	return f.RangeFamily.Len()
}

func (f faulty) Space() core.Space {
	if f.role == "nan-window" {
		return core.Space{{Name: "a", Domain: core.Everything(), Window: core.Interval{Min: math.NaN()}}}
	}
	return f.RangeFamily.Space()
}

func (f faulty) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	inside, err := f.RangeFamily.Contains(ctx, ranges, points)
	switch f.role {
	case "panic":
		panic("out of cheese")
	case "exit":
		fmt.Println("printed to standard output")
		os.Exit(7)
	case "hang":
		time.Sleep(time.Hour)
	case "blames-a-range":
		return nil, &core.RangeError{Record: 1, Err: errors.New("out of cheese")}
	case "small-matrix":
		return core.NewBitMatrix(1, 1), nil
	case "nil-matrix":
		return nil, nil
	case "padding":
		inside.Set(0, 63)
	}
	return inside, err
}

func (f faulty) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	samples, err := f.RangeFamily.Sample(ctx, draws, seed)
	switch f.role {
	case "nan-sample":
		samples[0].Coords[0] = math.NaN()
	case "many-samples":
		samples[0].Append([]float64{1})
	case "few-draws":
		samples = nil
	}
	return samples, err
}

func (f faulty) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	answer, err := f.RangeFamily.Deepest(ctx, q)
	switch f.role {
	case "nan-depth":
		answer.Depth = math.NaN()
	case "nan-bound":
		answer.Bound = math.NaN()
	case "nan-point":
		answer.Point = []float64{math.NaN()}
	case "long-point":
		answer.Point = []float64{1, 1}
	case "outside-domain":
		answer.Others = core.Points{Dim: 1, Coords: []float64{4}}
	case "false-depth":
		answer.Point = []float64{0}
	case "low-bound":
		answer.Bound = 1.5
	case "beaten-by-hint":
		answer = core.DepthAnswer{Point: []float64{0}, Depth: 1, Bound: 1}
	case "sums-backwards": // no fault, if every range holds the point
		answer.Depth = 0
		for _, w := range slices.Backward(q.Weights) {
			answer.Depth += w
		}
		answer.Bound = answer.Depth
	case "fixed-point": // nor is this
		answer.Depth = math.Floor(answer.Depth*0x1p44) / 0x1p44
		answer.Bound = answer.Depth
	case "long-proof":
		time.Sleep(3 * time.Second)
	}
	return answer, err
}

func (f faulty) ClassifyBox(_ context.Context, dst []core.Side, _ []int, _ []core.Interval) error {
	if f.role == "bad-side" {
		dst[0] = 9
	}
	return nil
}

func (f faulty) CutLine(_ context.Context, dst []core.Span, _ []int, _ []float64, _ int) ([]core.Span, error) {
	switch f.role {
	case "nan-span":
		dst = append(dst, core.Span{Interval: core.Interval{Min: math.NaN()}})
	case "foreign-span":
		dst = append(dst, core.Span{Range: 5})
	}
	return dst, nil
}

func (f faulty) Decompose(ctx context.Context, ranges []int) ([]core.Decomposition, error) {
	all, err := decompose(ctx, f.RangeFamily, ranges)
	switch side := &all[0].Products[0][0]; f.role {
	case "few-products":
		all = all[1:]
	case "foreign-axis":
		side.Axis = 1
	case "nan-interval":
		side.Intervals[0].Max = math.NaN()
	case "declined-with-products":
		all[0].Declined = true
	case "wide-product":
		side.Intervals[0].Max = 2.5
	case "lost-product":
		all[0].Products = nil
	case "repeated-product":
		all[0].Products = append(all[0].Products, all[0].Products[0])
	}
	return all, err
}

func decompose(ctx context.Context, family core.Membership, ranges []int) ([]core.Decomposition, error) {
	decomposer, ok := core.As[core.Decomposer](family)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	return decomposer.Decompose(ctx, ranges)
}

// rawServer goes wrong in ways that Serve would not let through.
type rawServer struct {
	wire.FamilyServer
	role string
}

func (s rawServer) Describe(ctx context.Context, request *wire.DescribeRequest) (*wire.Description, error) {
	if s.role == "raw-bad-name" {
		return &wire.Description{Name: "../evil"}, nil
	}
	return s.FamilyServer.Describe(ctx, request)
}

func (s rawServer) Contains(ctx context.Context, request *wire.ContainsRequest) (*wire.ContainsReply, error) {
	reply, err := s.FamilyServer.Contains(ctx, request)
	switch s.role {
	case "raw-short-bits":
		reply.Bits = reply.Bits[1:]
	case "raw-padding":
		reply.Bits[7] = 1
	case "raw-later-version":
		reply.ProtoReflect().SetUnknown([]byte{2 << 3, 1})
	}
	return reply, err
}

func (s rawServer) Decompose(call grpc.BidiStreamingServer[wire.Chunk, wire.Chunk]) error {
	reply, wrong := map[string]*wire.DecomposeReply{
		"raw-huge-count":     {Products: []int32{math.MaxInt32, 0}},
		"raw-negative-count": {Products: []int32{-2, 0}},
		"raw-odd-ends":       {Products: []int32{1, 0}, Factors: []uint32{1}, Axes: []uint32{0}, Intervals: []uint32{1}, Ends: []float64{0}},
		"raw-spare-factor":   {Products: []int32{0, 0}, Axes: []uint32{0}, Intervals: []uint32{0}},
	}[s.role]
	if !wrong {
		return s.FamilyServer.Decompose(call)
	}
	return errors.Join(wire.Receive(call, new(wire.DecomposeRequest)), wire.Send(call, reply))
}

// serveWithoutGoPlugin is a plugin as another language would write it, with gRPC's
// default limits, and with no health or shutdown service.
func serveWithoutGoPlugin(family rawServer) {
	fmt.Fprintln(os.Stderr, lastWords)
	socket := filepath.Join(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"), "socket")
	listener, err := net.Listen("unix", socket)
	if err != nil {
		panic(err)
	}
	fmt.Printf("1|1|unix|%s|grpc\n", socket)
	if family.role == "raw-mute" {
		time.Sleep(time.Hour)
	}
	host := grpc.NewServer()
	if family.role != "raw-no-service" {
		wire.RegisterFamilyServer(host, family)
	}
	panic(host.Serve(listener))
}
