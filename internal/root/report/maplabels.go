package report

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

const (
	labelSize    = 10 // of the font, in pixels
	longestLabel = 30 // characters
	// mostLabels keeps a map readable. Of more regions than this, names would fit only those that
	// happen to be large and short.
	mostLabels = 300
)

// label is a region's name on a map.
type label struct {
	text string
	// x and y are the pixels that it takes.
	x, y core.Interval
}

// placeLabels puts each name inside its region, where no outline crosses it. Small regions choose
// first, since a large one around them has other places to offer.
func placeLabels(f *frame, outlines []outline, names []string) []label {
	if len(outlines) > mostLabels {
		return nil
	}
	cover := newCover(f, outlines)
	var labels []label
	for _, o := range slices.Backward(outlines) {
		text := clip(names[o.region], longestLabel)
		if text == "" {
			continue
		}
		const padding = 4
		width := float64(textStyle(labelSize, ink).Width(text)) + padding
		if l, ok := cover.roomiest(&o, width, labels); ok {
			l.text = text
			labels = append(labels, l)
		}
	}
	return labels
}

// cover says which regions lie over each pixel.
type cover struct {
	*frame
	// sums adds up those regions' numbers, counted from 1, so it changes at each outline.
	sums []int
	// smallest is the smallest of them.
	smallest []int
}

// newCover takes the largest outline first.
func newCover(f *frame, outlines []outline) cover {
	c := cover{f, make([]int, f.pixels()), make([]int, f.pixels())}
	for _, o := range outlines {
		for row := range f.height {
			for _, s := range o.spans(f, row) {
				for pixel := s.first; pixel < s.end; pixel++ {
					c.sums[pixel] += o.region + 1
					c.smallest[pixel] = o.region
				}
			}
		}
	}
	return c
}

// roomiest returns the best free place in a region for a label of some width.
func (c cover) roomiest(o *outline, width float64, taken []label) (best label, ok bool) {
	const rowStep, halfHeight = 2, labelSize/2 + 1 // pixels
	_, extent := boundsOf(slices.Concat(o.rings...))
	middle := (extent.Min + extent.Max) / 2
	bestScore := math.Inf(-1)
	for row := halfHeight; row < c.height-halfHeight; row += rowStep {
		for _, s := range c.uncrossed(o.spans(c.frame, row), halfHeight) {
			stretch := core.Interval{Min: float64(s.first - row*c.width), Max: float64(s.end - row*c.width)}
			l := label{x: widened(stretch, width)}
			l.y = core.Interval{Min: float64(row - halfHeight), Max: float64(row + halfHeight)}
			// Room on both sides counts, up to the label's own width, and so does being halfway up.
			score := min(length(stretch)-width, width) - math.Abs(float64(row)-middle)
			if c.smallest[s.first] != o.region { // where it would seem to name another region
				score -= float64(c.height)
			}
			if length(stretch) >= width && score > bestScore && !slices.ContainsFunc(taken, l.overlaps) {
				best, bestScore, ok = l, score, true
			}
		}
	}
	return best, ok
}

// span is the pixels of one row from first up to end.
type span struct{ first, end int }

// uncrossed cuts spans wherever an outline passes within so many rows of them.
func (c cover) uncrossed(spans []span, rows int) []span {
	var pieces []span
	for _, s := range spans {
		first := s.first
		for pixel := s.first; pixel < s.end; pixel++ {
			sum := c.sums[pixel]
			if sum != c.sums[first] || sum != c.sums[pixel-rows*c.width] || sum != c.sums[pixel+rows*c.width] {
				pieces = append(pieces, span{first, pixel})
				first = min(pixel+1, s.end-1)
			}
		}
		pieces = append(pieces, span{first, s.end})
	}
	return pieces
}

func (l label) overlaps(other label) bool {
	return !l.x.Intersect(other.x).Empty() && !l.y.Intersect(other.y).Empty()
}

// spans returns the parts of a row that are inside the outline.
func (o *outline) spans(f *frame, row int) []span {
	y := float64(row) + 0.5
	var crossings []int
	for _, ring := range o.rings {
		from := ring[len(ring)-1]
		for _, to := range ring {
			if (from.Y <= y) != (to.Y <= y) {
				x := from.X + (y-from.Y)/(to.Y-from.Y)*(to.X-from.X)
				crossings = append(crossings, row*f.width+int(min(max(math.Round(x), 0), float64(f.width))))
			}
			from = to
		}
	}
	slices.Sort(crossings)
	var inside []span
	for ends := range slices.Chunk(crossings, 2) { // closed rings cross a line an even number of times
		if ends[0] < ends[1] {
			inside = append(inside, span{ends[0], ends[1]})
		}
	}
	return inside
}
