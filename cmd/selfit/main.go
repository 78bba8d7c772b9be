// Selfit learns a table's data distribution from range queries and their
// selectivities. Run "selfit --help" for its commands.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for an orderly end, and the second is fatal.
	context.AfterFunc(ctx, stop)
	// A closed pipe becomes a write error, so that plugins are still shut down.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	os.Exit(run(ctx, os.Args[1:], &interruptibleReader{ctx: ctx, source: os.Stdin}, os.Stdout, os.Stderr))
}

// interruptibleReader lets Ctrl-C end a command that waits for standard input.
type interruptibleReader struct {
	ctx    context.Context
	source io.Reader
	buffer [64 << 10]byte // its own, since an abandoned read may still fill it
}

func (r *interruptibleReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	type outcome struct {
		count int
		err   error
	}
	buffer := r.buffer[:min(len(p), len(r.buffer))]
	done := make(chan outcome, 1)
	go func() {
		count, err := r.source.Read(buffer)
		done <- outcome{count, err}
	}()
	select {
	case read := <-done:
		return copy(p, buffer[:read.count]), read.err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}
