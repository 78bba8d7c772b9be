package conformance

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/decomposition"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// guarded is a family whose calls can neither take the suite down nor return
// something of the wrong size. It passes on copies of the arguments, so that a
// family which writes to them fails one check and does not spoil the rest.
type guarded struct {
	raw   core.RangeFamily
	watch *watchdog
	space core.Space
	count int
}

func readGuarded(
	ctx context.Context, w *watchdog, kind core.Kind, records core.Records, options core.ReadOptions,
) (*guarded, error) {
	options.Space = slices.Clone(options.Space)
	return call(ctx, w, "Read", func() (*guarded, error) {
		want := records.Len()
		if skip := options.Skip; skip != nil {
			options.Skip = func(e *core.RangeError) {
				want--
				skip(e)
			}
		}
		family, err := kind.Read(ctx, records, options)
		if err != nil {
			return nil, err
		}
		if family == nil {
			return nil, broken("Read returned neither a family nor an error")
		}
		g := &guarded{raw: family, watch: w, space: slices.Clone(family.Space()), count: family.Len()}
		if g.count != want {
			return nil, broken("Len is %d for %d records that were not skipped", g.count, want)
		}
		return g, soundSpace(g.space)
	})
}

func (g *guarded) Space() core.Space { return g.space }
func (g *guarded) Len() int          { return g.count }

func (g *guarded) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	list := slices.Clone(ranges)
	batch := clonePoints(points)
	inside, err := call(ctx, g.watch, "Contains", func() (*core.BitMatrix, error) {
		return g.raw.Contains(ctx, list, batch)
	})
	if err != nil {
		return nil, err
	}
	rows := validate.Count(ranges, g.count)
	if inside == nil {
		return nil, broken("Contains returned neither a matrix nor an error")
	}
	if inside.Ranges() != rows || inside.Points() != points.Len() {
		return nil, broken("Contains returned a matrix of %d by %d for %d ranges and %d points",
			inside.Ranges(), inside.Points(), rows, points.Len())
	}
	return inside, nil
}

func (g *guarded) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	list := slices.Clone(draws)
	samples, err := call(ctx, g.watch, "Sample", func() ([]core.Points, error) { return g.raw.Sample(ctx, list, seed) })
	if err != nil {
		return nil, err
	}
	if len(samples) != len(draws) {
		return nil, broken("Sample returned %d answers to %d draws", len(samples), len(draws))
	}
	for d, points := range samples {
		if err := g.wellFormed("Sample", points); err != nil {
			return nil, err
		}
		if points.Len() > draws[d].Count {
			return nil, broken("Sample returned %d points for a draw of %d", points.Len(), draws[d].Count)
		}
	}
	return samples, nil
}

func (g *guarded) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	query.Weights = slices.Clone(query.Weights)
	query.Hints = clonePoints(query.Hints)
	answer, err := call(ctx, g.watch, "Deepest", func() (core.DepthAnswer, error) { return g.raw.Deepest(ctx, query) })
	if err != nil {
		return answer, err
	}
	if len(answer.Point) != len(g.space) {
		return answer, broken("Deepest returned a point of %d coordinates in a space of %d", len(answer.Point), len(g.space))
	}
	return answer, g.wellFormed("Deepest", answer.Others)
}

func (g *guarded) wellFormed(method string, points core.Points) error {
	if len(points.Coords) > 0 && (points.Dim != len(g.space) || points.Dim == 0 || len(points.Coords)%points.Dim != 0) {
		return broken("%s returned %d coordinates with Dim %d in a space of %d",
			method, len(points.Coords), points.Dim, len(g.space))
	}
	return nil
}

func (g *guarded) cutLine(
	ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int,
) ([]core.Span, error) {
	cutter, _ := core.As[core.LineCutter](g.raw)
	ranges, point = slices.Clone(ranges), slices.Clone(point)
	return call(ctx, g.watch, "CutLine", func() ([]core.Span, error) {
		return cutter.CutLine(ctx, dst, ranges, point, axis)
	})
}

// classifyBox returns the side of each listed range.
func (g *guarded) classifyBox(ctx context.Context, ranges []int, box []core.Interval) ([]core.Side, error) {
	const unset = core.Side(255)
	classifier, _ := core.As[core.BoxClassifier](g.raw)
	ranges, box = slices.Clone(ranges), slices.Clone(box)
	return call(ctx, g.watch, "ClassifyBox", func() ([]core.Side, error) {
		sides := slices.Repeat([]core.Side{unset}, len(ranges))
		if err := classifier.ClassifyBox(ctx, sides, ranges, box); err != nil {
			return nil, err
		}
		if r := slices.IndexFunc(sides, func(side core.Side) bool { return side > core.Outside }); r >= 0 {
			return nil, broken("ClassifyBox did not set dst[%d] to Crossing, Inside or Outside", r)
		}
		return sides, nil
	})
}

// Unwrap lets [core.As] find the family's [core.Decomposer], behind the same guard.
func (g *guarded) Unwrap() core.Membership {
	if raw, ok := core.As[core.Decomposer](g.raw); ok {
		return guardedDecomposer{g, g.watch, raw}
	}
	return struct{ core.Membership }{g} // which has no Unwrap, so the search ends
}

type guardedDecomposer struct {
	core.Membership
	watch *watchdog
	raw   core.Decomposer
}

func (g guardedDecomposer) Decompose(ctx context.Context, ranges []int) ([]core.Decomposition, error) {
	list := slices.Clone(ranges)
	all, err := call(ctx, g.watch, "Decompose", func() ([]core.Decomposition, error) { return g.raw.Decompose(ctx, list) })
	if err != nil {
		return nil, err
	}
	if want := validate.Count(ranges, g.Len()); len(all) != want {
		return nil, broken("Decompose returned %d answers for %d ranges", len(all), want)
	}
	for r, i := range validate.Listed(ranges, g.Len()) {
		if err := decomposition.Check(all[r], len(g.Space())); err != nil {
			return nil, broken("Decompose is malformed for range %d: %w", i, err)
		}
	}
	return all, nil
}

func (g *guarded) containsExactly(
	ctx context.Context, points core.Points, pairs []core.Pair,
) ([]core.ExactAnswer, error) {
	tester, _ := core.As[core.ExactTester](g.raw)
	points, pairs = clonePoints(points), slices.Clone(pairs)
	answers, err := call(ctx, g.watch, "ContainsExactly", func() ([]core.ExactAnswer, error) {
		return tester.ContainsExactly(ctx, points, pairs)
	})
	if err == nil && len(answers) != len(pairs) {
		return nil, broken("ContainsExactly returned %d answers for %d pairs", len(answers), len(pairs))
	}
	return answers, err
}

func (g *guarded) cutsLines() bool {
	_, ok := core.As[core.LineCutter](g.raw)
	return ok
}

func (g *guarded) classifiesBoxes() bool {
	_, ok := core.As[core.BoxClassifier](g.raw)
	return ok
}

func clonePoints(points core.Points) core.Points {
	return core.Points{Dim: points.Dim, Coords: slices.Clone(points.Coords)}
}
