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
// Each block has its own codes, so that it needs no memory of the others: of 3 blocks, block 1
// takes only 1, 4, 7 and so on. Those are its slots 0, 1 and 2. Together the blocks can still
// fill a range without gaps.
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
	first = max(first, math.MinInt64+margin)
	last = min(last, math.MaxInt64-margin)
	// slotOf returns the block's first slot that is not below a code.
	slotOf := func(code int64) int64 { return floorDivide(clamp(code, first, last)-block+blocks-1, blocks) }

	// Call a row's slot less its rank its start. The slots are distinct and in order exactly if the
	// starts never fall. Rows that need more room go up, as ids do, before any goes below the least.
	latestStart := floorDivide(last-block, blocks) - count + 1
	earliestStart := min(slotOf(codes[order[0]]), latestStart)
	if earliestStart < slotOf(first) {
		return false
	}
	// The nearest starts that never fall are an isotonic regression.
	var runs []run
	for rank, i := range order {
		runs = appendPooled(runs, slotOf(codes[i])-int64(rank), count)
	}
	rank, start := 0, earliestStart
	for _, r := range runs {
		start = clamp(r.start+int64(math.Round(r.shift)), start, latestStart)
		for range int(r.size) {
			codes[order[rank]] = (start+int64(rank))*blocks + block
			rank++
		}
	}
	return true
}

// run is some rows that get consecutive slots, and so have one start.
type run struct {
	// start is the one that its first row wants.
	start int64
	// shift is the mean start of its rows less that one, which stays small enough for a float.
	shift, size float64
}

// appendPooled adds the next of count rows, and merges the last runs while their mean starts fall.
// That is the method of pooling adjacent violators.
func appendPooled(runs []run, start, count int64) []run {
	r := run{start: start, size: 1}
	for len(runs) > 0 {
		before := runs[len(runs)-1]
		if r.start > before.start+count { // so that the difference cannot overflow
			break
		}
		shift := float64(r.start-before.start) + r.shift
		if shift >= before.shift {
			break
		}
		size := before.size + r.size
		mean := (float64(before.shift*before.size) + float64(shift*r.size)) / size
		r = run{start: before.start, shift: mean, size: size}
		runs = runs[:len(runs)-1]
	}
	return append(runs, r)
}
