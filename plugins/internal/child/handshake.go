package child

import (
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// maxHandshake leaves room for a certificate.
const maxHandshake = 8 << 10

// firstLine picks the handshake out of standard output, and passes on the rest.
type firstLine struct {
	lines chan string // gets one line
	rest  io.Writer
	line  []byte
	done  bool
}

func (f *firstLine) Write(data []byte) (int, error) {
	if f.done {
		return f.rest.Write(data)
	}
	line, rest, ended := bytes.Cut(data, []byte("\n"))
	f.line = append(f.line, line...)
	if ended || len(f.line) > maxHandshake {
		f.done = true
		f.lines <- string(f.line)
	}
	_, err := f.rest.Write(rest)
	return len(data), err
}

// flush delivers a line that the output ended in the middle of.
func (f *firstLine) flush() {
	if !f.done && len(f.line) > 0 {
		f.lines <- string(f.line)
	}
}

// checkHandshake accepts "1|version|network|address|grpc", with an address that
// no other user can reach.
func checkHandshake(line, socketDir string) error {
	fields := strings.Split(strings.TrimSpace(line), "|")
	if len(fields) < 4 || fields[0] != "1" {
		return fmt.Errorf("it printed %.80q instead of a handshake; "+
			"it is no selfit plugin, or it must print to standard error until it serves", line)
	}
	if fields[1] != strconv.Itoa(wire.Version) {
		return fmt.Errorf("it speaks protocol version %.20q, and this selfit version %d; "+
			"rebuild it, or use the selfit that it was made for", fields[1], wire.Version)
	}
	if len(fields) < 5 || fields[4] != "grpc" {
		return fmt.Errorf("its handshake %.200q does not end in |grpc, and selfit speaks nothing else", line)
	}
	network, address := fields[2], fields[3]
	if !isPrivate(network, address, socketDir) {
		return fmt.Errorf("it listens on %.10q %.200q, which may be open to other users; "+
			"use a Unix socket in $PLUGIN_UNIX_SOCKET_DIR", network, address)
	}
	return nil
}

func isPrivate(network, address, socketDir string) bool {
	if network == "tcp" && runtime.GOOS == "windows" { // where TLS keeps others out
		port, err := netip.ParseAddrPort(address)
		return err == nil && port.Addr().IsLoopback()
	}
	return network == "unix" && filepath.Dir(address) == socketDir
}

// socketParent returns the folder in which go-plugin makes a private folder for the
// socket. It is the system's temporary folder, unless that cannot hold a socket or
// cannot be written in a handshake.
func socketParent() string {
	// A socket's path has room for 103 bytes, of which the private folder's name and
	// the socket's take up to 38.
	const longest = 60
	dir, err := filepath.Abs(os.TempDir())
	if runtime.GOOS == "windows" {
		return dir
	}
	if err == nil && len(dir) <= longest && !strings.ContainsAny(dir, "|\n") {
		if info, err := os.Stat(dir); err == nil && info.IsDir() {
			return dir
		}
	}
	return "/tmp"
}
