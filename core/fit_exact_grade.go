package core

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// A grade says how well exact arithmetic supports what Contains says of a point.
type grade uint8

const (
	spurious     grade = iota // no real point nearby is known to be in the same ranges
	onBoundary                // it stands for a point exactly on some boundaries
	exactDecimal              // exact arithmetic on decimals agrees
	exactAlways               // so does exact arithmetic on floats
)

// AnySpurious reports whether one of the points lies in a cell that only rounding makes, as
// where the boundaries of curved or slanted ranges meet. [Fit] keeps out of such cells.
func AnySpurious(ctx context.Context, family RangeFamily, points Points) (bool, error) {
	all := queries{family: family, ranges: sequence(0, family.Len())}
	if !all.rounds() {
		return false, nil
	}
	grades, _, err := all.grade(ctx, points)
	return slices.Contains(grades, spurious), err
}

// grade returns each point's grade and its cell, as a hash of the queries that hold it.
func (q queries) grade(ctx context.Context, points Points) ([]grade, []uint64, error) {
	grades, cells := make([]grade, points.Len()), make([]uint64, points.Len())
	err := parallel.ForSpans(ctx, points.Len(), gradedPoints, func(start, end int) error {
		return q.gradeBatch(ctx, points.Slice(start, end), grades[start:end], cells[start:end])
	})
	return grades, cells, err
}

func (q queries) gradeBatch(ctx context.Context, points Points, grades []grade, cells []uint64) error {
	tester, canTest := As[ExactTester](q.family)
	far := farPoints(q.family.Space(), points)
	askAll := make([]uint64, len(far))
	if canTest {
		askAll = far
	}
	doubts, err := q.doubtfulPairs(ctx, points, askAll, cells)
	if err != nil {
		return err
	}
	answers := make([]ExactAnswer, len(doubts.pairs)) // all unknown
	if canTest && len(doubts.pairs) > 0 {
		if answers, err = tester.ContainsExactly(ctx, points, doubts.pairs); err != nil {
			return err
		}
		if len(answers) != len(doubts.pairs) {
			return fmt.Errorf("the family's ContainsExactly gave %d answers for %d pairs",
				len(answers), len(doubts.pairs))
		}
	}
	disagreements := make([]disagreement, len(grades))
	for k, answer := range answers {
		disagreements[doubts.pairs[k].Point].add(answer, doubts.sides[k])
	}
	for p, d := range disagreements {
		isFar := far[p/64]>>(p%64)&1 == 1
		grades[p] = d.grade(isFar)
	}
	return nil
}

// A disagreement says which readings of an [ExactAnswer] differ from Contains on any of a
// point's ranges. One reading must agree on them all. A point that needs one reading for
// this range and another for that one is just what rounding makes.
type disagreement struct{ decimal, binary, tied bool }

func (d *disagreement) add(exact ExactAnswer, rounded Side) {
	d.decimal = d.decimal || exact.Decimal != rounded
	d.binary = d.binary || exact.Binary != rounded
	d.tied = d.tied || (exact.Tied != rounded && exact.Tied != Crossing)
}

func (d disagreement) grade(far bool) grade {
	switch {
	case !d.decimal && !d.binary:
		return exactAlways
	case !d.decimal:
		return exactDecimal
	case !d.tied && !far:
		return onBoundary
	}
	return spurious
}

// farPoints returns a bit for each point, which is set if a coordinate is huge or tiny.
// Probes cannot show where such a point's arithmetic goes wrong.
func farPoints(space Space, points Points) []uint64 {
	far := make([]uint64, (points.Len()+63)/64)
	for at, x := range points.Coords {
		p, j := at/len(space), at%len(space)
		size := math.Abs(x)
		huge := size > min(farWindows*magnitude(&space[j]), extreme)
		tiny := 0 < size && size < 1/extreme
		if x != Null && (huge || tiny) {
			far[p/64] |= 1 << (p % 64)
		}
	}
	return far
}

// doubts lists pairs that rounding may have decided, each with the side that Contains gives.
type doubts struct {
	pairs []Pair
	sides []Side
}

// doubtfulPairs returns the pairs whose membership changes at a probe, and all those of the
// points that have a bit in askAll. It also hashes each point's ranges into cells.
func (q queries) doubtfulPairs(ctx context.Context, points Points, askAll, cells []uint64) (doubts, error) {
	var found doubts
	probes := probesAround(q.family.Space(), points)
	words := len(askAll) // of a row, for the points themselves and then for each moved copy
	for ranges := range slices.Chunk(q.ranges, gradedRanges) {
		inside, err := checked.Contains(ctx, q.family, ranges, probes)
		if err != nil {
			return doubts{}, err
		}
		for r, i := range ranges {
			row := inside.Row(r)
			for k, held := range row[:words] {
				doubtful := askAll[k]
				for at := k + words; at < len(row); at += words {
					doubtful |= held ^ row[at]
				}
				padding := max(64*(k+1)-points.Len(), 0)
				used := ^uint64(0) >> padding
				for word := held & used; word != 0; word &= word - 1 {
					p := 64*k + bits.TrailingZeros64(word)
					cells[p] = mixHash(cells[p], uint64(i)+1)
				}
				found.add(i, 64*k, doubtful&used, held)
			}
		}
	}
	return found, nil
}

// add lists a pair of range i for each bit of doubtful. Bit 0 stands for firstPoint, and
// the same bit of held says whether the range holds it.
func (d *doubts) add(i, firstPoint int, doubtful, held uint64) {
	for ; doubtful != 0; doubtful &= doubtful - 1 {
		bit := bits.TrailingZeros64(doubtful)
		side := Outside
		if held>>bit&1 == 1 {
			side = Inside
		}
		d.pairs = append(d.pairs, Pair{i, firstPoint + bit})
		d.sides = append(d.sides, side)
	}
}

// probesAround returns the points, and then copies of them that are moved each way
// along random directions. Each copy is padded to whole words of a bit matrix.
func probesAround(space Space, points Points) Points {
	rng := rand.New(rand.NewPCG(0, 0))
	block := (points.Len() + 63) / 64 * 64
	probes := MakePoints(len(space), (1+2*probeDirections)*block)
	for p := range probes.Len() {
		copy(probes.At(p), points.At(min(p%block, points.Len()-1)))
	}
	for direction := range probeDirections {
		for p := range points.Len() {
			ahead, behind := probes.At((2*direction+1)*block+p), probes.At((2*direction+2)*block+p)
			for j, x := range points.At(p) {
				if space[j].Type == Real && math.Abs(x) < math.MaxFloat64/2 {
					u := 2*rng.Float64() - 1
					factor := u + math.Copysign(1, u) // from 1 to 2, with either sign
					size := max(math.Abs(x), windowShare*magnitude(&space[j]))
					step := float64(factor * probeStep * size)
					ahead[j], behind[j] = x+step, x-step
				}
			}
		}
	}
	return probes
}
