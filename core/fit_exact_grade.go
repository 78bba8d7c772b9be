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

// grade grades each point, and hashes the set of queries that hold it.
func (q queries) grade(ctx context.Context, points Points) ([]grade, []uint64, error) {
	grades, cells := make([]grade, points.Len()), make([]uint64, points.Len())
	err := parallel.For(ctx, (points.Len()+gradedPoints-1)/gradedPoints, func(job int) error {
		start, end := job*gradedPoints, min((job+1)*gradedPoints, points.Len())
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
	pairs, sides, err := q.unstablePairs(ctx, points, askAll, cells)
	if err != nil {
		return err
	}
	answers := make([]ExactAnswer, len(pairs)) // all unknown
	if canTest && len(pairs) > 0 {
		if answers, err = tester.ContainsExactly(ctx, points, pairs); err != nil {
			return err
		}
		if len(answers) != len(pairs) {
			return fmt.Errorf("the family's ContainsExactly gave %d answers for %d pairs", len(answers), len(pairs))
		}
	}
	// A reading must explain all of a point's ranges: one each is just what rounding does.
	type mismatch struct{ decimal, binary, tied bool }
	failed := make([]mismatch, len(grades))
	for k, a := range answers {
		d, side := &failed[pairs[k].Point], sides[k]
		d.decimal, d.binary, d.tied = d.decimal || a.Decimal != side, d.binary || a.Binary != side, d.tied || a.Tied != side && a.Tied != Crossing
	}
	for p, d := range failed {
		switch {
		case !d.decimal && !d.binary:
			grades[p] = exactAlways
		case !d.decimal:
			grades[p] = exactDecimal
		case !d.tied && far[p/64]>>(p%64)&1 == 0:
			grades[p] = onBoundary
		}
	}
	return nil
}

// farPoints returns a bit for each point that is far from the window, or all but 0.
func farPoints(space Space, points Points) []uint64 {
	far := make([]uint64, (points.Len()+63)/64)
	for at, x := range points.Coords {
		size, limit := math.Abs(x), min(farWindows*magnitude(&space[at%len(space)]), extreme)
		if p := at / len(space); x != Null && (size > limit || 0 < size && size < 1/extreme) {
			far[p/64] |= 1 << (p % 64)
		}
	}
	return far
}

// unstablePairs returns the pairs whose membership changes at a probe, and all those
// of the points marked in askAll, each with the side that Contains gives. It also
// hashes each point's ranges into cells.
func (q queries) unstablePairs(ctx context.Context, points Points, askAll, cells []uint64) (pairs []Pair, sides []Side, err error) {
	probes, words := probesAround(q.family.Space(), points), len(askAll)
	for ranges := range slices.Chunk(q.ranges, gradedRanges) {
		inside, err := checked.Contains(ctx, q.family, ranges, probes)
		if err != nil {
			return nil, nil, err
		}
		for r, i := range ranges {
			row := inside.Row(r)
			for k, own := range row[:words] {
				unstable := askAll[k]
				for at := k + words; at < len(row); at += words {
					unstable |= own ^ row[at]
				}
				used := ^uint64(0) >> max(64*(k+1)-points.Len(), 0)
				for word := own & used; word != 0; word &= word - 1 {
					p := 64*k + bits.TrailingZeros64(word)
					cells[p] = mixHash(cells[p], uint64(i)+1)
				}
				for word := unstable & used; word != 0; word &= word - 1 {
					bit := bits.TrailingZeros64(word)
					pairs, sides = append(pairs, Pair{i, 64*k + bit}), append(sides, [...]Side{Outside, Inside}[own>>bit&1])
				}
			}
		}
	}
	return pairs, sides, nil
}

// probesAround returns the points, and then copies of them that are moved each way
// along random directions. Each copy is padded to whole words of a bit matrix.
func probesAround(space Space, points Points) Points {
	rng, block := rand.New(rand.NewPCG(0, 0)), (points.Len()+63)/64*64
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
					step := float64((u + math.Copysign(1, u)) * probeStep * max(math.Abs(x), windowShare*magnitude(&space[j])))
					ahead[j], behind[j] = x+step, x-step
				}
			}
		}
	}
	return probes
}
