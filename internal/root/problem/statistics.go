package problem

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/model"
)

// Statistics is what a planner knows of a table's columns.
type Statistics struct {
	Columns []model.Statistics
	// Name is that of their file, for messages.
	Name string
	// Asked says that the user gave them for this fit. Others only came with a catalog, and
	// need not suit the workload.
	Asked bool
}

// WithStatistics returns a reading of the workload that can hold the statistics' values, and
// the statistics to fit it with. It only widens guessed types, so that the statistics cannot
// make a contradiction.
func (p *Problem) WithStatistics(ctx context.Context, statistics Statistics) (*Problem, []model.Statistics, error) {
	if len(statistics.Columns) == 0 {
		return p, nil, nil
	}
	_, hasDensity := core.As[core.Decomposer](p.Family)
	switch {
	case !hasDensity && !statistics.Asked:
		return p, nil, nil
	case !hasDensity:
		return nil, nil, fmt.Errorf("--stats shapes the density, which the family %s does not have; leave it out",
			p.Kind.Name)
	case statistics.Asked:
		if err := p.checkDescribed(statistics); err != nil {
			return nil, nil, err
		}
	}
	p, err := p.widenFor(ctx, statistics.Columns)
	if err != nil {
		return nil, nil, err
	}
	if err := model.CheckStatistics(p.Family.Space(), statistics.Columns); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", statistics.Name, err)
	}
	return p, statistics.Columns, nil
}

// checkDescribed warns of the workload's columns that the statistics lack, and fails if that is all.
func (p *Problem) checkDescribed(statistics Statistics) error {
	var described core.Space
	for _, s := range statistics.Columns {
		described = append(described, core.Axis{Name: s.Column})
	}
	named := p.Family.Space().Visible().Names()
	lacking := slices.DeleteFunc(slices.Clone(named), func(column string) bool { return described.Index(column) >= 0 })
	if len(lacking) == len(named) {
		return fmt.Errorf("%s describes the columns %s, but the workload has %s; "+
			"give the statistics of the workload's table",
			statistics.Name, words.SomeOf(described.Names()), words.SomeOf(named))
	}
	if len(lacking) > 0 {
		p.log.Warnf("%s has no statistics for %s; check that it is the right table's",
			statistics.Name, words.SomeOf(lacking))
	}
	return nil
}

// widenFor allows fractions, times of day and NULL in the columns where the statistics show them.
func (p *Problem) widenFor(ctx context.Context, statistics []model.Statistics) (*Problem, error) {
	space := p.Family.Space()
	var (
		finer    []assumption
		nullable []string
	)
	for _, s := range statistics {
		j := space.Index(s.Column)
		if j < 0 {
			continue
		}
		axis := &space[j]
		if axis.Type == core.Integer && s.Type == core.Real || axis.Type == core.Date && s.Type == core.Timestamp {
			instead := guess.Column(axis.Name, s.Type, s.Subtype)
			finer = append(finer, assumption{Guess: guess.Guess{Column: axis.Name, Instead: &instead, Widens: true}})
		}
		if s.NullShare > 0 && !axis.Nullable {
			nullable = append(nullable, s.Column)
		}
	}
	if finer == nil && nullable == nil {
		return p, nil
	}
	// These NULLs are known, as if the user had named them, so every later reading has them too.
	s := *p.source
	s.options.Nullable = slices.Concat(s.options.Nullable, nullable)
	return s.revise(ctx, slices.Concat(p.revised, finer))
}
