package conformance

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"
	"sync"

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
	return all
}

func (t trial) ask(ctx context.Context, m method, a arguments) (any, error) {
	return call(ctx, t.family.watch, m.name, func() (any, error) { return m.call(ctx, a) })
}

func (s *suite) checkInputsUntouched(ctx context.Context) error {
	return s.holdEverywhere(ctx, func(ctx context.Context, t trial) error {
		for _, m := range t.methods() {
			a := t.arguments()
			answer, err := t.ask(ctx, m, a)
			if err != nil {
				return err
			}
			if !reflect.DeepEqual(a, t.arguments()) {
				return broken("%s changed its arguments", m.name)
			}
			if deepest, ok := answer.(core.DepthAnswer); ok && sharesStorage(deepest, a.query.Hints) {
				return broken("Deepest returned a point that shares its storage with the hints; return a copy")
			}
		}
		space, err := call(ctx, s.watch, "Space", func() (core.Space, error) { return t.family.raw.Space(), nil })
		if err == nil && !sameSpace(space, t.space()) {
			return broken("Space changed to %s", describeSpace(space))
		}
		return err
	})
}

// sharesStorage overwrites the hints, and reports whether the answer changed.
func sharesStorage(answer core.DepthAnswer, hints core.Points) bool {
	const mark = -math.MaxFloat32
	for i := range hints.Coords {
		hints.Coords[i] = mark
	}
	return slices.Contains(answer.Point, mark) || slices.Contains(answer.Others.Coords, mark)
}

// checkConcurrency has each goroutine put its own questions to a family that has
// just been read, so that whatever it builds on first use is contended too.
func (s *suite) checkConcurrency(ctx context.Context) error {
	const callers, rounds = 4, 3
	alone := s.probed(ctx)
	shared, err := s.open(ctx, alone.records.rows, s.read)
	if err != nil {
		return err
	}
	questions := make([]arguments, callers)
	answers := make([][]any, callers)
	for c := range callers {
		t := alone
		t.seed += uint64(c)
		t.points = gatherPoints(t.points, pick(t.random(), upTo(t.points.Len()), 100))
		questions[c] = t.arguments()
		for _, m := range alone.methods() {
			answer, err := alone.ask(ctx, m, t.arguments())
			if err != nil {
				return t.blame(err)
			}
			answers[c] = append(answers[c], answer)
		}
	}
	failures := make([]error, callers)
	var group sync.WaitGroup
	for c := range callers {
		group.Go(func() {
			for k, m := range shared.methods() {
				for range rounds {
					answer, err := shared.ask(ctx, m, questions[c])
					if err == nil && !reflect.DeepEqual(answer, answers[c][k]) {
						err = broken("%s gave another answer among %d concurrent callers than it gave alone", m.name, callers)
					}
					if failures[c] = err; err != nil {
						return
					}
				}
			}
		})
	}
	group.Wait()
	return shared.blame(cmp.Or(failures...))
}
