package augment

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// arrivalAxis names the hidden axis that numbers the rows in order of arrival.
const arrivalAxis = "(arrival)"

// ArrivalAxis returns the position of the axis that [AppendOnly] added, or -1.
func ArrivalAxis(space core.Space) int {
	return slices.IndexFunc(space, func(axis core.Axis) bool { return axis.Hidden && axis.Name == arrivalAxis })
}

// AppendOnly restates a problem whose selectivities are shares of a table that only
// grew, and had sizes[i] rows at query i, as one about the table's final total rows.
//
// Points gain a hidden axis at a given position, the row's number. Each query is limited to the
// rows of its time. After the queries comes one range for each earlier size, which
// says that the table had so many rows.
func AppendOnly(problem core.Problem, sizes []int64, total int64, axis int) core.Problem {
	rows := core.Interval{Min: 1, Max: float64(total)}
	f := &withArrival{
		inner: problem.Family,
		axis:  axis,
		space: slices.Insert(slices.Clone(problem.Family.Space()), axis, core.Axis{Name: arrivalAxis, Type: core.Integer, Domain: rows, Window: rows, Hidden: true}),
		sizes: slices.Compact(slices.Sorted(slices.Values(append(slices.Clone(sizes), total)))),
	}
	var shares []float64
	for i, size := range sizes {
		epoch, _ := slices.BinarySearch(f.sizes, size)
		f.lastEpoch = append(f.lastEpoch, epoch)
		shares = append(shares, problem.Selectivities[i]*float64(size)/float64(total))
	}
	for epoch, size := range f.sizes[:len(f.sizes)-1] {
		f.lastEpoch = append(f.lastEpoch, epoch)
		shares = append(shares, float64(size)/float64(total))
	}
	if decomposer, ok := core.As[core.Decomposer](f.inner); ok {
		return core.Problem{Family: decomposedArrival{f, decomposer}, Selectivities: shares}
	}
	if tester, ok := core.As[core.ExactTester](f.inner); ok {
		return core.Problem{Family: testedArrival{f, tester}, Selectivities: shares}
	}
	return core.Problem{Family: f, Selectivities: shares}
}

// withArrival cuts the rows into epochs: epoch e has those after sizes[e-1], up to
// sizes[e].
type withArrival struct {
	inner core.RangeFamily
	space core.Space
	axis  int // of the arrival
	sizes []int64
	// lastEpoch is, for each range, the last epoch that it sees.
	lastEpoch []int
}

func (f *withArrival) Space() core.Space { return f.space }
func (f *withArrival) Len() int          { return len(f.lastEpoch) }

func (f *withArrival) isQuery(i int) bool { return i >= 0 && i < f.inner.Len() }

// lastRow returns the number of the last row that a range sees.
func (f *withArrival) lastRow(i int) float64 { return float64(f.sizes[f.lastEpoch[i]]) }

// innerPoints drops the arrival from each point.
func (f *withArrival) innerPoints(points core.Points) core.Points {
	inner := core.MakePoints(len(f.space)-1, points.Len())
	for p := range points.Len() {
		copy(inner.At(p), points.At(p)[:f.axis])
		copy(inner.At(p)[f.axis:], points.At(p)[f.axis+1:])
	}
	return inner
}

// arriving returns one of the inner family's points as the row with a given number.
func (f *withArrival) arriving(point []float64, row int64) []float64 {
	return slices.Concat(point[:f.axis], []float64{float64(row)}, point[f.axis:])
}

// queriesAmong returns the inner family's ranges in a list.
func (f *withArrival) queriesAmong(ranges []int) []int {
	queries := []int{}
	for _, i := range validate.Listed(ranges, f.Len()) {
		if f.isQuery(i) {
			queries = append(queries, i)
		}
	}
	return queries
}

