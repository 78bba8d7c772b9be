package halfspace

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// The rounded sum that decides membership at a point is the exact sum for a normal
// that is off by a few last bits. So each point has the depth of a true cell of a
// slightly tilted arrangement, and that cell is a single point or has an edge on a
// line where planes meet. The sweeper reaches those lines by solving one plane at a
// time for one coordinate, in arithmetic that covers every such tilt at once.

// flat is where some chosen planes meet, with the other planes as they cut it.
type flat struct {
	free   []int // the coordinates that are not yet solved for
	planes []int // those that may cut the flat within the domain
	// forms has normal · x - offset for each of those planes: a factor for each free
	// coordinate, and then a constant.
	forms []interval

	depth  float64 // the weight that is known all over the flat, apart from the chosen planes
	beside float64 // what the chosen planes add at the best side of each
	on     float64 // what they add on the flat itself
}

func (f *flat) form(k int) []interval {
	size := len(f.free) + 1
	return f.forms[k*size : (k+1)*size]
}

// choice is a plane, and the coordinate that it was solved for.
type choice struct{ plane, solved int }

type sweeper struct {
	*hyperplanes
	box    []interval // the domain
	flats  []flat     // by the number of chosen planes
	ratios []interval
	chosen []choice

	pass       sweep.Pass
	steps      int64 // left for this boundary
	line       sweep.Line
	stretches  []sweep.Stretch
	candidates []sweep.Candidate
}

// sweepers returns a maker of sweepers, for boundaries that take so many steps on
// average.
func (h *hyperplanes) sweepers(steps int64) func() sweep.Sweeper {
	dim := len(h.axes)
	whole := flat{depth: h.base}
	var box []interval
	for c := range dim {
		whole.free = append(whole.free, c)
		box = append(box, enclosing(h.domain[c]))
	}
	for k, plane := range h.planes {
		whole.planes = append(whole.planes, k)
		whole.forms = append(plane.appendFactors(whole.forms), interval{mid: -plane.offset})
	}
	return func() sweep.Sweeper {
		t := &sweeper{hyperplanes: h, box: box, flats: make([]flat, dim)}
		t.flats[0] = whole
		return func(ctx context.Context, boundary int, pass sweep.Pass) ([]sweep.Candidate, error) {
			t.pass = pass
			t.candidates = nil
			// The first boundaries have more than their share, and planes that meet
			// in degenerate ways have their lines swept more than once.
			t.steps = spareStepFactor*int64(dim)*steps + spareSteps
			if dim == 1 {
				t.sweepLine(&whole)
				return t.candidates, nil
			}
			err := t.choose(ctx, boundary)
			return t.candidates, err
		}
	}
}

