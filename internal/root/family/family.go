// Package family finds a range family by its name, among those that are built in and the
// installed plugins, and starts it.
package family

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/plugins"
	"github.com/selfit-dev/selfit/ranges/ball"
	"github.com/selfit-dev/selfit/ranges/geocap"
	"github.com/selfit-dev/selfit/ranges/halfspace"
	"github.com/selfit-dev/selfit/ranges/rect"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// The names of the families that get special treatment.
const (
	// Boxes is the default family.
	Boxes = "rect"
	// Conditions is the family of SQL conditions, and so of tables of counts.
	Conditions = "sql"
	// Formulas is the plugin of polynomial inequalities.
	Formulas = "semialgebraic"
	// Regions is the plugin of polygons.
	Regions = "polygon"
)

// ConditionColumn is the one column of a family whose ranges are written as text.
const ConditionColumn = "where"

// Builtins returns the families that are compiled in.
func Builtins() []core.Kind {
	return []core.Kind{rect.Kind(), ball.Kind(), halfspace.Kind(), geocap.Kind(), sql.Kind()}
}

// Builtin returns the compiled-in family of a name, if there is one.
func Builtin(name string) (core.Kind, bool) {
	for _, kind := range Builtins() {
		if kind.Name == name {
			return kind, true
		}
	}
	return core.Kind{}, false
}

// Names lists the built-in families and the installed plugins, in order.
func Names() []string {
	var names []string
	for _, kind := range Builtins() {
		names = append(names, kind.Name)
	}
	for _, found := range plugins.Discover() {
		names = append(names, found.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Choice is a family, in one of three forms. The zero value chooses none.
type Choice struct {
	// Name may come from an untrusted file, so it is only ever compared with the names of what
	// is installed, and never made into a path.
	Name string
	// Plugin is the path of a program.
	Plugin string
	// Kind is a family in this process.
	Kind *core.Kind
	// Timeout, if set, replaces a plugin's own limit on silence.
	Timeout time.Duration
}

// Given reports whether a family is chosen.
func (c Choice) Given() bool { return c.Name != "" || c.Plugin != "" || c.Kind != nil }

// Or returns the choice if it is given, and otherwise the fallback with the choice's timeout.
func (c Choice) Or(fallback Choice) Choice {
	if c.Given() {
		return c
	}
	fallback.Timeout = c.Timeout
	return fallback
}

// Available reports whether the choice is given, and is not a name that nothing installed has.
func (c Choice) Available() bool {
	if _, builtin := Builtin(c.Name); builtin || c.Plugin != "" || c.Kind != nil {
		return true
	}
	return slices.Contains(Names(), c.Name)
}

// Open returns the chosen family, or [Boxes] if there is none, and a function that releases
// it. The context limits only a plugin's start.
func (c Choice) Open(ctx context.Context) (kind core.Kind, release func(), err error) {
	c = c.Or(Choice{Name: Boxes})
	if c.Kind != nil {
		return *c.Kind, func() {}, nil
	}
	if c.Plugin != "" {
		return startPlugin(ctx, c.Plugin, c.Timeout)
	}
	if kind, ok := Builtin(c.Name); ok {
		return kind, func() {}, nil
	}
	for _, found := range plugins.Discover() {
		if found.Name == c.Name {
			return startPlugin(ctx, found.Path, c.Timeout)
		}
	}
	return core.Kind{}, nil, fmt.Errorf("there is no family %q; choose one of %s with --family, "+
		"or give --plugin PATH, or add the plugin's folder to SELFIT_PLUGIN_PATH", c.Name, strings.Join(Names(), ", "))
}

// TakesConditions reports whether a family's ranges are written as text, in [ConditionColumn].
func TakesConditions(kind core.Kind) bool { return kind.Columns == ConditionColumn }

// OneCondition returns a condition as the records that such a family reads.
func OneCondition(text string) core.Records {
	return &core.Table{Header: []string{ConditionColumn}, Rows: [][]string{{text}}}
}

// HasOwnNulls reports whether a family knows which columns a range names, and so needs no probing
// to place a NULL.
func HasOwnNulls(kind core.Kind) bool {
	return kind.Name == Boxes || kind.Name == Conditions || kind.Name == Formulas
}

// WithNulls returns a kind that can be read in a space with nullable axes.
func WithNulls(kind core.Kind) core.Kind {
	if HasOwnNulls(kind) {
		return kind
	}
	return augment.AllowNulls(kind)
}
