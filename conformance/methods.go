package conformance

import (
	"context"

	"github.com/selfit-dev/selfit/core"
)

// arguments is one of everything that a method takes.
type arguments struct {
	ranges []int
	points core.Points
	draws  []core.Draw
	query  core.DepthQuery
	point  []float64
	box    []core.Interval
	pairs  []core.Pair
}

// arguments returns fresh values that depend on the trial alone.
func (t trial) arguments() arguments {
	a := arguments{ranges: t.random().Perm(t.family.count), points: clonePoints(t.points)}
	for _, r := range a.ranges {
		a.draws = append(a.draws, core.Draw{Range: r, Count: 2})
	}
	a.query = t.weighed(t.random(), mixed, core.DepthQuery{Effort: searchEffort, Prove: true}).query
	a.query.Hints = clonePoints(t.points.Slice(0, min(40, t.points.Len())))
	a.point = evenPoints(t.space(), t.random(), 1).Coords
	a.box = boxFrom(t.space(), a.point, t.random())
	a.pairs = t.pairs()
	return a
}

// method calls a family with no guard and no copying, and returns its answer.
type method struct {
	name string
	call func(context.Context, arguments) (any, error)
}

func (t trial) methods() []method {
	family := t.family.raw
	all := []method{
		{"Contains", func(ctx context.Context, a arguments) (any, error) { return family.Contains(ctx, a.ranges, a.points) }},
		{"Sample", func(ctx context.Context, a arguments) (any, error) { return family.Sample(ctx, a.draws, a.query.Seed) }},
		{"Deepest", func(ctx context.Context, a arguments) (any, error) { return family.Deepest(ctx, a.query) }},
	}
	if cutter, ok := core.As[core.LineCutter](family); ok && len(t.space()) > 0 {
		all = append(all, method{"CutLine", func(ctx context.Context, a arguments) (any, error) {
			return cutter.CutLine(ctx, nil, a.ranges, a.point, 0)
		}})
	}
	if classifier, ok := core.As[core.BoxClassifier](family); ok {
		all = append(all, method{"ClassifyBox", func(ctx context.Context, a arguments) (any, error) {
			sides := make([]core.Side, len(a.ranges))
			return sides, classifier.ClassifyBox(ctx, sides, a.ranges, a.box)
		}})
	}
	if decomposer, ok := core.As[core.Decomposer](family); ok {
		all = append(all, method{"Decompose", func(ctx context.Context, a arguments) (any, error) {
			return decomposer.Decompose(ctx, a.ranges)
		}})
	}
	if tester, ok := core.As[core.ExactTester](family); ok {
		all = append(all, method{"ContainsExactly", func(ctx context.Context, a arguments) (any, error) {
			return tester.ContainsExactly(ctx, a.points, a.pairs)
		}})
	}
	return all
}

func (t trial) ask(ctx context.Context, m method, a arguments) (any, error) {
	return call(ctx, t.family.watch, m.name, func() (any, error) { return m.call(ctx, a) })
}
