package plugins

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// offering wraps the ranges in a layer for each optional call that the plugin
// offers, so that [core.As] finds those and no others.
func (r *remote) offering(offers *wire.Ranges) core.Membership {
	var family core.Membership = r
	if offers.HasCutLine {
		family = lineCutter{layer{r, family}}
	}
	if offers.HasClassifyBox {
		family = boxClassifier{layer{r, family}}
	}
	if offers.HasDecompose {
		family = decomposer{layer{r, family}}
	}
	if offers.HasContainsExactly {
		family = exactTester{layer{r, family}}
	}
	if offers.HasSample {
		family = sampler{layer{r, family}}
	}
	if offers.HasDeepest {
		family = depthOracle{layer{r, family}}
	} else if offers.HasProof {
		family = prover{layer{r, family}}
	}
	return family
}

// layer adds one optional call to the layers inside it.
type layer struct {
	*remote
	inner core.Membership
}

func (l layer) Unwrap() core.Membership { return l.inner }

type (
	sampler       struct{ layer }
	exactTester   struct{ layer }
	depthOracle   struct{ layer }
	prover        struct{ layer }
	lineCutter    struct{ layer }
	boxClassifier struct{ layer }
	decomposer    struct{ layer }
)

func (s sampler) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	defer runtime.KeepAlive(s.remote)
	if err := validate.Draws(s, draws); err != nil {
		return nil, err
	}
	request := &wire.SampleRequest{Set: s.set, Seed: seed}
	work := 0.0
	for _, draw := range draws {
		if draw.Count > math.MaxInt32 {
			return nil, fmt.Errorf("cannot draw %d points", draw.Count)
		}
		request.Ranges = append(request.Ranges, int32(draw.Range))
		request.Counts = append(request.Counts, uint32(draw.Count))
		work += workPerItem * float64(1+draw.Count)
	}
	var reply wire.SampleReply
	if err := s.ask(ctx, "Sample", work, s.plugin.client.Sample, request, &reply); err != nil {
		return nil, err
	}
	samples, err := checkedSamples(s.space, draws, &reply)
	if err != nil {
		return nil, s.plugin.child.Faultf("Sample: %w", err)
	}
	return samples, nil
}

func (o depthOracle) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	if err := cmp.Or(checkWeights(q.Weights, o.count), validate.Points(o, q.Hints)); err != nil {
		return core.DepthAnswer{}, err
	}
	request := &wire.DeepestRequest{
		Set: o.set, Weights: q.Weights, Hints: q.Hints.Coords, Oracle: wire.Oracle(q.Oracle),
		Prove: q.Prove, Slack: q.Slack, Effort: q.Effort, Seed: q.Seed,
	}
	effort := q.Effort
	if effort <= 0 {
		effort = core.DefaultEffort
	}
	// A fast oracle may ignore the effort, so each range earns the plugin some time too.
	work := float64(effort) + workPerItem*float64(o.count)
	var reply wire.DeepestReply
	if err := o.ask(ctx, "Deepest", work, o.plugin.client.Deepest, request, &reply); err != nil {
		return core.DepthAnswer{}, err
	}
	answer, err := checkedAnswer(o.space, &reply)
	if err != nil {
		return core.DepthAnswer{}, o.plugin.child.Faultf("Deepest: %w", err)
	}
	if err := o.verifyDepth(ctx, q, answer); err != nil {
		return core.DepthAnswer{}, err
	}
	return answer, nil
}

// Deepest searches in the host, and leaves only the proof to the plugin.
func (p prover) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	return oracles.Deepest(ctx, p.inner, depthOracle(p).Deepest, q)
}

func (c lineCutter) CutLine(
	ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int,
) ([]core.Span, error) {
	defer runtime.KeepAlive(c.remote)
	if err := validate.Line(c, ranges, point, axis); err != nil {
		return nil, err
	}
	list := c.list(ranges)
	request := &wire.CutLineRequest{Set: c.set, Ranges: list, Point: point, Axis: uint32(axis)}
	var reply wire.CutLineReply
	work := workPerItem * float64(len(list))
	if err := c.ask(ctx, "CutLine", work, c.plugin.client.CutLine, request, &reply); err != nil {
		return nil, err
	}
	dst, err := appendCheckedSpans(dst, list, &reply)
	if err != nil {
		return nil, c.plugin.child.Faultf("CutLine: %w", err)
	}
	return dst, nil
}

func (c boxClassifier) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	defer runtime.KeepAlive(c.remote)
	if len(dst) == 0 && len(ranges) == 0 {
		return ctx.Err()
	}
	if err := validate.Box(c, dst, ranges, box); err != nil {
		return err
	}
	list := c.list(ranges)
	request := &wire.ClassifyBoxRequest{Set: c.set, Ranges: list}
	for _, side := range box {
		request.Box = append(request.Box, side.Min, side.Max)
	}
	var reply wire.ClassifyBoxReply
	work := workPerItem * float64(len(list))
	if err := c.ask(ctx, "ClassifyBox", work, c.plugin.client.ClassifyBox, request, &reply); err != nil {
		return err
	}
	if err := checkSides(reply.Sides, len(list)); err != nil {
		return c.plugin.child.Faultf("ClassifyBox: %w", err)
	}
	copy(dst, wire.Convert[core.Side](reply.Sides))
	return nil
}

func (e exactTester) ContainsExactly(
	ctx context.Context, points core.Points, pairs []core.Pair,
) ([]core.ExactAnswer, error) {
	defer runtime.KeepAlive(e.remote)
	if err := validate.Pairs(e, points, pairs); err != nil {
		return nil, err
	}
	request := &wire.ExactRequest{Set: e.set, Points: points.Coords}
	for _, pair := range pairs {
		request.Ranges = append(request.Ranges, uint32(pair.Range))
		request.Positions = append(request.Positions, uint32(pair.Point))
	}
	var reply wire.ExactReply
	work := workPerItem * float64(len(pairs))
	if err := e.ask(ctx, "ContainsExactly", work, e.plugin.client.ContainsExactly, request, &reply); err != nil {
		return nil, err
	}
	const readings = 3 // each pair has a side for Decimal, Binary and Tied
	if err := checkSides(reply.Sides, readings*len(pairs)); err != nil {
		return nil, e.plugin.child.Faultf("ContainsExactly: %w", err)
	}
	answers := make([]core.ExactAnswer, 0, len(pairs))
	for sides := range slices.Chunk(wire.Convert[core.Side](reply.Sides), readings) {
		answers = append(answers, core.ExactAnswer{Decimal: sides[0], Binary: sides[1], Tied: sides[2]})
	}
	return answers, nil
}
