package selfit

import (
	"cmp"
	"context"
	"slices"

	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/plugins"
)

// Family is a type of query that [Options.Family] can name.
type Family struct {
	Name string `json:"name"`
	// Columns shows a workload's header, as "a,b,…,radius".
	Columns string `json:"columns"`
	// Summary says in one line when a point is inside a query.
	Summary string `json:"summary"`
	// Plugin is the path of its program, or empty if it is built in.
	Plugin string `json:"plugin,omitempty"`
	// Error says why a plugin did not start.
	Error string `json:"error,omitempty"`
}

// Families lists the built-in families, and then each plugin selfit-family-NAME on
// SELFIT_PLUGIN_PATH, beside the running program, or on PATH. It starts none, so a plugin has
// only its Name and its path.
func Families() []Family {
	families := builtinFamilies()
	for _, found := range plugins.Discover() {
		if _, hidden := family.Builtin(found.Name); !hidden {
			families = append(families, Family{Name: found.Name, Plugin: found.Path})
		}
	}
	return families
}

// DescribeFamilies is [Families], but starts each plugin briefly to ask for its columns. One that
// fails does not spoil the list: it gets an Error, and a warning. The call itself fails only if
// the context ends.
func DescribeFamilies(ctx context.Context) ([]Family, Messages, error) {
	var log message.Log
	families := builtinFamilies()
	for _, found := range plugins.Discover() {
		if _, hidden := family.Builtin(found.Name); hidden {
			log.Warnf("the built-in family %s hides %s; run it with --plugin", found.Name, found.Path)
			continue
		}
		described := describePlugin(ctx, found)
		if described.Error != "" && ctx.Err() == nil {
			log.Warn(described.Error)
		}
		families = append(families, described)
	}
	return families, messagesOf(&log), ctx.Err()
}

func builtinFamilies() []Family {
	var families []Family
	for _, kind := range family.Builtins() {
		families = append(families, Family{Name: kind.Name, Columns: kind.Columns, Summary: kind.Summary})
	}
	slices.SortFunc(families, func(a, b Family) int { return cmp.Compare(a.Name, b.Name) })
	return families
}

func describePlugin(ctx context.Context, found plugins.Installed) Family {
	kind, err := family.Describe(ctx, found)
	if err != nil {
		return Family{Name: found.Name, Plugin: found.Path, Error: err.Error()}
	}
	return Family{Name: found.Name, Plugin: found.Path, Columns: kind.Columns, Summary: kind.Summary}
}
