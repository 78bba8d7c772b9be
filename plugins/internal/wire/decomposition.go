package wire

import (
	"cmp"
	"fmt"

	"github.com/selfit-dev/selfit/core"
)

// declined is the count of products of a declined range.
const declined = -1

// FromDecompositions flattens decompositions into lists. Products counts the products of
// each range, Factors the factors of each product, and Intervals the intervals of each
// factor. Axes has each factor's axis, and Ends has two numbers for each interval.
func FromDecompositions(all []core.Decomposition) (*DecomposeReply, error) {
	reply := &DecomposeReply{Products: make([]int32, len(all))}
	for r, d := range all {
		reply.Products[r] = int32(len(d.Products))
		if d.Declined {
			if len(d.Products) > 0 {
				return nil, fmt.Errorf("answer %d is declined, but has products", r)
			}
			reply.Products[r] = declined
		}
		for _, product := range d.Products {
			reply.Factors = append(reply.Factors, uint32(len(product)))
			for _, factor := range product {
				reply.Axes = append(reply.Axes, uint32(factor.Axis))
				reply.Intervals = append(reply.Intervals, uint32(len(factor.Intervals)))
				for _, v := range factor.Intervals {
					reply.Ends = append(reply.Ends, v.Min, v.Max)
				}
			}
		}
	}
	return reply, nil
}

// Core undoes [FromDecompositions]. It allocates no more than the lists hold,
// whatever their counts claim.
func (r *DecomposeReply) Core() ([]core.Decomposition, error) {
	if len(r.Ends)%2 != 0 || len(r.Axes) != len(r.Intervals) {
		return nil, fmt.Errorf("it gave %d axes, %d counts of intervals and %d ends",
			len(r.Axes), len(r.Intervals), len(r.Ends))
	}
	intervals := make([]core.Interval, len(r.Ends)/2)
	for k := range intervals {
		intervals[k] = core.Interval{Min: r.Ends[2*k], Max: r.Ends[2*k+1]}
	}
	factors := make([]core.Factor, len(r.Axes))
	products := make([]core.Product, len(r.Factors))
	all := make([]core.Decomposition, len(r.Products))
	counts := make([]uint32, len(all))
	for k, count := range r.Products {
		if count == declined {
			all[k].Declined = true
		} else {
			counts[k] = uint32(count)
		}
	}
	return all, cmp.Or(
		deal("intervals", intervals, r.Intervals, func(k int, run []core.Interval) {
			factors[k] = core.Factor{Axis: int(r.Axes[k]), Intervals: run}
		}),
		deal("factors", factors, r.Factors, func(k int, run []core.Factor) { products[k] = run }),
		deal("products", products, counts, func(k int, run []core.Product) { all[k].Products = run }),
	)
}

// deal cuts all the items into runs of the given lengths, and passes run k to give.
// With the counts 2 and 1, the items a, b, c become the runs [a b] and [c].
func deal[T any](what string, items []T, counts []uint32, give func(k int, run []T)) error {
	var total uint64
	for _, count := range counts {
		total += uint64(count)
	}
	if total != uint64(len(items)) {
		return fmt.Errorf("it counted %d %s, and sent %d", total, what, len(items))
	}
	for k, count := range counts {
		give(k, items[:count:count])
		items = items[count:]
	}
	return nil
}
