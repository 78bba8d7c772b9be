package prove_test

import (
	"context"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
	"github.com/selfit-dev/selfit/prove"
)

// roundedDown is an oracle whose sums of weights all round down, as far as core.DepthAnswer allows.
type roundedDown struct{ core.RangeFamily }

func (f roundedDown) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	answer, err := f.RangeFamily.Deepest(ctx, query)
	rounding := roundoff.Sum(len(query.Weights), floats.Norm(query.Weights, 1))
	answer.Depth -= rounding
	answer.Bound -= rounding
	return answer, err
}

func TestAnOracleThatRoundsDownProvesNothingFalse(t *testing.T) {
	family := roundedDown{conditions("a < 5", "b < 5", "a < 5 AND b < 5")}
	labels := []prove.Label{prove.Count(7, 10), prove.Count(6, 10), {}}
	bounds, err := prove.Bound(t.Context(), prove.Workload{Family: family, Labels: labels}, prove.Options{})
	if err != nil || bounds[0].Least.Cmp(big.NewRat(3, 10)) != 0 || bounds[0].Most.Cmp(big.NewRat(6, 10)) != 0 {
		t.Errorf("got %+v and the error %v, want Fréchet's bounds of 3/10 and 6/10", bounds, err)
	}

	// A conflict's inequality must hold in each of the four cells, and not just break the labels.
	labels[2] = prove.Count(2, 10)
	found := must(prove.Conflicts(t.Context(), prove.Workload{Family: family, Labels: labels}, prove.Options{}))
	if len(found.Conflicts) != 1 || !slices.Equal(found.Conflicts[0].Weights, []int64{1, 1, -1}) || found.Conflicts[0].Depth != 1 {
		t.Errorf("got %+v, want the one conflict A + B - Q <= 1", found.Conflicts)
	}
}
