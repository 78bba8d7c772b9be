package augment

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// AllowNulls returns a kind that can be read in a space with nullable axes. A point
// with missing coordinates is in the ranges that put no limit on those axes, and
// hold the rest of it.
//
// A family that makes axes nullable by itself has its own rules, and keeps them.
func AllowNulls(kind core.Kind) core.Kind {
	read := kind.Read
	kind.Read = func(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
		space := options.Space
		axes := nullableAxes(space)
		if len(axes) == 0 {
			return read(ctx, records, options)
		}
		own, err := read(ctx, records, core.ReadOptions{Columns: options.Columns, Skip: func(*core.RangeError) {}})
		if err == nil && len(nullableAxes(own.Space())) > 0 {
			return read(ctx, records, options)
		}
		options.Space = slices.Clone(space)
		for _, j := range axes {
			options.Space[j].Nullable = false
		}
		inner, err := read(ctx, records, options)
		if err != nil {
			return nil, err
		}
		free, err := probe(ctx, inner, axes)
		if err != nil {
			return nil, err
		}
		f := &withNulls{inner, space, axes, free}
		if decomposer, ok := core.As[core.Decomposer](inner); ok {
			return decomposedNulls{f, decomposer}, nil
		}
		if tester, ok := core.As[core.ExactTester](inner); ok {
			return testedNulls{f, tester}, nil
		}
		return f, nil
	}
	return kind
}

// nullableAxes lists the axes that may be NULL.
func nullableAxes(space core.Space) []int {
	var axes []int
	for j := range space {
		if space[j].Nullable {
			axes = append(axes, j)
		}
	}
	return axes
}

// withNulls is a family in a space with NULLs. It never shows one to the inner family, but puts
// a value in its place, and then takes the point out of the ranges that limit that axis.
type withNulls struct {
	inner    core.RangeFamily
	space    core.Space
	nullable []int
	free     freedom
}

func (f *withNulls) Space() core.Space { return f.space }
func (f *withNulls) Len() int          { return f.inner.Len() }

// standIn returns the value that the inner family sees for a NULL on an axis.
func (f *withNulls) standIn(axis int) float64 { return f.space[axis].Quantile(0.5) }

// filled returns the points with a stand-in for each NULL.
func (f *withNulls) filled(points core.Points) core.Points {
	points.Coords = slices.Clone(points.Coords)
	for p := range points.Len() {
		for _, j := range f.nullable {
			if x := &points.At(p)[j]; *x == core.Null {
				*x = f.standIn(j)
			}
		}
	}
	return points
}

func (f *withNulls) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	if err := cmp.Or(validate.Ranges(f, ranges), validate.Points(f, points)); err != nil {
		return nil, err
	}
	inside, err := checked.Contains(ctx, f.inner, ranges, f.filled(points))
	if err != nil {
		return nil, err
	}
	for _, j := range f.nullable {
		missing := core.NewBitMatrix(1, points.Len())
		for p := range points.Len() {
			if points.At(p)[j] == core.Null {
				missing.Set(0, p)
			}
		}
		for r, i := range validate.Listed(ranges, f.Len()) {
			if f.free[j][i] {
				continue
			}
			row := inside.Row(r)
			for k, word := range missing.Row(0) {
				row[k] &^= word
			}
		}
	}
	return inside, nil
}

func (f *withNulls) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	samples, err := f.inner.Sample(ctx, draws, seed)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(seed, nullStream))
	for k, draw := range draws {
		samples[k].Coords = slices.Clone(samples[k].Coords)
		for p := range samples[k].Len() {
			for _, j := range f.nullable {
				mayBeNull := draw.Range == core.Anywhere || f.free[j][draw.Range]
				if mayBeNull && random.Float64() < nullShare {
					samples[k].At(p)[j] = core.Null
				}
			}
		}
	}
	return samples, nil
}

// pattern is a set of axes that are NULL. Patterns form a tree, in which a child adds one of the
// nullable axes from position next on. With the axes a, b and c, the children of {a} are {a, b}
// and {a, c}, and the only child of {b} is {b, c}.
type pattern struct {
	null []int
	next int
	// weights is zero for the ranges that limit one of those axes.
	weights []float64
	// ceiling is at least the depth of every point with this pattern, or with one below it.
	ceiling float64
}

