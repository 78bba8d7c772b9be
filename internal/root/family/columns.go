package family

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins"
)

// A family declares its files' header, as "a,b,…,radius" or "wkt or geometry". The last column of
// that header marks them, and " or " parts the names that a column may have.

// Marks returns the names of the column that marks a family's files.
func Marks(kind core.Kind) []string {
	return namesOf(kind.Columns[strings.LastIndex(kind.Columns, ",")+1:])
}

func namesOf(column string) []string { return strings.Split(strings.TrimSpace(column), " or ") }

// Match returns how many of a family's declared columns a file has, or 0 if it lacks the mark.
func Match(kind core.Kind, has func(column string) bool) int {
	if !slices.ContainsFunc(Marks(kind), has) {
		return 0
	}
	count := 0
	for column := range strings.SplitSeq(kind.Columns, ",") {
		if slices.ContainsFunc(namesOf(column), has) {
			count++
		}
	}
	return count
}

// Shipped returns the names and columns of the families that come with selfit, and starts none.
// The plugin among them need not be installed.
func Shipped() []core.Kind {
	return append(Builtins(), core.Kind{Name: Regions, Columns: "wkt or geometry"})
}

// Others starts each other installed plugin briefly, and returns their names and columns. It leaves
// out any that fails.
func Others(ctx context.Context) []core.Kind {
	var kinds []core.Kind
	for _, found := range plugins.Discover() {
		isShipped := func(kind core.Kind) bool { return kind.Name == found.Name }
		if found.Name == Formulas || slices.ContainsFunc(Shipped(), isShipped) {
			continue
		}
		if kind, err := Describe(ctx, found); err == nil {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// describeTimeout is how long a plugin may stay silent unless the user has set a limit. It is
// short, so that one that hangs does not hold up the others.
const describeTimeout = 5 * time.Second

// Describe starts a plugin just to ask for its columns and its summary.
func Describe(ctx context.Context, found plugins.Installed) (core.Kind, error) {
	choice := Choice{Plugin: found.Path}
	if os.Getenv(TimeoutVariable) == "" {
		choice.Timeout = describeTimeout
	}
	kind, release, err := choice.Open(ctx)
	if err != nil {
		return core.Kind{}, err
	}
	release()
	return core.Kind{Name: found.Name, Columns: kind.Columns, Summary: kind.Summary}, nil
}
