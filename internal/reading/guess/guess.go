// Package guess describes what a family had to assume about a table in order to
// read a workload, so that no proof rests on it unseen.
package guess

import "github.com/selfit-dev/selfit/core"

// Guess is an assumption about one column that could make true labels look
// contradictory.
type Guess struct {
	Column string
	// Assumption completes "The bound assumes that …", and ends with the cure.
	Assumption string
	// Instead, if set, is another type that suits the workload, for
	// [core.ReadOptions.Known].
	Instead *core.Axis
	// Widens says that every table of the guessed type is also one of the other.
	Widens bool
}

// Guesser is a family that may have guessed.
type Guesser interface {
	Guesses() []Guess
}

// Column returns the definition of a column of which only the type is known.
func Column(name string, t core.Type, subtype core.Subtype) core.Axis {
	return core.Axis{Name: name, Type: t, Subtype: subtype, Domain: core.Everything(), Nullable: true}
}

// TypeName is what --type calls an axis's type.
func TypeName(axis *core.Axis) string {
	if axis.Subtype != 0 {
		return axis.Subtype.String()
	}
	return axis.Type.String()
}

// Unseen is a category that a query names, and a model has never seen.
type Unseen struct {
	Axis int
	Name string
}

// UnseenLister is a family that reads queries on categories.
type UnseenLister interface {
	// Unseen lists the unseen categories that range i names, in order and once each.
	Unseen(i int) []Unseen
}
