package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
)

const defaultFamily = "rect"

// foundPlugin is a plugin that --family can name.
type foundPlugin struct {
	Name, Path string
}

var (
	// startPlugin runs the plugin at path until the returned function is called.
	// The context limits only the start.
	startPlugin = func(context.Context, string) (core.Kind, func(), error) {
		return core.Kind{}, nil, errors.New("this build cannot run plugins")
	}

	// listPlugins searches the plugin folders without running anything. It gives
	// each name once, with the path that takes precedence.
	listPlugins = func() []foundPlugin { return nil }
)

// familyFlags are --family and --plugin.
type familyFlags struct {
	name, plugin string
}

// register adds the flags. The fallback is how the help describes the default.
func (f *familyFlags) register(cmd *cobra.Command, fallback string) {
	cmd.Flags().StringVar(&f.name, "family", "", "the range family's `name`; see selfit families (default "+fallback+")")
	cmd.Flags().StringVar(&f.plugin, "plugin", "", "run the range family at this `path`")
	cmd.MarkFlagsMutuallyExclusive("family", "plugin")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("family",
		func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return familyNames(), cobra.ShellCompDirectiveNoFileComp
		}))
}

// given reports whether the user chose a family.
func (f *familyFlags) given() bool { return f.name != "" || f.plugin != "" }

// open returns the chosen family, or else the one named fallback, and a function
// that releases it. A name may come from a file, so it is only ever compared with
// the names of what is installed, and never made into a path.
func (f *familyFlags) open(ctx context.Context, fallback string) (core.Kind, func(), error) {
	if f.plugin != "" {
		return startPlugin(ctx, f.plugin)
	}
	name := cmp.Or(f.name, fallback)
	for _, kind := range builtins {
		if kind.Name == name {
			return kind, func() {}, nil
		}
	}
	for _, found := range listPlugins() {
		if found.Name == name {
			return startPlugin(ctx, found.Path)
		}
	}
	return core.Kind{}, nil, fmt.Errorf(
		"there is no family %q; choose one of %s with --family, or give --plugin PATH, or add the plugin's folder to SELFIT_PLUGIN_PATH",
		name, strings.Join(familyNames(), ", "))
}

func familyNames() []string {
	var names []string
	for _, kind := range builtins {
		names = append(names, kind.Name)
	}
	for _, found := range listPlugins() {
		names = append(names, found.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
