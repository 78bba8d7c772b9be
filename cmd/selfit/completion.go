package main

import (
	"encoding"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// completeWith offers fixed values for a flag. With none, it offers nothing, in
// place of the shell's file names.
func completeWith(cmd *cobra.Command, flag string, values ...string) {
	offer := cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, offer))
}

// choice is a flag that takes one of the names of a value.
type choice struct {
	value interface {
		fmt.Stringer
		encoding.TextUnmarshaler
	}
	names []string
}

func (c choice) String() string        { return c.value.String() }
func (c choice) Set(text string) error { return c.value.UnmarshalText([]byte(text)) }
func (c choice) Type() string          { return strings.Join(c.names, "|") }

func (c choice) register(cmd *cobra.Command, flag, usage string) {
	cmd.Flags().Var(c, flag, usage)
	completeWith(cmd, flag, c.names...)
}

// namesUpTo lists the names of the constants from 0 to last.
func namesUpTo[T interface {
	~uint8
	fmt.Stringer
}](last T) []string {
	var names []string
	for value := T(0); value <= last; value++ {
		names = append(names, value.String())
	}
	return names
}

// positional accepts exactly the arguments that are named, less any in brackets,
// and says which one is missing. A last name that has "..." may repeat.
func positional(names ...string) cobra.PositionalArgs {
	repeats := len(names) > 0 && strings.Contains(names[len(names)-1], "...")
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) > len(names) && (slices.Contains(args, "true") || slices.Contains(args, "false")):
			return errors.New("a switch takes its value after an equals sign, as in --smooth=false")
		case len(args) > len(names) && !repeats:
			return fmt.Errorf("did not expect the argument %q", args[len(names)])
		case len(args) < len(names) && !strings.HasPrefix(names[len(args)], "["):
			return fmt.Errorf("the argument %s is missing", strings.TrimSuffix(names[len(args)], "..."))
		}
		return nil
	}
}
