package prove

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
)

// Inequality holds in every table: the selectivities of some ranges, each times its
// weight, total at most Depth. Every bound and conflict follows from one.
type Inequality struct {
	// Ranges is in rising order, and Weights has a whole number other than 0 for each.
	Ranges  []int
	Weights []int64
	Depth   int64
}

// weightScale is what duals are multiplied by before they are rounded. Every number up
// to 16 divides it, so the simple fractions of a small program come out exact. Any whole
// weights give a true inequality, so this rounding needs no margin.
const weightScale = 720720 << 10

// heaviestTotal limits the sum of the weights' sizes, so that floats hold each weight and
// each whole depth exactly.
const heaviestTotal = 1 << 52

// depthMargin bounds how far an oracle's bound may lie below the true depth, for n weights
// whose sizes add up to total. Depths are whole, so a bound is rounded down. Without the
// margin, a depth of 1 that was reported as 0.9999999999999999 would become 0.
//
//   - [core.DepthAnswer] allows it the rounding of one sum of the weights.
//   - A built-in oracle reports a bound that is within 1.5 such roundings of its depth as
//     that depth, and a family that adds NULLs or arrivals may do so once more.
//   - Adding the margin rounds once.
//
// That is under five sums of n + 2 terms, where the margin is eight.
func depthMargin(n int, total float64) float64 { return 8 * roundoff.Sum(n+2, total) }

// newInequality rounds one weight for each range of a family to whole numbers without a
// common factor. Its depth is that of a point in all the positive ranges and in no other,
// which needs no proof.
func newInequality(weights []float64) Inequality {
	var q Inequality
	var total float64
	for _, weight := range weights {
		total += math.Abs(weight)
	}
	scale := min(weightScale, heaviestTotal/2/total)
	var common int64
	for i, weight := range weights {
		if whole := math.Round(weight * scale); math.Abs(whole) >= 1 {
			q.Ranges = append(q.Ranges, i)
			q.Weights = append(q.Weights, int64(whole))
			common = greatestCommonDivisor(common, int64(math.Abs(whole)))
		}
	}
	for k := range q.Weights {
		q.Weights[k] /= common
		q.Depth += max(q.Weights[k], 0)
	}
	return q
}

func greatestCommonDivisor(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// ask puts the inequality's weights to the oracle, and lowers its depth by what that proves.
// It returns the deep points that were found, and whether the depth is as low as can be.
func (q *Inequality) ask(
	ctx context.Context, family core.RangeFamily, query core.DepthQuery,
) (deep core.Points, exact bool, err error) {
	query.Weights = make([]float64, family.Len())
	var total float64
	for k, i := range q.Ranges {
		query.Weights[i] = float64(q.Weights[k])
		total += math.Abs(query.Weights[i])
	}
	// Depths are whole, so a slack under 1 loses nothing.
	query.Slack = max(0.5, slackShare*total/float64(max(len(q.Ranges), 1)))
	answer, err := family.Deepest(ctx, query)
	if err != nil {
		return deep, false, err
	}
	space := family.Space()
	deep = core.Points{Dim: len(space), Coords: slices.Concat(answer.Point, answer.Others.Coords)}
	hasNaN := math.IsNaN(answer.Depth) || math.IsNaN(answer.Bound)
	if hasNaN || len(answer.Point) != len(space) || !inDomain(space, deep) {
		return deep, false, fmt.Errorf(
			"the family's oracle gave the bound %v, or a point outside the domain; run the conformance suite on it",
			answer.Bound)
	}
	// No true bound is below a depth that was reached, or below -total.
	bound := max(answer.Bound, answer.Depth, -total)
	margin := depthMargin(family.Len(), total)
	if depth := math.Floor(bound + margin); depth < float64(q.Depth) {
		q.Depth = int64(depth)
	}
	gap := float64(q.Depth) - answer.Depth
	return deep, gap <= query.Slack+2*margin, nil
}

func inDomain(space core.Space, points core.Points) bool {
	for p := range points.Len() {
		if !space.Holds(points.At(p)) {
			return false
		}
	}
	return len(points.Coords) == points.Len()*len(space)
}

// room is the most that the term of the skipped range can be: the depth, less the least that
// the labels let the other terms add up to. For A + B - Q <= 1 with A = 0.7 and B = 0.6, the
// room for -Q is -0.3. With no range skipped, room below 0 is a conflict.
func (q Inequality) room(labels []Label, skip int) *big.Rat {
	room := new(big.Rat).SetInt64(q.Depth)
	for k, i := range q.Ranges {
		if i == skip {
			continue
		}
		term := new(big.Rat).SetInt64(q.Weights[k])
		if q.Weights[k] < 0 {
			term.Mul(term, labels[i].most())
		} else {
			term.Mul(term, labels[i].least())
		}
		room.Sub(room, term)
	}
	return room
}

// roughRoom is room in floats, as a share of the skipped range's weight, or else of the
// largest. It only chooses among inequalities.
func (w *workload) roughRoom(q Inequality, skip int) float64 {
	room := float64(q.Depth)
	var unit float64
	for k, i := range q.Ranges {
		weight := float64(q.Weights[k])
		if i == skip || skip == noRange {
			unit = max(unit, math.Abs(weight))
		}
		if i != skip {
			room -= min(weight*w.low[i], weight*w.high[i])
		}
	}
	if unit == 0 {
		return math.Inf(1)
	}
	return room / unit
}

// noRange stands where a range is optional.
const noRange = -1

// refutes reports whether the labels break an inequality. Each of its ranges must have one.
func (w *workload) refutes(q Inequality) bool { return q.room(w.Labels, noRange).Sign() < 0 }

// chargeCall counts the work of one call of the oracle, which does not say what it spent. One
// that finished has most likely spent little, and any other all the effort that it was given.
func (w *workload) chargeCall(b *budget, q Inequality, finished bool, effort int64) {
	perAxis := callWorkPerAxis + callWorkPerSide*len(q.Ranges)
	b.spend(int64(len(w.Family.Space())*perAxis + callWorkPerRange*w.Family.Len()))
	if !finished {
		b.spend(effort)
	}
}
