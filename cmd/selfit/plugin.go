package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/cmd/selfit/internal/scaffold"
	"github.com/selfit-dev/selfit/plugins"
)

func newPluginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugin",
		Short: "Write a range family of your own",
		Long: `A plugin is a program that teaches selfit a type of range. It runs with your
rights, and a certificate trusts its bound.

--plugin PATH runs one. --family NAME looks for selfit-family-NAME in the folders
of SELFIT_PLUGIN_PATH, beside selfit, and on PATH.

SELFIT_PLUGIN_TIMEOUT (default 10s; 0 for none) is how long a plugin may stay
silent on a small request; time that it spends waiting for a busy machine hardly
counts. SELFIT_PLUGIN_LOG=1 shows what it prints.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newPluginNewCommand())
	return cmd
}

func newPluginNewCommand() *cobra.Command {
	var project scaffold.Project
	cmd := &cobra.Command{
		Use:   "new NAME",
		Short: "Write a project with a working family and its conformance test",
		Long: `Write a project whose family, named NAME, starts out as rings in the plane.
A Go project builds against a clone of selfit, which --selfit-src names. A Python
project needs no clone, only numpy, grpcio and protobuf.`,
		Example: `  selfit plugin new ring --dir ring --selfit-src ~/src/selfit
  cd ring && go test && go build
  selfit fit workload.csv --plugin ./selfit-family-ring -o model.json

  selfit plugin new ring --lang python`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			project.Name = args[0]
			return writeProject(cmd, project)
		},
	}
	cmd.Flags().StringVar(&project.Language, "lang", scaffold.Go, "the project's `language`: go or python")
	cmd.Flags().StringVar(&project.Dir, "dir", "", "the new or empty `folder` to write (default selfit-family-NAME)")
	cmd.Flags().StringVar(&project.Source, "selfit-src", "",
		"the `path` of a clone of selfit (default the one around the current folder, or that selfit was built from)")
	return cmd
}

func writeProject(cmd *cobra.Command, project scaffold.Project) error {
	name := project.Name
	if !plugins.ValidName(name) {
		return usageErrorf("%q cannot name a family; use up to 64 letters and digits, with - or _ between them", name)
	}
	for _, family := range selfit.Families() {
		if family.Name == name && family.Plugin == "" {
			return usageErrorf("%q is a built-in family, which --family would always prefer; choose another name", name)
		}
	}
	if project.Language != scaffold.Go && project.Language != scaffold.Python {
		return usageErrorf("--lang is %q; choose go or python", project.Language)
	}
	if project.Language == scaffold.Python && project.Source != "" {
		return usageErrorf("a Python project needs no clone; leave out --selfit-src")
	}
	if project.Dir == "" {
		project.Dir = project.Program()
	}
	guide, err := project.Write(cmd.Context())
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote the family %s to %s.\n%s", name, project.Dir, guide)
	return err
}
