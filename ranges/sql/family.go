package sql

import (
	"slices"
	"sync"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/internal/reading/guess"
)

// family is a compiled workload. It is also a [core.LineCutter] and a
// [core.BoxClassifier].
type family struct {
	space    core.Space
	formulas []formula
	// ruler has measured the formulas' limits. It may be nil.
	ruler *member.Ruler
	// preferred is the space without the NULLs that no condition asks about. Points
	// go there for as long as they can.
	preferred core.Space
	// unseen has, for each formula, the categories that it names and the space lacks.
	unseen [][]guess.Unseen
	// usages is what the space was inferred from.
	usages usages
	// solvers are built when first needed, since estimates need none.
	solvers func() solvers
}

func newFamily(space core.Space, formulas []formula, all usages) *family {
	f := &family{space: space, formulas: formulas, usages: all, preferred: slices.Clone(space)}
	for j := range f.preferred {
		f.preferred[j].Nullable = false
	}
	for _, u := range all.columns {
		if j := space.Index(u.name); j >= 0 && u.nullTested {
			f.preferred[j].Nullable = space[j].Nullable
		}
	}
	var limits [][]member.Limit
	for i := range formulas {
		limits = formulas[i].appendLimits(limits)
	}
	f.ruler = member.NewRuler(len(space), limits)
	if f.ruler != nil {
		for _, list := range limits {
			f.ruler.Measure(list)
		}
	}
	f.solvers = sync.OnceValue(f.newSolvers)
	return f
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.formulas) }
