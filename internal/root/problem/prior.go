package problem

import (
	"context"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/prior"
)

// WithPrior returns a reading of the workload that can hold a prior's columns and values. Like
// statistics, a prior only widens guessed types, and so cannot make a contradiction.
func (p *Problem) WithPrior(ctx context.Context, given *prior.Prior) (*Problem, error) {
	_, ofTable := core.As[core.Decomposer](p.Family)
	suited, err := given.Suit(p.Family.Space(), ofTable, p.log)
	if err != nil {
		return nil, err
	}
	if ofTable {
		if p, err = p.widenFor(ctx, suited.Columns()); err != nil {
			return nil, err
		}
	}
	s := *p.source
	s.prior = suited
	if p, err = s.pose(ctx, p.plain, p.revised); err != nil {
		return nil, err
	}
	if outside := suited.Outside(p.Family.Space()); outside > 0 {
		p.log.Warnf("%s: leaving out %.3g%% of the prior, whose values are missing or outside the workload's domain",
			suited.Name, 100*outside)
	}
	return p, nil
}

// SetPrior puts the user's prior, if there is one, into the settings for some reading of the workload.
func (s *source) SetPrior(ctx context.Context, posed core.Problem, settings *core.Settings) (err error) {
	if s.prior != nil {
		settings.Prior, err = s.prior.Locate(ctx, posed, *settings)
	}
	return err
}
