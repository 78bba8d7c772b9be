package mcv

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// dependence has the mutual information, in bits, of each two columns that a query combines.
type dependence struct {
	pairs [setSize][setSize]float64
}

func (s *sample) measureDependence(ctx context.Context) (*dependence, error) {
	var partners [setSize]set
	for _, c := range s.combinations {
		for j := range c.members() {
			partners[j] |= c.set
		}
	}
	bins, shuffled := make([][]uint16, len(s.columns)), make([][]uint16, len(s.columns))
	random := rand.New(rand.NewPCG(0, 0))
	for j := range bins {
		bins[j] = s.columns[j].binned()
		rows := slices.Clone(bins[j])
		random.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
		shuffled[j] = rows
	}
	d := new(dependence)
	return d, parallel.For(ctx, len(s.columns), func(j int) error {
		for i := range partners[j].members() {
			if i >= j {
				break
			}
			// Mutual information is the entropy that the columns would have if independent, less
			// their real entropy. Measuring the first on shuffled rows gives both about the same
			// sampling bias, which then cancels.
			bits := jointEntropy(bins[i], shuffled[j]) - jointEntropy(bins[i], bins[j])
			if bits >= leastDependence {
				d.pairs[i][j], d.pairs[j][i] = bits, bits
			}
		}
		return nil
	})
}

// binned returns the bin of each of the first rows. Each common category has a bin of its own, and
// the rare ones share the last. An ordered column has bin 0 for NULL, and others of about equal shares.
func (c *column) binned() []uint16 {
	bins := make([]uint16, len(c.values))
	if c.categorical() {
		order := make([]int32, len(c.values))
		for r := range order {
			order[r] = int32(r)
		}
		slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(c.shareOf(b), c.shareOf(a)) })
		for place, r := range order {
			bins[r] = uint16(min(place, textBins-1))
		}
	} else {
		for r, x := range c.values {
			if x != core.Null {
				bins[r] = 1 + uint16(c.position(int32(r))*orderedBins)
			}
		}
	}
	rows := make([]uint16, min(len(c.ranks), dependenceDraws))
	for i := range rows {
		rows[i] = bins[c.ranks[i]]
	}
	return rows
}

func jointEntropy(a, b []uint16) (bits float64) {
	width := int(slices.Max(b)) + 1
	counts := make([]int32, (int(slices.Max(a))+1)*width)
	for i, bin := range a {
		counts[int(bin)*width+int(b[i])]++
	}
	for _, count := range counts {
		if p := float64(count) / float64(len(a)); p > 0 {
			bits -= float64(p * math.Log2(p))
		}
	}
	return bits
}

// within returns the information in a set of columns, as far as pairs show it: the weight of
// their heaviest spanning tree (Chow and Liu), by Prim's algorithm.
func (d *dependence) within(s set) (bits float64) {
	tree := s & -s // the first column alone
	for tree != s {
		best, next := -1.0, 0
		for j := range (s &^ tree).members() {
			for i := range tree.members() {
				if d.pairs[i][j] > best {
					best, next = d.pairs[i][j], j
				}
			}
		}
		bits += best
		tree |= 1 << next
	}
	return bits
}
