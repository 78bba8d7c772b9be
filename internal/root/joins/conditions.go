package joins

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/pgsql/joinquery"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// conditions is the different conditions that some trees put on one table.
type conditions struct {
	texts []string
	// users has, for each text, the nodes whose condition it is.
	users     [][]user
	positions map[string]int
	// namesColumn says that some text does, unlike 1 = 1.
	namesColumn bool

	// These are set by compile. Texts and users then lack the conditions that were refused.
	family     core.RangeFamily
	decomposed []core.Decomposition
}

type user struct {
	tree *tree
	node int
}

// gather sorts the conditions of the trees without a fault by table. A node without any gets all rows.
func gather(trees []*tree, tables int) []conditions {
	all := make([]conditions, tables)
	for _, t := range trees {
		for i := 0; i < len(t.nodes) && t.fault == nil; i++ {
			t.nodes[i].Condition = core.Decomposition{Products: []core.Product{nil}}
			if len(t.filters[i]) > 0 {
				all[t.nodes[i].Table].add(t.filters[i], user{t, i})
			}
		}
	}
	return all
}

func (c *conditions) add(filters []joinquery.Filter, u user) {
	parts := make([]string, len(filters))
	for i, filter := range filters {
		parts[i] = "(" + filter.Text + ")"
		c.namesColumn = c.namesColumn || len(filter.Columns) > 0
	}
	text := strings.Join(parts, " AND ")
	at, seen := c.positions[text]
	if !seen {
		if c.positions == nil {
			c.positions = make(map[string]int)
		}
		at = len(c.texts)
		c.positions[text] = at
		c.texts, c.users = append(c.texts, text), append(c.users, nil)
	}
	c.users[at] = append(c.users[at], u)
}

// compile sets the nodes' conditions, or else their trees' faults. It returns the space that they are in.
func (c *conditions) compile(ctx context.Context, table string, options core.ReadOptions) (core.Space, error) {
	if len(c.texts) == 0 {
		return nil, nil
	}
	if !c.namesColumn {
		// Package sql needs a column, even for conditions that name none.
		options.Space = core.Space{{Name: "none", Domain: core.Everything()}}
	}
	refuse := func(fault *core.RangeError) {
		for _, u := range c.users[fault.Record] {
			u.tree.fault = cmp.Or(u.tree.fault, fmt.Errorf("table %q: %w", table, fault.Err))
		}
		c.users[fault.Record] = nil
	}
	options.Skip = refuse
	var err error
	c.family, err = sql.New(ctx, c.texts, options)
	if fault, ok := errors.AsType[*core.RangeError](err); ok {
		refuse(fault) // it is no fault that may be skipped, so the caller stops at it
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("table %q: %w", table, err)
	}
	c.users = slices.DeleteFunc(c.users, func(users []user) bool { return users == nil })
	decomposer, _ := core.As[core.Decomposer](c.family)
	if c.decomposed, err = decomposer.Decompose(ctx, nil); err != nil {
		return nil, err
	}
	for i, condition := range c.decomposed {
		for _, u := range c.users[i] {
			u.tree.nodes[u.node].Condition = condition
			if condition.Declined {
				u.tree.fault = joinquery.Unsupported("a condition on %q with so many ORs", table)
			}
		}
	}
	if !c.namesColumn {
		return nil, nil
	}
	return c.family.Space(), nil
}
