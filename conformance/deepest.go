package conformance

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// weigher draws the weight of one range.
type weigher func(*rand.Rand) float64

func mixed(rng *rand.Rand) float64    { return 2*rng.Float64() - 1 }
func negative(rng *rand.Rand) float64 { return -rng.Float64() - 0.01 }
func zero(*rand.Rand) float64         { return 0 }

// tied weights make many cells equally deep.
func tied(rng *rand.Rand) float64 { return float64(rng.IntN(4) - 1) }

// sparse weights leave so few ranges that a proof is likely to finish.
func sparse(rng *rand.Rand) float64 {
	if rng.IntN(6) > 0 {
		return 0
	}
	return mixed(rng)
}

// tiny weights are of the size that a fit of a million ranges has.
func tiny(rng *rand.Rand) float64 { return mixed(rng) * math.Pow(10, -7-6*rng.Float64()) }

var (
	search = core.DepthQuery{Effort: searchEffort}
	proof  = core.DepthQuery{Effort: proofEffort, Prove: true}
)

// weighed returns the trial with a query for Deepest.
func (t trial) weighed(rng *rand.Rand, weigh weigher, query core.DepthQuery) trial {
	query.Weights = make([]float64, t.family.count)
	for r := range query.Weights {
		query.Weights[r] = weigh(rng)
	}
	query.Seed = rng.Uint64N(1000)
	t.query = query
	return t
}

