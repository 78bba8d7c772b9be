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

// WithoutArrival returns a space less the axis that [AppendOnly] added, and that axis's position.
// If there is none, the position is -1.
func WithoutArrival(space core.Space) (core.Space, int) {
	at := slices.IndexFunc(space, func(axis core.Axis) bool { return axis.Hidden && axis.Name == arrivalAxis })
	if at < 0 {
		return space, at
	}
	return slices.Concat(space[:at], space[at+1:]), at
}

// AppendOnly restates a problem whose selectivities are shares of a table that only
// grew, and had sizes[i] rows at query i, as one about the table's final total rows.
//
// Points gain a hidden axis at a given position, the row's number. Each query is limited to the
// rows of its time. After the queries comes one range for each earlier size, which
// says that the table had so many rows.
//
// Say that x < 5 matched half of a table of 40 rows, which has since grown to 100. That becomes
// "x < 5 and the row is among the first 40" with 0.2, and "the row is among the first 40" with 0.4.
func AppendOnly(problem core.Problem, sizes []int64, total int64, axis int) core.Problem {
	rows := core.Interval{Min: 1, Max: float64(total)}
	arrival := core.Axis{Name: arrivalAxis, Type: core.Integer, Domain: rows, Window: rows, Hidden: true}
	f := &withArrival{
		inner: problem.Family,
		axis:  axis,
		space: slices.Insert(slices.Clone(problem.Family.Space()), axis, arrival),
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

// withArrival cuts the rows into epochs: epoch e has those after sizes[e-1], up to sizes[e]. With
// the sizes 40 and 100, epoch 0 is rows 1 to 40 and epoch 1 is rows 41 to 100. A range sees the
// epochs up to its own.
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
	listed := f.inOrderOfTime(ranges)
	// firstSeen[k] has the points that the k-th of those ranges is the first to see.
	firstSeen := make([][]int, len(listed)+1)
	for p := range points.Len() {
		k, _ := slices.BinarySearchFunc(listed, points.At(p)[f.axis], func(r listedRange, row float64) int {
			return cmp.Compare(r.lastRow, row)
		})
		firstSeen[k] = append(firstSeen[k], p)
	}
	// Going through the ranges in that order, each point is added just once to those that have arrived.
	inside := core.NewBitMatrix(len(listed), points.Len())
	arrived := core.NewBitMatrix(1, points.Len())
	for k, r := range listed {
		for _, p := range firstSeen[k] {
			arrived.Set(0, p)
		}
		words := inside.Row(r.position)
		copy(words, arrived.Row(0))
		if r.amongQueries >= 0 {
			for w, word := range inner.Row(r.amongQueries) {
				words[w] &= word
			}
		}
	}
	return inside, nil
}

// listedRange is one of the ranges that Contains is asked about.
type listedRange struct {
	// position is its place in the list. amongQueries is its place among the list's queries, or
	// -1 if it stands for an earlier size.
	position, amongQueries int
	lastRow                float64
}

// inOrderOfTime sorts a list of ranges by the last row that each sees.
func (f *withArrival) inOrderOfTime(ranges []int) []listedRange {
	listed := make([]listedRange, validate.Count(ranges, f.Len()))
	queries := 0
	for r, i := range validate.Listed(ranges, f.Len()) {
		listed[r] = listedRange{position: r, amongQueries: -1, lastRow: f.lastRow(i)}
		if f.isQuery(i) {
			listed[r].amongQueries = queries
			queries++
		}
	}
	slices.SortFunc(listed, func(a, b listedRange) int { return cmp.Compare(a.lastRow, b.lastRow) })
	return listed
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
	random := rand.New(rand.NewPCG(seed, arrivalStream))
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
			whole = inner[0]
			inner = inner[1:]
		}
		arrived := core.Product{{Axis: f.axis, Intervals: []core.Interval{{Min: math.Inf(-1), Max: f.lastRow(i)}}}}
		answers[r].Declined = whole.Declined
		for _, product := range whole.Products {
			// The arrival's factor goes in its place among the others, and moves the later axes up by one.
			at, _ := findFactor(product, f.axis)
			product = slices.Concat(product[:at], arrived, product[at:])
			for k := at + 1; k < len(product); k++ {
				product[k].Axis++
			}
			answers[r].Products = append(answers[r].Products, product)
		}
	}
	return answers, nil
}
