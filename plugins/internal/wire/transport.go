package wire

import (
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// Version is the protocol's version, as the handshake states it.
const Version = 1

// Handshake is what a host and a plugin must agree on. The cookie only lets a
// plugin tell that a person ran it by mistake.
func Handshake() plugin.HandshakeConfig {
	return plugin.HandshakeConfig{
		ProtocolVersion:  Version,
		MagicCookieKey:   "SELFIT_PLUGIN",
		MagicCookieValue: "range-family",
	}
}

const (
	// ChunkBytes is the most that a chunk holds: well under the 4 MiB that gRPC
	// accepts by default.
	ChunkBytes = 1 << 20
	// With windows this large, a bit matrix never waits for an acknowledgement.
	windowBytes = 64 << 20
	bufferBytes = 128 << 10
	// maxReplyBytes bounds what a plugin can make the host allocate for a message.
	maxReplyBytes = 1 << 30
)

// DialOptions tunes the host's end of the connection.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithStaticStreamWindowSize(windowBytes),
		grpc.WithStaticConnWindowSize(windowBytes),
		grpc.WithReadBufferSize(bufferBytes),
		grpc.WithWriteBufferSize(bufferBytes),
		grpc.WithDisableRetry(),
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(newCodec()), grpc.MaxCallRecvMsgSize(maxReplyBytes)),
	}
}

// ServerOptions tunes the plugin's end of the connection.
func ServerOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.StaticStreamWindowSize(windowBytes),
		grpc.StaticConnWindowSize(windowBytes),
		grpc.ReadBufferSize(bufferBytes),
		grpc.WriteBufferSize(bufferBytes),
		grpc.ForceServerCodecV2(newCodec()),
		// A worker is reused, so each call need not grow a new goroutine's stack.
		// go-plugin's own streams occupy two of them for good.
		grpc.NumStreamWorkers(8),
	}
}
