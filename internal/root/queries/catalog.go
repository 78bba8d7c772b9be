package queries

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// ReadCatalog reads a table's catalog. It returns nil if the input is not given.
func ReadCatalog(ctx context.Context, input Input, options catalog.ReadOptions) (*catalog.Table, error) {
	if !input.Given() {
		return nil, nil
	}
	content, closeFile, err := input.Open()
	if err != nil {
		return nil, err
	}
	defer closeFile()
	return catalog.ReadWith(ctx, input.String(), content, options)
}

// ReadCatalog reads the catalog that goes with a workload.
func (r *Reader) ReadCatalog(ctx context.Context, input Input) (*catalog.Table, error) {
	return ReadCatalog(ctx, input, catalog.ReadOptions{Encoding: r.Format.Encoding, Warn: r.Log.Warn})
}

// Over returns the hints with a catalog's columns among those that are Known. Where the user
// gave one of them another type, the catalog still says how it is spelled and if it may be NULL.
func (h Hints) Over(ofCatalog core.Space) Hints {
	known := slices.Clone(ofCatalog)
	for _, axis := range h.Known {
		k := known.Index(axis.Name)
		if k < 0 {
			known = append(known, axis)
			continue
		}
		axis.Name = known[k].Name
		axis.Nullable = known[k].Nullable
		known[k] = axis
	}
	h.Known = known
	return h
}

// WarnOutsideCatalog tells of the named columns that a catalog lacks, if there is a catalog.
func (r *Reader) WarnOutsideCatalog(table *catalog.Table, names []string) {
	if table == nil {
		return
	}
	known := postgres.KnownColumns(table)
	lacking := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return known.Index(name) >= 0 })
	if len(lacking) > 0 {
		r.Log.Warnf("the catalog of %q lacks %s, whose types are therefore guessed; "+
			"check that it is the right table's", table.Name, words.SomeOf(lacking))
	}
}
