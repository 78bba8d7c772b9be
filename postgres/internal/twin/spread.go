package twin

import (
	"cmp"
	"math"
	"slices"
)

// spread makes a block's codes distinct, within first and last. It keeps their order, and so
// what they have to do with other columns, and moves them as little as it can. It leaves null
// as it is, and reports false if there is no room.
//
// A block takes only the codes that leave its number as their remainder, so that it needs no
// memory of the others. Together the blocks can still fill a range without gaps.
func spread(codes []int64, first, last, block, blocks int64) bool {
	var order []int32
	for i, code := range codes {
		if code != null {
			order = append(order, int32(i))
		}
	}
	if len(order) == 0 {
		return true
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(codes[a], codes[b]), cmp.Compare(a, b)) })

	// The margin keeps the sums below from overflowing.
	count := int64(len(order))
	margin := 2 * (blocks + count)
	first, last = max(first, math.MinInt64+margin), min(last, math.MaxInt64-margin)
	slotOf := func(code int64) int64 { return floorDivide(clamp(code, first, last)-block+blocks-1, blocks) }
	// Codes that need more room go up, as ids do, before any goes below the least.
	latestStart := floorDivide(last-block, blocks) - count + 1
	earliestStart := min(slotOf(codes[order[0]]), latestStart)
	if earliestStart < slotOf(first) {
		return false
	}

	// Distinct slots in order are starts that never fall, where start = slot − rank. The nearest
	// such are an isotonic regression, found by pooling adjacent violators.
	type pool struct {
		start int64
		// shift is the mean start less the first, which stays small enough for a float.
		shift, size float64
	}
	var pools []pool
	for rank, i := range order {
		p := pool{start: slotOf(codes[i]) - int64(rank), size: 1}
		for len(pools) > 0 {
			before := pools[len(pools)-1]
			if p.start > before.start+count { // so that the difference cannot overflow
				break
			}
			shift := float64(p.start-before.start) + p.shift
			if shift >= before.shift {
				break
			}
			size := before.size + p.size
			p, pools = pool{before.start, (float64(before.shift*before.size) + float64(shift*p.size)) / size, size}, pools[:len(pools)-1]
		}
		pools = append(pools, p)
	}
	rank, start := 0, earliestStart
	for _, p := range pools {
		start = clamp(p.start+int64(math.Round(p.shift)), start, latestStart)
		for end := rank + int(p.size); rank < end; rank++ {
			codes[order[rank]] = (start+int64(rank))*blocks + block
		}
	}
	return true
}
