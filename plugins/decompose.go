package plugins

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/decomposition"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

func (d decomposer) Decompose(ctx context.Context, ranges []int) ([]core.Decomposition, error) {
	defer runtime.KeepAlive(d.remote)
	if err := cmp.Or(validate.Ranges(d, ranges), ctx.Err()); err != nil {
		return nil, err
	}
	list := d.list(ranges)
	all := make([]core.Decomposition, len(list))
	batches := (len(list) + decomposeBatch - 1) / decomposeBatch
	err := parallel.For(ctx, batches, func(k int) error {
		start := k * decomposeBatch
		end := min(start+decomposeBatch, len(list))
		batch, err := d.decomposeOnce(ctx, list[start:end])
		copy(all[start:], batch)
		return err
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}

func (d decomposer) decomposeOnce(ctx context.Context, list []uint32) ([]core.Decomposition, error) {
	var reply wire.DecomposeReply
	request := &wire.DecomposeRequest{Set: d.set, Ranges: list}
	work := workPerItem * float64(len(list))
	if err := d.ask(ctx, "Decompose", work, d.plugin.client.Decompose, request, &reply); err != nil {
		return nil, err
	}
	batch, err := checkedDecompositions(len(d.space), list, &reply)
	if err != nil {
		return nil, d.plugin.child.Faultf("Decompose: %w", err)
	}
	return batch, d.verifyProducts(ctx, wire.Convert[int](list), batch)
}

func checkedDecompositions(dim int, list []uint32, reply *wire.DecomposeReply) ([]core.Decomposition, error) {
	if len(reply.Products) != len(list) {
		return nil, fmt.Errorf("it answered for %d of %d ranges", len(reply.Products), len(list))
	}
	batch, err := reply.Core()
	if err != nil {
		return nil, err
	}
	for r, d := range batch {
		if err := decomposition.Check(d, dim); err != nil {
			return nil, fmt.Errorf("range %d: %w", list[r], err)
		}
	}
	return batch, nil
}

// verifyProducts compares every range's products with Contains, at the corners and
// middles of a few of them. A density's error is measured on the products, so wrong
// ones would make it wrong in silence.
func (d decomposer) verifyProducts(ctx context.Context, ranges []int, batch []core.Decomposition) error {
	points := pointsInProducts(d.space, batch)
	inside, err := d.Contains(ctx, ranges, points)
	if err != nil {
		return err
	}
	for r, answer := range batch {
		if answer.Declined {
			continue
		}
		for p := range points.Len() {
			// A point of the range is in exactly one product, and any other is in none.
			count := decomposition.Count(answer, points.At(p))
			holds := inside.Get(r, p)
			if count > 1 || holds != (count == 1) {
				return d.plugin.child.Faultf("Decompose: %v is in %d products of range %d, but its Contains says %v",
					points.At(p), count, ranges[r], holds)
			}
		}
	}
	return nil
}

// pointsInProducts picks up to spotChecks points, from ranges spread evenly over the batch.
func pointsInProducts(space core.Space, batch []core.Decomposition) core.Points {
	points := core.Points{Dim: len(space)}
	for k := range spotChecks {
		products := batch[k*len(batch)/spotChecks].Products
		var product core.Product // the whole space, if the range has no products
		if len(products) > 0 {
			product = products[k%len(products)]
		}
		position := float64(k%3) / 2 // the low corner, the middle and the high corner in turn
		if point := decomposition.CommonPoint(space, product, nil, position); point != nil {
			points.Append(point)
		}
	}
	return points
}