func (f *withArrival) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	if err := cmp.Or(validate.Ranges(f, ranges), validate.Points(f, points)); err != nil {
		return nil, err
	}
	inner, err := checked.Contains(ctx, f.inner, f.queriesAmong(ranges), f.innerPoints(points))
	if err != nil {
		return nil, err
	}
	// Going through the ranges and the points in order of time, each point is added
	// just once to the set of those that have arrived.
	inside := core.NewBitMatrix(validate.Count(ranges, f.Len()), points.Len())
	type row struct{ outer, inner, epoch int }
	rows, queries := make([]row, 0, inside.Ranges()), 0
	for r, i := range validate.Listed(ranges, f.Len()) {
		if rows = append(rows, row{r, -1, f.lastEpoch[i]}); f.isQuery(i) {
			rows[r].inner = queries
			queries++
		}
	}
	slices.SortFunc(rows, func(a, b row) int { return a.epoch - b.epoch })
	firstSeen := make([][]int, len(rows)+1)
	for p := range points.Len() {
		k, _ := slices.BinarySearchFunc(rows, points.At(p)[f.axis], func(r row, x float64) int { return cmp.Compare(float64(f.sizes[r.epoch]), x) })
		firstSeen[k] = append(firstSeen[k], p)
	}
	arrived := core.NewBitMatrix(1, points.Len())
	for k, r := range rows {
		for _, p := range firstSeen[k] {
			arrived.Set(0, p)
		}
		words := inside.Row(r.outer)
		if copy(words, arrived.Row(0)); r.inner >= 0 {
			for w, word := range inner.Row(r.inner) {
				words[w] &= word
			}
		}
	}
	return inside, nil
}

func (f *withArrival) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	if err := validate.Draws(f, draws); err != nil {
		return nil, err
	}
	innerDraws := slices.Clone(draws)
	for k := range innerDraws {
		if !f.isQuery(innerDraws[k].Range) {
			innerDraws[k].Range = core.Anywhere
		}
	}
	inner, err := f.inner.Sample(ctx, innerDraws, seed)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(seed, 2))
	samples := make([]core.Points, len(draws))
	for k, draw := range draws {
		last := len(f.sizes) - 1
		if draw.Range != core.Anywhere {
			last = f.lastEpoch[draw.Range]
		}
		samples[k].Dim = len(f.space)
		for p := range inner[k].Len() {
			samples[k].Append(f.arriving(inner[k].At(p), 1+random.Int64N(f.sizes[last])))
		}
	}
	return samples, nil
}

// epochs is those from first to last, and a bound on the depth of their points.
type epochs struct {
	first, last int
	bound       float64
}

// arrivalSearch is one call to Deepest.
type arrivalSearch struct {
	*withArrival
	query core.DepthQuery
	// base is the depth that each epoch has from the ranges of sizes.
	base   []float64
	random *rand.Rand
	answer core.DepthAnswer
}

// Deepest alternates between the best point of an epoch and the best epoch of a
// point. Its proof is branch and bound on spans of epochs.
func (f *withArrival) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	s := &arrivalSearch{withArrival: f, query: q, base: make([]float64, len(f.sizes)), random: rand.New(rand.NewPCG(q.Seed, 3)), answer: noAnswer()}
	for epoch := len(f.sizes) - 2; epoch >= 0; epoch-- {
		s.base[epoch] = s.base[epoch+1] + q.Weights[f.inner.Len()+epoch]
	}
	s.query.Hints = f.innerPoints(q.Hints)
	if err := s.offerAll(ctx, s.query.Hints, -1); err != nil {
		return s.answer, err
	}
	s.answer.Others = core.Points{}
	for call := range min(searchCalls, len(f.sizes)) {
		epoch := s.random.IntN(len(f.sizes))
		if call%2 == 1 || call == 0 && s.answer.Point != nil {
			epoch, _ = slices.BinarySearch(f.sizes, int64(s.answer.Point[f.axis]))
		}
		if _, err := s.solve(ctx, epoch, epoch, false); err != nil {
			return s.answer, err
		}
	}
	s.answer.Bound = math.Inf(1)
	if !proving(q) {
		return s.answer, nil
	}
	open := []epochs{{0, len(f.sizes) - 1, math.Inf(1)}}
	if len(f.sizes) == 1 {
		only, err := s.solve(ctx, 0, 0, true)
		if open[0] = only; err != nil {
			return s.answer, err
		}
	}
	for calls := 0; calls < proofCalls && open[0].first < open[0].last && open[0].bound > s.answer.Depth+q.Slack; calls += 2 {
		span, middle := open[0], (open[0].first+open[0].last)/2
		open = open[1:]
		for _, half := range [][2]int{{span.first, middle}, {middle + 1, span.last}} {
			solved, err := s.solve(ctx, half[0], half[1], true)
			if err != nil {
				return s.answer, err
			}
			open = append(open, solved)
		}
		slices.SortStableFunc(open, func(a, b epochs) int { return cmp.Compare(b.bound, a.bound) })
	}
	s.answer.Bound = max(open[0].bound, s.answer.Depth)
	return s.answer, nil
}

