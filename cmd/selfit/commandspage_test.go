package main

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

var (
	flagName = regexp.MustCompile(`--[a-z][a-z-]*`)
	// helpFlag matches the start of a flag's line in --help, and flagCell a table's first cell of flags.
	helpFlag = regexp.MustCompile(`(?m)^ +(-\w, )?--[a-z-]+`)
	flagCell = regexp.MustCompile("(?m)^\\| `-.*? \\|")
)

// flagsByCommand returns the flags of each command below parent, under a name such as "plugin new".
func flagsByCommand(parent *cobra.Command, found map[string][]string) map[string][]string {
	for _, cmd := range parent.Commands() {
		if cmd.HasSubCommands() {
			flagsByCommand(cmd, found)
			continue
		}
		cmd.InitDefaultHelpFlag()
		found[strings.TrimPrefix(cmd.CommandPath(), "selfit ")] = flagsIn(helpFlag, cmd.Flags().FlagUsages())
	}
	return found
}

// flagsIn returns the flags that are named in the parts of text that match.
func flagsIn(part *regexp.Regexp, text string) []string {
	return flagName.FindAllString(strings.Join(part.FindAllString(text, -1), " "), -1)
}

// The page has a section for each command. A flag is described there, or before the first of them.
func TestCommandsPageAgreesWithHelp(t *testing.T) {
	page := readText(t, filepath.Join(repositoryRoot, "docs/reference/commands.md"))
	parts := strings.Split(page, "\n## ")
	shared, sections := parts[0]+parts[1], map[string]string{}
	for _, part := range parts[2:] {
		name, text, _ := strings.Cut(part, "\n")
		sections[name] = text
	}

	var everyFlag []string
	for name, flags := range flagsByCommand(newRootCommand(), map[string][]string{}) {
		everyFlag = append(everyFlag, flags...)
		text, ok := sections[name]
		if !ok {
			t.Errorf("the page has no section for %s", name)
		}
		delete(sections, name)

		described := flagsIn(flagName, shared+text)
		for _, flag := range flags {
			if !slices.Contains(described, flag) {
				t.Errorf("the page lacks %s %s", name, flag)
			}
		}
		for _, flag := range flagsIn(flagCell, text) {
			if !slices.Contains(flags, flag) {
				t.Errorf("the page has %s %s, which does not exist", name, flag)
			}
		}
	}

	for name := range sections {
		t.Errorf("the page has a section for %s, which is no command", name)
	}
	for _, flag := range flagsIn(flagName, page) {
		if !slices.Contains(everyFlag, flag) {
			t.Errorf("the page names %s, which no command has", flag)
		}
	}
}