// Deepest is best-first branch and bound over the patterns. Within one pattern the
// question is the inner family's, with fewer ranges.
func (f *withNulls) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	answer := noAnswer()
	calls := searchCalls
	if proving(q) {
		calls = proofCalls
	}
	if err := f.offerAll(ctx, &answer, q.Weights, f.neighbours(q.Hints)); err != nil {
		return answer, err
	}
	answer.Others = core.Points{} // only the deepest is worth passing on
	inner := q
	inner.Hints = f.filled(q.Hints)
	open := []pattern{{weights: q.Weights, ceiling: positiveSum(q.Weights)}}
	for ; len(open) > 0; calls-- {
		best := open[0]
		// The pattern without NULLs is always searched, since the fit wants the points that it gives.
		cannotImprove := best.null != nil && best.ceiling <= answer.Depth
		if calls == 0 || cannotImprove {
			answer.Bound = max(answer.Bound, best.ceiling)
			break
		}
		inner.Weights = best.weights
		found, err := f.inner.Deepest(ctx, inner)
		if err != nil {
			return answer, err
		}
		points := allPoints(found)
		for p := range points.Len() {
			for _, j := range best.null {
				points.At(p)[j] = core.Null
			}
		}
		if err := f.offerAll(ctx, &answer, q.Weights, points); err != nil {
			return answer, err
		}
		answer.Bound = max(answer.Bound, min(found.Bound, best.ceiling))
		open = append(open[1:], f.extensions(best)...)
		slices.SortStableFunc(open, func(a, b pattern) int { return cmp.Compare(b.ceiling, a.ceiling) })
	}
	answer.Bound = max(answer.Bound, answer.Depth)
	return answer, nil
}

// extensions returns the patterns with one more NULL. One that excludes no further
// range repeats its parent, and is left out.
func (f *withNulls) extensions(parent pattern) []pattern {
	var children []pattern
	for k := parent.next; k < len(f.nullable); k++ {
		j := f.nullable[k]
		weights := slices.Clone(parent.weights)
		for i, free := range f.free[j] {
			if !free {
				weights[i] = 0
			}
		}
		if !slices.Equal(weights, parent.weights) {
			children = append(children, pattern{
				null:    append(slices.Clone(parent.null), j),
				next:    k + 1,
				weights: weights,
				ceiling: positiveSum(weights),
			})
		}
	}
	return children
}

// neighbours returns the hints, and then the first few with one more NULL, which
// lets a fit reach patterns that lie too deep for the branch and bound.
func (f *withNulls) neighbours(hints core.Points) core.Points {
	points := core.Points{Dim: len(f.space), Coords: slices.Clone(hints.Coords)}
	for h := range min(hints.Len(), hintsRefined) {
		for _, j := range f.nullable {
			points.Append(hints.At(h))
			points.At(points.Len() - 1)[j] = core.Null
		}
	}
	return points
}

// offerAll measures the depth of each point, and offers it to the answer.
func (f *withNulls) offerAll(
	ctx context.Context, answer *core.DepthAnswer, weights []float64, points core.Points,
) error {
	depths := make([]float64, points.Len())
	if err := visitMembers(ctx, f, weights, points, func(i, p int) { depths[p] += weights[i] }); err != nil {
		return err
	}
	for p, depth := range depths {
		offer(answer, points.At(p), depth)
	}
	return nil
}

type decomposedNulls struct {
	*withNulls
	decomposer core.Decomposer
}

// Decompose implements [core.Decomposer].
func (f decomposedNulls) Decompose(ctx context.Context, ranges []int) ([]core.Decomposition, error) {
	answers, err := f.decomposer.Decompose(ctx, ranges)
	if err != nil {
		return nil, err
	}
	answers = slices.Clone(answers)
	for r, i := range validate.Listed(ranges, f.Len()) {
		var products []core.Product
		for _, product := range answers[r].Products {
			for _, j := range f.nullable {
				product = f.withNull(product, j, f.free[j][i])
			}
			products = append(products, product)
		}
		answers[r].Products = products
	}
	return answers, nil
}

// withNull returns the product with NULL in or out of axis j, as Contains has it.
func (f *withNulls) withNull(product core.Product, j int, free bool) core.Product {
	at, has := findFactor(product, j)
	values := []core.Interval{core.Everything()} // a product without a factor allows every value
	rest := product[at:]
	if has {
		values = product[at].Intervals
		rest = rest[1:]
	}
	var intervals []core.Interval
	if free && slices.ContainsFunc(values, func(v core.Interval) bool { return v.Holds(f.standIn(j)) }) {
		intervals = append(intervals, core.Interval{Min: core.Null, Max: core.Null})
	}
	for _, v := range values {
		v.Min = max(v.Min, coord.Lowest) // NULL is the coordinate below that
		if !v.Empty() {
			intervals = append(intervals, v)
		}
	}
	return slices.Concat(product[:at], core.Product{{Axis: j, Intervals: intervals}}, rest)
}