// solve asks the inner oracle about a span of epochs. A range that sees only some
// of them counts only if that adds to the depth, so the bound holds for them all.
func (s *arrivalSearch) solve(ctx context.Context, first, last int, prove bool) (epochs, error) {
	q := s.query
	q.Weights, q.Prove, q.Seed = slices.Clone(q.Weights[:s.inner.Len()]), prove, s.random.Uint64()
	for i, w := range q.Weights {
		if s.lastEpoch[i] < first || s.lastEpoch[i] < last && w < 0 {
			q.Weights[i] = 0
		}
	}
	found, err := s.inner.Deepest(ctx, q)
	if err != nil {
		return epochs{}, err
	}
	bound := min(found.Bound, positiveSum(q.Weights)) + slices.Max(s.base[first:last+1])
	return epochs{first, last, bound}, s.offerAll(ctx, allPoints(found), first)
}

// offerAll offers each of the inner family's points in its best epoch, and the first
// also in the epoch that it was found for.
func (s *arrivalSearch) offerAll(ctx context.Context, points core.Points, foundFor int) error {
	weights, count := s.query.Weights[:s.inner.Len()], len(s.sizes)
	depths := make([]float64, points.Len()*count)
	if err := visitMembers(ctx, s.inner, weights, points, func(i, p int) { depths[p*count+s.lastEpoch[i]] += weights[i] }); err != nil {
		return err
	}
	for p := range points.Len() {
		byEpoch, sum := depths[p*count:(p+1)*count], 0.0
		for epoch := count - 1; epoch >= 0; epoch-- {
			sum += byEpoch[epoch]
			byEpoch[epoch] = sum + s.base[epoch]
		}
		best := slices.Index(byEpoch, slices.Max(byEpoch))
		s.offerIn(points.At(p), best, byEpoch[best])
		if p == 0 && foundFor >= 0 && foundFor != best {
			s.offerIn(points.At(p), foundFor, byEpoch[foundFor])
		}
	}
	return nil
}

func (s *arrivalSearch) offerIn(point []float64, epoch int, depth float64) {
	var before int64
	if epoch > 0 {
		before = s.sizes[epoch-1]
	}
	offer(&s.answer, s.arriving(point, before+1+s.random.Int64N(s.sizes[epoch]-before)), depth)
}

type decomposedArrival struct {
	*withArrival
	decomposer core.Decomposer
}

// Decompose implements [core.Decomposer].
func (f decomposedArrival) Decompose(ctx context.Context, ranges []int) ([]core.Decomposition, error) {
	if err := validate.Ranges(f, ranges); err != nil {
		return nil, err
	}
	inner, err := f.decomposer.Decompose(ctx, f.queriesAmong(ranges))
	if err != nil {
		return nil, err
	}
	answers := make([]core.Decomposition, validate.Count(ranges, f.Len()))
	for r, i := range validate.Listed(ranges, f.Len()) {
		whole := core.Decomposition{Products: []core.Product{nil}}
		if f.isQuery(i) {
			whole, inner = inner[0], inner[1:]
		}
		arrived := core.Product{{Axis: f.axis, Intervals: []core.Interval{{Min: math.Inf(-1), Max: f.lastRow(i)}}}}
		answers[r].Declined = whole.Declined
		for _, product := range whole.Products {
			at, _ := slices.BinarySearchFunc(product, f.axis, func(factor core.Factor, axis int) int { return factor.Axis - axis })
			product = slices.Concat(product[:at], arrived, product[at:])
			for k := at + 1; k < len(product); k++ {
				product[k].Axis++
			}
			answers[r].Products = append(answers[r].Products, product)
		}
	}
	return answers, nil
}
