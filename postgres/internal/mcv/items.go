package mcv

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// box is a span of each of a group's columns, with the rows inside.
type box struct {
	sides [largestGroup]span
	rows  []int32
	// centre is the rows' mean position in each column, and blur their standard deviation.
	centre, blur [largestGroup]float64
	// gain is what one more item would achieve here: by listing the box or, once it is
	// listed, by halving it.
	gain   float64
	listed bool
}

// tiling cuts the space of some columns into boxes.
type tiling struct {
	columns []*column
	draws   float64
	// queue is a heap of the boxes, by gain.
	queue []*box
}

// chooseItems spends each item where it gains most. Gains are in the log of the q-error of a
// query about a random row.
func chooseItems(columns []*column, most int) []Item {
	t := &tiling{columns: columns, draws: float64(len(columns[0].ranks))}
	rows := make([]int32, len(columns[0].ranks))
	for i := range rows {
		rows[i] = int32(i)
	}
	segments := make([][]span, len(columns))
	for k, c := range slices.Backward(columns) {
		segments[k] = c.segments()
		rows = c.sortBySegment(rows, segments[k])
	}
	t.cut(box{rows: rows}, 0, 1, segments)
	heap.Init(t)
	// Listing a box adds one item, and so does halving one that is listed.
	for range most {
		if len(t.queue) == 0 || t.queue[0].gain <= 0 {
			break
		}
		b := heap.Pop(t).(*box)
		parts := []*box{b}
		if b.listed {
			parts = t.halve(b)
		}
		for _, part := range parts {
			part.listed = true
			part.gain = t.halvingGain(part)
			heap.Push(t, part)
		}
	}
	return t.items()
}

// cut queues the largest boxes that an item can stand for, which have one segment of each column.
//
// The first k sides of b are chosen already, and base is their share under independence. Its rows
// are sorted by their segments in the other columns, so each segment's rows are next to each other.
func (t *tiling) cut(b box, k int, base float64, segments [][]span) {
	if k == len(t.columns) {
		t.measure(&b)
		b.gain = t.listingGain(&b)
		if b.gain > 0 {
			t.queue = append(t.queue, new(b))
		}
		return
	}
	c, rest := t.columns[k], b.rows
	for _, segment := range segments[k] {
		count := 0
		for count < len(rest) && c.ranks[rest[count]] < segment.end {
			count++
		}
		b.sides[k] = segment
		b.rows, rest = rest[:count], rest[count:]
		share := base * c.share(segment)
		// An empty box shows something only if it should have had several rows.
		if c.listable(segment.first) && (count > 0 || share*t.draws >= fewestToSplit) {
			t.cut(b, k+1, share, segments)
		}
	}
}

// measure sets a box's centre and blur.
func (t *tiling) measure(b *box) {
	for k, c := range t.columns {
		side := b.sides[k]
		b.centre[k] = (c.below[side.first] + c.below[side.end]) / 2
		b.blur[k] = 0
		if side.single() || len(b.rows) == 0 {
			continue
		}
		// Offsets from one of the rows are all exactly 0 if the rows agree.
		var sum, squares float64
		origin := c.position(c.ranks[b.rows[0]])
		for _, i := range b.rows {
			offset := c.position(c.ranks[i]) - origin
			sum += offset
			squares += float64(offset * offset)
		}
		count := float64(len(b.rows))
		b.centre[k] = origin + sum/count
		b.blur[k] = math.Sqrt(max(squares-sum*sum/count, 0) / count)
	}
}

// shares returns a box's share of the rows, and that under independence.
func (t *tiling) shares(b *box) (frequency, base float64) {
	base = 1
	for k, c := range t.columns {
		base *= c.share(b.sides[k])
	}
	return float64(len(b.rows)) / t.draws, base
}

// listingGain is how wrong independence is about a box's share, and about where in it the
// rows lie.
func (t *tiling) listingGain(b *box) float64 {
	frequency, base := t.shares(b)
	gain := emptyWeight * max(base-frequency, 0)
	if len(b.rows) == 0 {
		return gain
	}
	perRow := math.Abs(math.Log(frequency / base))
	ordered := 0 // sides of several values
	for k, c := range t.columns {
		if side := b.sides[k]; !side.single() {
			width := c.share(side)
			// Independence would spread the rows evenly, with this centre and this blur.
			middle := c.below[side.first] + width/2
			even := width / math.Sqrt(12)
			perRow += (math.Abs(b.centre[k]-middle) + math.Abs(b.blur[k]-even)) / even
			ordered++
		}
	}
	if ordered > 1 {
		perRow += jointGain
	}
	// Chance alone makes so many rows look that far off.
	perRow -= float64(1+ordered) / math.Sqrt(float64(len(b.rows)))
	return gain + float64(frequency*perRow)
}

// halvingGain is about the share of the rows that the end of a range would put on the wrong side.
func (t *tiling) halvingGain(b *box) float64 {
	if len(b.rows) < fewestToSplit {
		return 0
	}
	return blurCost * slices.Max(b.blur[:]) * float64(len(b.rows)) / t.draws
}

// halve cuts a box at its rows' centre, across the side where they are most spread out.
func (t *tiling) halve(b *box) []*box {
	k := slices.Index(b.blur[:], slices.Max(b.blur[:]))
	c, side := t.columns[k], b.sides[k]
	at := c.rankAt(side, b.centre[k])
	if c.position(at) < b.centre[k] {
		at++
	}
	at = min(max(at, side.first+1), side.end-1)
	count := 0
	for i, row := range b.rows {
		if c.ranks[row] < at {
			b.rows[i], b.rows[count] = b.rows[count], row
			count++
		}
	}
	low, high := &box{sides: b.sides, rows: b.rows[:count]}, &box{sides: b.sides, rows: b.rows[count:]}
	low.sides[k].end, high.sides[k].first = at, at
	t.measure(low)
	t.measure(high)
	return []*box{low, high}
}

// items returns those of the listed boxes, the most frequent first, as ANALYZE orders them.
func (t *tiling) items() []Item {
	spellers := make([]func(int32) *string, len(t.columns))
	for k, c := range t.columns {
		spellers[k] = c.speller()
	}
	var items []Item
	for _, b := range t.queue {
		if !b.listed {
			continue
		}
		item := Item{Values: make([]*string, len(t.columns))}
		single := true
		for k, c := range t.columns {
			item.Values[k] = spellers[k](c.rankAt(b.sides[k], b.centre[k]))
			single = single && b.sides[k].single()
		}
		item.Frequency, item.Base = t.shares(b)
		if item.Frequency < item.Base/2 {
			item.Base = min(item.Base*baseMargin, 1)
		}
		if !single {
			item.Frequency *= 1 - reserve
			item.Base *= 1 - reserve
		}
		items = append(items, item)
	}
	slices.SortStableFunc(items, func(a, b Item) int { return cmp.Compare(b.Frequency, a.Frequency) })
	return items
}

func (t *tiling) Len() int           { return len(t.queue) }
func (t *tiling) Less(i, j int) bool { return t.queue[i].gain > t.queue[j].gain }
func (t *tiling) Swap(i, j int)      { t.queue[i], t.queue[j] = t.queue[j], t.queue[i] }
func (t *tiling) Push(b any)         { t.queue = append(t.queue, b.(*box)) }

func (t *tiling) Pop() any {
	last := t.queue[len(t.queue)-1]
	t.queue = t.queue[:len(t.queue)-1]
	return last
}