// holdForQueries checks a property in every space, for each query under each
// kind of weights.
func (s *suite) holdForQueries(
	ctx context.Context, purpose string, p property, weighers []weigher, queries ...core.DepthQuery,
) error {
	rng := s.random(purpose)
	return s.eachSpace(ctx, func(t trial) error {
		for _, weigh := range weighers {
			for _, query := range queries {
				if err := s.hold(ctx, t.weighed(rng, weigh, query), p); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (s *suite) checkDeepestDepth(ctx context.Context) error {
	return s.holdForQueries(ctx, "depth", func(ctx context.Context, t trial) error {
		answer, err := t.family.Deepest(ctx, t.query)
		if err != nil {
			return err
		}
		return t.checkDepth(ctx, answer)
	}, []weigher{mixed, tied, tiny}, search, proof)
}

func (s *suite) checkDeepestBound(ctx context.Context) error {
	proves, err := s.proves(ctx)
	if err != nil {
		return err
	}
	if !proves && !s.base.family.classifiesBoxes() {
		return skip("the family only searches, so it has no bound to beat")
	}
	slack := proof
	slack.Slack = 0.5
	return s.holdForQueries(ctx, "bound", func(ctx context.Context, t trial) error {
		answer, err := t.family.Deepest(ctx, t.query)
		if err != nil {
			return err
		}
		if t.query.Prove && math.IsInf(answer.Bound, 1) && t.family.classifiesBoxes() {
			return broken("Deepest returned no finite bound when asked to prove, although the family classifies boxes")
		}
		// The family's own search is the likeliest to beat its proof.
		query := t.query
		query.Oracle = core.OracleSearch
		query.Prove = false
		query.Effort = searchEffort
		query.Seed++
		searched, err := t.family.Deepest(ctx, query)
		if err != nil {
			return err
		}
		t.points = t.pointsWith(searched)
		return t.checkBound(ctx, answer)
	}, []weigher{mixed, tied, tiny, sparse, sparse}, proof, slack)
}

// proves reports whether the family gives finite bounds when asked to.
func (s *suite) proves(ctx context.Context) (bool, error) {
	t := s.base.weighed(s.random("proves"), mixed, proof)
	answer, err := t.family.Deepest(ctx, t.query)
	return !math.IsInf(answer.Bound, 1), t.withInput(err)
}

func (s *suite) checkDeepestFinds(ctx context.Context) error {
	longSearch := core.DepthQuery{Effort: proofEffort}
	return s.holdForQueries(ctx, "finds", deepEnough, []weigher{mixed, negative, sparse}, longSearch)
}

func (s *suite) checkDeepestHints(ctx context.Context) error {
	return s.holdForQueries(ctx, "hints", usesHints, []weigher{mixed, tied},
		core.DepthQuery{Effort: 1},
		core.DepthQuery{Effort: 1, Prove: true},
		core.DepthQuery{Effort: 1, Oracle: core.OracleSampled},
		search)
}

func (s *suite) checkDeepestRepeatable(ctx context.Context) error {
	return s.holdForQueries(ctx, "repeatable", func(ctx context.Context, t trial) error {
		return repeatable("Deepest", func() (core.DepthAnswer, error) {
			answer, err := t.family.Deepest(ctx, t.query)
			// The caller owns the points, so spoiling them must not change the next ones.
			kept := answer
			kept.Point = slices.Clone(answer.Point)
			kept.Others = clonePoints(answer.Others)
			clear(answer.Point)
			clear(answer.Others.Coords)
			return kept, err
		})
	}, []weigher{tied}, search, proof)
}

func (s *suite) checkDeepestOracles(ctx context.Context) error {
	proves, err := s.proves(ctx)
	if err != nil {
		return err
	}
	var queries []core.DepthQuery
	for _, oracle := range []core.Oracle{core.OracleExact, core.OracleSampled, core.OracleSearch} {
		for _, prove := range []bool{false, true} {
			queries = append(queries, core.DepthQuery{Oracle: oracle, Effort: searchEffort, Prove: prove})
		}
	}
	return s.holdForQueries(ctx, "oracles", func(ctx context.Context, t trial) error {
		answer, err := t.family.Deepest(ctx, t.query)
		exact := t.query.Oracle == core.OracleExact
		if exact && !proves && errors.Is(err, errRefused) {
			return nil // it has no proofs, and says so
		}
		if err != nil {
			return err
		}
		if exact && t.family.classifiesBoxes() && math.IsInf(answer.Bound, 1) {
			return broken("Deepest returned no finite bound for OracleExact, although the family classifies boxes")
		}
		return t.sound(ctx, answer)
	}, []weigher{mixed}, queries...)
}

// checkDeepestEffort stops proofs at each stage: what is left must still be true.
func (s *suite) checkDeepestEffort(ctx context.Context) error {
	queries := []core.DepthQuery{{Effort: 1}}
	for _, effort := range []int64{1, 50, 1000, 10_000} {
		queries = append(queries, core.DepthQuery{Effort: effort, Prove: true})
	}
	return s.holdForQueries(ctx, "effort", soundAnswer, []weigher{mixed, tied}, queries...)
}

// checkDefaultEffort compares an Effort of 0 with the one that it stands for. Such a
// call may take a second, so there are few, and a failure is not shrunk.
func (s *suite) checkDefaultEffort(ctx context.Context) error {
	rng := s.random("default-effort")
	trials := []trial{s.probed(ctx).weighed(rng, mixed, core.DepthQuery{})}
	// Only a proof that is known to finish early is given so much effort.
	short := s.probed(ctx).weighed(rng, sparse, proof)
	answer, err := short.family.Deepest(ctx, short.query)
	if err != nil {
		return short.withInput(err)
	}
	if answer.Bound-answer.Depth <= short.rounding() {
		trials = append(trials, short)
	}
	for _, t := range trials {
		t.query.Effort = core.DefaultEffort
		want, err := t.family.Deepest(ctx, t.query)
		if err != nil {
			return t.withInput(err)
		}
		t.query.Effort = 0
		got, err := t.family.Deepest(ctx, t.query)
		if err == nil && !reflect.DeepEqual(got, want) {
			err = broken("Deepest gave depth %v and bound %v at %s for Effort 0, "+
				"but %v and %v at %s for core.DefaultEffort, which 0 stands for",
				got.Depth, got.Bound, show(got.Point), want.Depth, want.Bound, show(want.Point))
		}
		if err != nil {
			return t.withInput(err)
		}
	}
	return nil
}

func (s *suite) checkZeroWeights(ctx context.Context) error {
	return s.holdForQueries(ctx, "zero", soundAnswer, []weigher{zero, sparse}, search, proof)
}

func (s *suite) checkNegativeWeights(ctx context.Context) error {
	return s.holdForQueries(ctx, "negative", soundAnswer, []weigher{negative}, search, proof)
}