// choose visits the flat in which the current one meets its k-th plane, and the
// flats within that.
func (t *sweeper) choose(ctx context.Context, k int) error {
	outer, inner := &t.flats[len(t.chosen)], &t.flats[len(t.chosen)+1]
	own := outer.planes[k]
	column := t.pivot(outer, outer.form(k))
	t.chosen = append(t.chosen, choice{own, outer.free[column]})
	defer func() { t.chosen = t.chosen[:len(t.chosen)-1] }()

	t.eliminate(inner, outer, k, column)
	if len(inner.free) == 1 {
		t.sweepLine(inner)
		return nil
	}
	bound, ordered := t.simplify(inner)
	if bound <= t.pass.Floor {
		return nil
	}
	// With no plane left the bound is the flat's depth. With no steps left it has to do.
	if len(inner.planes) == 0 || t.steps < 0 {
		t.report(bound, -1, core.Interval{})
		return nil
	}
	for next, plane := range inner.planes {
		// Choosing planes in rising order visits each set of them only once.
		if plane > own || !ordered {
			if err := t.choose(ctx, next); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// pivot picks the free coordinate that moves a form most, or -1 if rounding leaves
// it uncertain that any does.
func (t *sweeper) pivot(f *flat, form []interval) int {
	best, most := -1, 0.0
	for column, c := range f.free {
		divisibility := form[column].divisibility()
		if effect := divisibility * t.widths[c]; divisibility > 0 && (best < 0 || effect > most) {
			best, most = column, effect
		}
	}
	return best
}

// eliminate solves the k-th plane of the outer flat for a column, and puts the
// result into the other planes.
func (t *sweeper) eliminate(inner, outer *flat, k, column int) {
	own, solved := &t.planes[outer.planes[k]], outer.form(k)
	t.ratios = t.ratios[:0]
	for _, factor := range solved {
		t.ratios = append(t.ratios, factor.over(solved[column]))
	}
	free := slices.Delete(append(inner.free[:0], outer.free...), column, column+1)
	planes, forms, depth := inner.planes[:0], inner.forms[:0], outer.depth
	for m, index := range outer.planes {
		switch plane := &t.planes[index]; {
		case plane.direction != own.direction:
			form := outer.form(m)
			for c, factor := range form {
				if c != column {
					forms = append(forms, factor.minusProduct(form[column], t.ratios[c]))
				}
			}
			planes = append(planes, index)
		case plane.offset < own.offset: // a parallel plane has the whole flat on one side
			depth += plane.above
		case plane.offset > own.offset:
			depth += plane.below
		}
	}
	*inner = flat{
		free:   free,
		planes: planes,
		forms:  forms,
		depth:  depth,
		beside: outer.beside + own.best(t.pass),
		on:     outer.on + own.on,
	}
	t.steps -= int64(len(outer.planes) * len(free))
}

// simplify removes the planes that miss the flat or cannot be solved on it, and
// returns a bound on its depth. It also reports whether the rest may still be chosen only in
// rising order. They may not once an unsolvable plane that is not exactly parallel has gone,
// because that changes which of the others shape a cell.
func (t *sweeper) simplify(f *flat) (bound float64, ordered bool) {
	kept := 0
	ordered = true
	for k, index := range f.planes {
		plane, form := &t.planes[index], f.form(k)
		value := form[len(f.free)] // of the form, anywhere in the domain
		for column, c := range f.free {
			value = value.minusProduct(form[column], t.box[c].negated())
		}
		switch {
		case value.positive():
			f.depth += plane.above
		case value.negative() && plane.wall: // the flat is outside the domain
			return math.Inf(-1), true
		case value.negative():
			f.depth += plane.below
		case t.pivot(f, form) < 0:
			f.depth += t.weighParallel(plane, form[len(f.free)])
			if slices.ContainsFunc(form[:len(f.free)], func(factor interval) bool { return !factor.zero() }) {
				ordered = false
			}
		default:
			bound += plane.best(t.pass)
			f.planes[kept] = index
			copy(f.form(kept), form)
			kept++
		}
	}
	f.planes = f.planes[:kept]
	return f.depth + f.beside + bound, ordered
}

// weighParallel weighs a plane that is all but parallel to a flat, at a constant distance.
// Only far away could its side change, which matters to proofs alone.
func (t *sweeper) weighParallel(plane *hyperplane, constant interval) float64 {
	if t.pass.Pessimistic {
		return plane.at(constant, t.pass)
	}
	return plane.uncertain(t.pass)
}

// at weighs a plane where its form has the given value.
func (h *hyperplane) at(value interval, pass sweep.Pass) float64 {
	switch {
	case value.positive():
		return h.above
	case value.negative():
		return h.below
	}
	return h.uncertain(pass)
}

// report records a stretch of the current flat along a coordinate, or with -1 the
// whole flat.
func (t *sweeper) report(depth float64, along int, places core.Interval) {
	thin := false
	if along >= 0 {
		size := min(math.Abs(places.Min), math.Abs(places.Max))
		thin = places.Max-places.Min <= thinRelative*size+thinShare*t.widths[along]
	}
	t.candidates = append(t.candidates, sweep.Candidate{
		Site:  site{hyperplanes: t.hyperplanes, chosen: slices.Clone(t.chosen), along: along, places: places},
		Depth: depth,
		Thin:  thin,
	})
	if !t.pass.All {
		t.pass.Floor = depth
	}
}
