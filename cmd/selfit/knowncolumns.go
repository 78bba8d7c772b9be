package main

import (
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// overrideColumns returns the known columns with other types for some.
func overrideColumns(known core.Space, types ...core.Axis) core.Space {
	known = slices.Clone(known)
	for _, axis := range types {
		k := known.Index(axis.Name)
		if k < 0 {
			known = append(known, axis)
			continue
		}
		axis.Name, axis.Nullable = known[k].Name, known[k].Nullable
		known[k] = axis
	}
	return known
}
