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
	err := parallel.For(ctx, (len(list)+decomposeBatch-1)/decomposeBatch, func(k int) error {
		batch, err := d.decomposeOnce(ctx, list[k*decomposeBatch:min((k+1)*decomposeBatch, len(list))])
		copy(all[k*decomposeBatch:], batch)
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
	if err := d.plugin.ask(ctx, "Decompose", workPerItem*float64(len(list)), d.plugin.client.Decompose, request, &reply); err != nil {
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
	points := core.Points{Dim: len(d.space)}
	for k := range spotChecks {
		var product core.Product
		if products := batch[k*len(batch)/spotChecks].Products; len(products) > 0 {
			product = products[k%len(products)]
		}
		if point := decomposition.CommonPoint(d.space, product, nil, float64(k%3)/2); point != nil {
			points.Append(point)
		}
	}
	inside, err := d.Contains(ctx, ranges, points)
	if err != nil {
		return err
	}
	for r, answer := range batch {
		for p := 0; p < points.Len() && !answer.Declined; p++ {
			if count, holds := decomposition.Count(answer, points.At(p)), inside.Get(r, p); count > 1 || holds != (count == 1) {
				return d.plugin.child.Faultf("Decompose: %v is in %d products of range %d, but its Contains says %v", points.At(p), count, ranges[r], holds)
			}
		}
	}
	return nil
}
