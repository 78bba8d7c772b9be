package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// passwordPrompt returns a function that asks for a password without showing it, or nil if there
// is no terminal to ask on.
func passwordPrompt(prompts io.Writer) func(ctx context.Context, user string) (string, error) {
	terminal := int(os.Stdin.Fd())
	state, err := term.GetState(terminal)
	if err != nil {
		return nil
	}
	return func(ctx context.Context, user string) (string, error) {
		fmt.Fprintf(prompts, "Password for user %s: ", user)
		defer fmt.Fprintln(prompts)
		var typed []byte
		done := make(chan error, 1)
		go func() {
			var err error
			typed, err = term.ReadPassword(terminal)
			done <- err
		}()
		select {
		case err := <-done:
			return string(typed), err
		case <-ctx.Done():
			// The read is abandoned, so it will not turn the echo back on.
			_ = term.Restore(terminal, state)
			return "", ctx.Err()
		}
	}
}

// passwordInDSN matches the password of a URL, or that of a keyword. Its groups are what comes
// before and after. A keyword's password may have spaces, so it is taken to run to the end.
var passwordInDSN = regexp.MustCompile(`(?is)(://[^:/@\s]*:).*(@)|((?:^|[\s"'=;,?&])(?:ssl|pg)?(?:password|pwd)=).*`)

// maskPasswords hides the password of a DSN that a message quotes, as it would one that was given
// in place of a command or a file.
func maskPasswords(message string) string {
	return passwordInDSN.ReplaceAllString(message, "$1$3***$2")
}

// flagFault matches the part of a complaint about a flag that names it, and holds no value.
var flagFault = regexp.MustCompile(`^(unknown flag: --[a-z-]+$|unknown shorthand flag: '.'|flag needs an argument: .*)`)

// hideFlagValues cuts a complaint about a flag short. That about -dsn=… or -pSESAME would quote it all.
func hideFlagValues(_ *cobra.Command, err error) error {
	if fault := flagFault.FindString(err.Error()); fault != "" {
		return usageErrorf("%s", fault)
	}
	return usageErrorf("a flag is malformed, and is not shown since it may hold a password")
}
