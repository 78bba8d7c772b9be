// Package pythontest is for tests that run a Python plugin.
package pythontest

import (
	"os/exec"
	"sync"
	"testing"
)

// Interpreter is the Python that Debian's packages serve.
const Interpreter = "/usr/bin/python3"

var tryImports = sync.OnceValue(func() error {
	return exec.Command(Interpreter, "-c", "import numpy, grpc, google.protobuf").Run()
})

// Need skips a test that is short of time, or of Python's libraries.
func Need(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("it runs another program")
	}
	if err := tryImports(); err != nil {
		t.Skipf("%s lacks a library (%v); install Debian's python3-numpy, python3-grpcio and python3-protobuf",
			Interpreter, err)
	}
}
