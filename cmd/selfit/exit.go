package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
)

// Exit statuses. The last two are what a shell reports for SIGINT and SIGPIPE.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitUncertified = 3
	exitInterrupted = 130
	exitClosedPipe  = 141
)

// exitError is a failure with an exit status other than exitFailure.
type exitError struct {
	status int
	err    error
}

func (e *exitError) Error() string { return e.err.Error() }
func (e *exitError) Unwrap() error { return e.err }

// usageErrorf reports a wrong call.
func usageErrorf(format string, args ...any) error {
	return &exitError{exitUsage, fmt.Errorf(format, args...)}
}

// reportFailure prints err, if there is one, and returns the exit status.
func reportFailure(ctx context.Context, cmd *cobra.Command, err error) int {
	if err == nil {
		return 0
	}
	status, message := exitFailure, err.Error()
	switch exit, hasStatus := errors.AsType[*exitError](err); {
	case hasStatus:
		status = exit.status
	case errors.Is(err, selfit.ErrWrongCall):
		status = exitUsage
	case ctx.Err() != nil:
		status = exitInterrupted
		message = "interrupted"
	case errors.Is(err, syscall.EPIPE):
		return exitClosedPipe
	}
	if status == exitUsage {
		// cobra spreads its suggestions over several lines.
		message = fmt.Sprintf("%s (see %s --help)", strings.Join(strings.Fields(message), " "), cmd.CommandPath())
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "selfit:", maskPasswords(message))
	return status
}
