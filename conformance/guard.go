package conformance

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/selfit-dev/selfit/core"
)

// watchdog gives up on calls that take too long.
type watchdog struct {
	timeout time.Duration
	// grace is how long a canceled call may go on, in laps of outlasts.
	grace int
	// hang is a call that has not returned.
	hang atomic.Pointer[violation]
}

// watch runs f on a goroutine of its own, and turns a panic or a hang into a
// violation. Once ctx ends it stops waiting, whatever f does.
func watch[R any](ctx context.Context, w *watchdog, method string, f func() (R, error)) (R, error) {
	type outcome struct {
		value R
		err   error
	}
	var none R
	if hang := w.hang.Load(); hang != nil {
		return none, hang // rather than wait again
	}
	done := make(chan outcome, 1)
	go func() {
		result := outcome{err: broken("%s ended its goroutine", method)}
		defer func() {
			if cause := recover(); cause != nil {
				v := broken("%s panicked: %v", method, cause)
				v.stack = panicStack()
				result.err = v
			}
			done <- result
		}()
		result.value, result.err = f()
	}()
	timer := time.NewTimer(w.timeout)
	defer timer.Stop()
	select {
	case result := <-done:
		return result.value, result.err
	case <-ctx.Done():
		return none, ctx.Err()
	case <-timer.C:
		hang := broken("%s did not return within %v", method, w.timeout)
		w.hang.CompareAndSwap(nil, hang)
		return none, hang
	}
}

// panicStack returns the frames nearest to the panic that is being recovered.
func panicStack() string {
	const frames = 4
	lines := strings.Split(strings.TrimSpace(string(debug.Stack())), "\n")
	at := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, "panic(") })
	lines = lines[min(at+2, len(lines)):]
	return "stack:\n  " + strings.Join(lines[:min(2*frames, len(lines))], "\n  ") + "\n"
}

// errRefused marks an error that the family returned, as against a panic, a hang
// or a malformed answer.
var errRefused = errors.New("failed")

// call is watch for a call that has no reason to fail.
func call[R any](ctx context.Context, w *watchdog, method string, f func() (R, error)) (R, error) {
	value, err := watch(ctx, w, method, f)
	if _, crashed := errors.AsType[*violation](err); err != nil && !crashed {
		return value, broken("%s %w: %w", method, errRefused, err)
	}
	return value, err
}

// guarded is a family whose calls can neither take the suite down nor return
// something of the wrong size. It passes on copies of the arguments, so that a
// family which writes to them fails one check and does not spoil the rest.
type guarded struct {
	raw   core.RangeFamily
	watch *watchdog
	space core.Space
	count int
}

func readGuarded(ctx context.Context, w *watchdog, kind core.Kind, records core.Records, options core.ReadOptions) (*guarded, error) {
	options.Space = slices.Clone(options.Space)
	return call(ctx, w, "Read", func() (*guarded, error) {
		family, err := kind.Read(ctx, records, options)
		if err != nil {
			return nil, err
		}
		if family == nil {
			return nil, broken("Read returned neither a family nor an error")
		}
		g := &guarded{raw: family, watch: w, space: slices.Clone(family.Space()), count: family.Len()}
		if g.count != records.Len() {
			return nil, broken("Len is %d for %d records", g.count, records.Len())
		}
		return g, soundSpace(g.space)
	})
}

func (g *guarded) Space() core.Space { return g.space }
func (g *guarded) Len() int          { return g.count }

func (g *guarded) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	list, batch := slices.Clone(ranges), clonePoints(points)
	inside, err := call(ctx, g.watch, "Contains", func() (*core.BitMatrix, error) { return g.raw.Contains(ctx, list, batch) })
	if err != nil {
		return nil, err
	}
	rows := len(ranges)
	if ranges == nil {
		rows = g.count
	}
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
	query.Weights, query.Hints = slices.Clone(query.Weights), clonePoints(query.Hints)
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

func (g *guarded) cutLine(ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int) ([]core.Span, error) {
	cutter, _ := core.As[core.LineCutter](g.raw)
	ranges, point = slices.Clone(ranges), slices.Clone(point)
	return call(ctx, g.watch, "CutLine", func() ([]core.Span, error) { return cutter.CutLine(ctx, dst, ranges, point, axis) })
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
