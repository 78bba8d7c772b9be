package mcv

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/model"
)

// sample is rows of the model, in the columns that queries combine.
type sample struct {
	columns      []column
	combinations []combination
}

// combination is a set of columns, and the number of queries that have conditions on just those.
type combination struct {
	set
	queries float64
}

// column holds each row's rank among the distinct values that were drawn.
type column struct {
	axis *core.Axis
	// values has the distinct values in order, and ranks has each row's index into them.
	values []float64
	ranks  []int32
	// below is the share of the rows under each rank, and has an entry past the last.
	below []float64
	// pointwise says that queries often name single values.
	pointwise bool
}

func newSample(ctx context.Context, m *model.Model, options Options) (*sample, error) {
	profile := m.Profile()
	axes, combinations := combinedAxes(m.Space, profile, options.Without)
	s := &sample{columns: make([]column, len(axes)), combinations: combinations}
	if len(axes) == 0 {
		return s, nil
	}
	draws := dependenceDraws
	if options.Items > 0 {
		wanted := drawsPerRow * min(cmp.Or(m.TotalRows, mostDraws), mostDraws)
		draws = max(min(int(wanted), mostDraws, mostSampledValues/len(axes)), fewestDraws)
	}
	drawn := make([][]float64, len(axes))
	for row := range m.Rows(options.Seed) {
		for k, j := range axes {
			drawn[k] = append(drawn[k], row[j])
		}
		if len(drawn[0]) == draws {
			break
		}
	}
	return s, parallel.For(ctx, len(axes), func(k int) error {
		asked := profile.Columns[axes[k]]
		s.columns[k] = newColumn(&m.Space[axes[k]], drawn[k])
		s.columns[k].pointwise = float64(asked.Equalities) >= equalityShare*float64(asked.Equalities+asked.Ranges)
		return nil
	})
}

// askedCombinations returns the workload's commonest combinations. A model without a profile is
// taken to combine every pair.
func askedCombinations(space core.Space, profile model.Profile) []model.Combination {
	isAsked := func(c model.ColumnProfile) bool { return c.Equalities+c.Ranges > 0 }
	if len(profile.Combinations) > 0 || slices.ContainsFunc(profile.Columns, isAsked) {
		return profile.Combinations[:min(len(profile.Combinations), mostCombinations)]
	}
	var pairs []model.Combination
	for j := range min(len(space), setSize) {
		for i := range j {
			pairs = append(pairs, model.Combination{Axes: []int{i, j}, Queries: 1})
		}
	}
	return pairs
}

// combinedAxes returns the axes that queries combine most, as many as a set holds, and the
// combinations in terms of those.
func combinedAxes(space core.Space, profile model.Profile, without []int) (axes []int, combinations []combination) {
	asked := askedCombinations(space, profile)
	queries := make([]int, len(space))
	for _, c := range asked {
		for _, j := range c.Axes {
			queries[j] += c.Queries
		}
	}
	for j := range space {
		if queries[j] > 0 && !space[j].Hidden && !slices.Contains(without, j) {
			axes = append(axes, j)
		}
	}
	slices.SortStableFunc(axes, func(a, b int) int { return queries[b] - queries[a] })
	axes = axes[:min(len(axes), setSize)]
	slices.Sort(axes)
	for _, c := range asked {
		var s set
		for _, j := range c.Axes {
			if k, ok := slices.BinarySearch(axes, j); ok {
				s |= 1 << k
			}
		}
		if s.size() >= 2 {
			combinations = append(combinations, combination{s, float64(c.Queries)})
		}
	}
	return axes, combinations
}

// newColumn ranks the drawn values. All the categories without a name count as one value.
func newColumn(axis *core.Axis, drawn []float64) column {
	if axis.Type == core.Text {
		for i, x := range drawn {
			drawn[i] = min(x, float64(len(axis.Categories)))
		}
	}
	sorted := slices.Clone(drawn)
	slices.Sort(sorted)
	c := column{axis: axis, ranks: make([]int32, len(drawn))}
	for i, x := range sorted {
		if i == 0 || x != sorted[i-1] {
			c.values = append(c.values, x)
			c.below = append(c.below, float64(i)/float64(len(sorted)))
		}
	}
	c.below = append(c.below, 1)
	for i, x := range drawn {
		c.ranks[i] = int32(sort.SearchFloat64s(c.values, x))
	}
	return c
}

// span is the ranks from first up to, but without, end.
type span struct{ first, end int32 }

// single reports whether the span has just one rank.
func (s span) single() bool { return s.end-s.first == 1 }

// share returns that of the rows in a span, and shareOf that of the rows with one rank.
func (c *column) share(s span) float64       { return c.below[s.end] - c.below[s.first] }
func (c *column) shareOf(rank int32) float64 { return c.share(span{rank, rank + 1}) }

// position is the middle of a rank's rows among all the sorted rows, from 0 to 1. A value with
// 20% of the rows below it, and 10% of its own, is at 0.25.
func (c *column) position(rank int32) float64 { return (c.below[rank] + c.below[rank+1]) / 2 }

// rankAt returns the rank of a span whose rows hold a position.
func (c *column) rankAt(s span, position float64) int32 {
	ends := c.below[s.first+1 : s.end] // of each rank's rows, but for the last
	return s.first + int32(sort.Search(len(ends), func(k int) bool { return ends[k] > position }))
}

func (c *column) categorical() bool { return c.axis.Type == core.Text || c.axis.Type == core.Boolean }

// segments cuts the ranks where a box must end: around NULL, each category, and each value
// that an equality is likely to name.
func (c *column) segments() []span {
	var segments []span
	open := false // whether the last segment can take more ranks
	for r := range int32(len(c.values)) {
		alone := c.categorical() || c.values[r] < coord.Lowest || c.pointwise && c.shareOf(r) >= heavyShare
		if open && !alone {
			segments[len(segments)-1].end++
		} else {
			segments = append(segments, span{r, r + 1})
		}
		open = !alone
	}
	return segments
}

// sortBySegment is a counting sort of all the rows, which keeps their order within a segment.
func (c *column) sortBySegment(rows []int32, segments []span) []int32 {
	segmentOf := make([]int32, len(c.values))
	next := make([]int, len(segments)) // the place of each segment's next row
	for k, segment := range segments {
		next[k] = int(math.Round(c.below[segment.first] * float64(len(rows))))
		for r := segment.first; r < segment.end; r++ {
			segmentOf[r] = int32(k)
		}
	}
	sorted := make([]int32, len(rows))
	for _, i := range rows {
		k := segmentOf[c.ranks[i]]
		sorted[next[k]] = i
		next[k]++
	}
	return sorted
}

// listable reports false for a category whose name is unknown, or that no server could hold.
func (c *column) listable(rank int32) bool {
	x := c.values[rank]
	if c.axis.Type != core.Text || x == core.Null {
		return true
	}
	return x < float64(len(c.axis.Categories)) && !strings.Contains(c.axis.Categories[int(x)], "\x00")
}

// speller returns a function that gives a rank's value as an item holds it.
func (c *column) speller() func(rank int32) *string {
	values := literal.NewColumn(c.axis)
	return func(rank int32) *string {
		if text, ok := values.Value(c.values[rank]); ok {
			return &text
		}
		return nil
	}
}
