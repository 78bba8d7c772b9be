package conformance

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// trial is the input of a property: everything that a counterexample shows.
type trial struct {
	records selection
	family  *guarded
	points  core.Points
	// query is for Deepest, and has no Weights in other trials.
	query core.DepthQuery
	seed  uint64
}

// property returns a violation if the family breaks a promise on the trial. It
// must accept any number of ranges and points, so that the trial can shrink.
type property func(context.Context, trial) error

func (t trial) space() core.Space { return t.family.space }

// random returns the same stream whenever the trial is run.
func (t trial) random() *rand.Rand { return rand.New(rand.NewPCG(t.seed, 0)) }

// withInput attaches the trial to a violation that has no input yet.
func (t trial) withInput(err error) error {
	if v, ok := errors.AsType[*violation](err); ok && v.input == "" {
		v.input = t.describe()
	}
	return err
}

// hold checks a property, and on failure reports the smallest trial that it can
// find to break the same rule.
func (s *suite) hold(ctx context.Context, t trial, p property) error {
	err := p(ctx, t)
	first, ok := errors.AsType[*violation](err)
	if !ok {
		return err
	}
	attempts := 0
	spent := func() bool { return attempts >= mostAttempts || ctx.Err() != nil || s.watch.fatal.Load() != nil }
	// adopt makes a smaller trial the counterexample, if it breaks the same rule.
	adopt := func(smaller trial) bool {
		attempts++
		v, ok := errors.AsType[*violation](p(ctx, smaller))
		if !ok || v.rule != first.rule {
			return false
		}
		t = smaller
		err = v
		return true
	}
	// Fewer points can make room for fewer ranges, so go round twice.
	for range 2 {
		start := t
		shrink(t.records.Len(), spent, func(keep []int) bool {
			smaller, err := s.reopen(ctx, start, gather(start.records.rows, keep))
			smaller.query = start.query
			smaller.seed = start.seed
			if start.query.Weights != nil {
				smaller.query.Weights = gather(start.query.Weights, keep)
			}
			return err == nil && adopt(smaller)
		})
		start = t
		shrink(t.points.Len(), spent, func(keep []int) bool {
			smaller := start
			smaller.points = gatherPoints(start.points, keep)
			return adopt(smaller)
		})
	}
	// Weights of 1 and -1 are the easiest to follow.
	for r := range t.query.Weights {
		if spent() {
			break
		}
		if w := t.query.Weights[r]; w != 0 {
			plainer := t
			plainer.query.Weights = slices.Clone(t.query.Weights)
			plainer.query.Weights[r] = math.Copysign(1, w)
			adopt(plainer)
		}
	}
	return t.withInput(err)
}

// shrink is delta debugging: it drops ever shorter runs of n items for as long as
// fails says that the rest still fail.
func shrink(n int, spent func() bool, fails func(keep []int) bool) {
	keep := upTo(n)
	for run := n; run > 0; run = min(run/2, len(keep)) {
		for start := 0; start < len(keep) && !spent(); {
			rest := slices.Concat(keep[:start], keep[min(start+run, len(keep)):])
			if fails(rest) {
				keep = rest
			} else {
				start += run
			}
		}
	}
}

func gatherPoints(points core.Points, positions []int) core.Points {
	chosen := core.Points{Dim: points.Dim}
	for _, p := range positions {
		chosen.Append(points.At(p))
	}
	return chosen
}
