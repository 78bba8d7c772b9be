package mcv

import (
	"context"

	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/model"
)

// MostItems is PostgreSQL's limit for one list.
const MostItems = 10_000

// Options limits the lists.
type Options struct {
	// Groups is the most lists, and Items the most items in each. With no items, only the
	// groups are chosen.
	Groups, Items int
	Seed          uint64
	// Without has the axes that no group may have.
	Without []int
}

// List is the statistics of one group of columns.
type List struct {
	Columns []string
	// Dependence is the information, in bits, that the columns have about each other.
	Dependence float64
	Items      []Item
}

// Item stands for a box of values.
type Item struct {
	// Values has an entry for each of the list's columns, which is nil for NULL.
	Values          []*string
	Frequency, Base float64
}

// Choose returns the lists that should help most with queries like the model's workload, the
// most helpful first. There are none if no columns depend on each other.
func Choose(ctx context.Context, m *model.Model, options Options) ([]List, error) {
	if options.Groups == 0 {
		return nil, nil
	}
	s, err := newSample(ctx, m, options)
	if err != nil {
		return nil, err
	}
	d, err := s.measureDependence(ctx)
	if err != nil {
		return nil, err
	}
	groups := chooseGroups(s.combinations, d, options.Groups)
	lists := make([]List, len(groups))
	return lists, parallel.For(ctx, len(groups), func(g int) error {
		var columns []*column
		for j := range groups[g].members() {
			columns = append(columns, &s.columns[j])
			lists[g].Columns = append(lists[g].Columns, s.columns[j].axis.Name)
		}
		lists[g].Dependence = d.within(groups[g])
		if options.Items > 0 {
			lists[g].Items = chooseItems(columns, options.Items)
		}
		return nil
	})
}
