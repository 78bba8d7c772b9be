//go:build !unix

package pgtest

import (
	"os/exec"
	"testing"
)

func command(t testing.TB, _, _ string, _ ...string) *exec.Cmd {
	t.Helper()
	unavailable(t, "a private PostgreSQL cluster needs a Unix socket")
	return nil
}
