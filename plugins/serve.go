package plugins

import (
	"context"
	"errors"
	"os"
	"runtime"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins/internal/server"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// Serve is the whole of a plugin's main function. It offers kind to the host that
// started this process, and returns when the host is done. If no host started it,
// Serve says so and exits.
//
// Nothing may be written to standard output before the call. After it, both
// outputs go to the host, which shows their end if the plugin fails.
func Serve(kind core.Kind) {
	// A plugin keeps little, and every answer is garbage once it is sent, so the garbage
	// collector would run every few calls. The ballast makes the heap look larger, and
	// costs no real memory because its pages are never touched.
	ballast := make([]byte, 16<<20)
	defer runtime.KeepAlive(ballast)

	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: wire.Handshake(),
		Plugins:         plugin.PluginSet{"family": &service{family: directOutput{server.New(kind), os.Stderr}}},
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options, wire.ServerOptions()...)...)
		},
		Logger: hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: os.Stderr, DisableTime: true}),
	})
}

// service fits a server into go-plugin.
type service struct {
	plugin.NetRPCUnsupportedPlugin
	family wire.FamilyServer
}

func (s *service) GRPCServer(_ *plugin.GRPCBroker, host *grpc.Server) error {
	wire.RegisterFamilyServer(host, s.family)
	return nil
}

func (*service) GRPCClient(context.Context, *plugin.GRPCBroker, *grpc.ClientConn) (any, error) {
	return nil, errors.ErrUnsupported // the host uses the connection itself
}

// directOutput sends what the plugin prints straight to its standard error. go-plugin
// routes prints through gRPC, where a crash would lose the last of them. Describe is the
// first call after go-plugin has set that up, so it is the place to undo it.
type directOutput struct {
	wire.FamilyServer
	stderr *os.File
}

func (d directOutput) Describe(ctx context.Context, request *wire.DescribeRequest) (*wire.Description, error) {
	os.Stdout, os.Stderr = d.stderr, d.stderr
	return d.FamilyServer.Describe(ctx, request)
}
