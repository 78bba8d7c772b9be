package server

import (
	"context"
	"fmt"

	"google.golang.org/protobuf/proto"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// Contains implements the call of that name.
func (s *Server) Contains(ctx context.Context, request *wire.ContainsRequest) (*wire.ContainsReply, error) {
	family, err := s.find(request.Set)
	if err != nil {
		return nil, err
	}
	inside, err := checked.Contains(ctx, family, listOf(family, request.Ranges), pointsOf(family, request.Points))
	if err != nil {
		return nil, err
	}
	return wire.FromMatrix(inside, request.AcceptsSparse), nil
}

// Sample implements the call of that name.
func (s *Server) Sample(call stream) error {
	request := new(wire.SampleRequest)
	return answerAbout(s, call, request, func(family core.RangeFamily) (proto.Message, error) {
		draws := make([]core.Draw, len(request.Ranges))
		for k := range draws {
			draws[k] = core.Draw{Range: int(request.Ranges[k]), Count: int(request.Counts[k])}
		}
		samples, err := family.Sample(call.Context(), draws, request.Seed)
		reply := new(wire.SampleReply)
		for _, sample := range samples {
			reply.Counts = append(reply.Counts, uint32(sample.Len()))
			reply.Points = append(reply.Points, sample.Coords...)
		}
		return reply, err
	})
}

// Deepest implements the call of that name.
func (s *Server) Deepest(call stream) error {
	request := new(wire.DeepestRequest)
	return answerAbout(s, call, request, func(family core.RangeFamily) (proto.Message, error) {
		answer, err := family.Deepest(call.Context(), core.DepthQuery{
			Weights: request.Weights,
			Hints:   pointsOf(family, request.Hints),
			Oracle:  core.Oracle(request.Oracle),
			Prove:   request.Prove,
			Slack:   request.Slack,
			Effort:  request.Effort,
			Seed:    request.Seed,
		})
		return &wire.DeepestReply{
			Point:  answer.Point,
			Depth:  answer.Depth,
			Bound:  &answer.Bound,
			Others: answer.Others.Coords,
		}, err
	})
}

// CutLine implements the call of that name.
func (s *Server) CutLine(call stream) error {
	request := new(wire.CutLineRequest)
	return answerAbout(s, call, request, func(cutter core.LineCutter) (proto.Message, error) {
		ranges := wire.Convert[int](request.Ranges)
		spans, err := cutter.CutLine(call.Context(), nil, ranges, request.Point, int(request.Axis))
		reply := new(wire.CutLineReply)
		for _, span := range spans {
			reply.Ranges = append(reply.Ranges, uint32(span.Range))
			reply.Ends = append(reply.Ends, span.Min, span.Max)
		}
		return reply, err
	})
}

// ClassifyBox implements the call of that name.
func (s *Server) ClassifyBox(call stream) error {
	request := new(wire.ClassifyBoxRequest)
	return answerAbout(s, call, request, func(classifier core.BoxClassifier) (proto.Message, error) {
		box := make([]core.Interval, len(request.Box)/2)
		for j := range box {
			box[j] = core.Interval{Min: request.Box[2*j], Max: request.Box[2*j+1]}
		}
		sides := make([]core.Side, len(request.Ranges))
		err := classifier.ClassifyBox(call.Context(), sides, wire.Convert[int](request.Ranges), box)
		return &wire.ClassifyBoxReply{Sides: wire.Convert[byte](sides)}, err
	})
}

// Decompose implements the call of that name.
func (s *Server) Decompose(call stream) error {
	request := new(wire.DecomposeRequest)
	return answerAbout(s, call, request, func(decomposer core.Decomposer) (proto.Message, error) {
		all, err := decomposer.Decompose(call.Context(), wire.Convert[int](request.Ranges))
		if err != nil {
			return nil, err
		}
		return wire.FromDecompositions(all)
	})
}

// ContainsExactly implements the call of that name.
func (s *Server) ContainsExactly(call stream) error {
	request := new(wire.ExactRequest)
	return answerAbout(s, call, request, func(tester core.ExactTester) (proto.Message, error) {
		family, err := s.find(request.Set)
		if err != nil {
			return nil, err
		}
		pairs := make([]core.Pair, len(request.Ranges))
		for k := range pairs {
			pairs[k] = core.Pair{Range: int(request.Ranges[k]), Point: int(request.Positions[k])}
		}
		answers, err := tester.ContainsExactly(call.Context(), pointsOf(family, request.Points), pairs)
		reply := new(wire.ExactReply)
		for _, a := range answers {
			reply.Sides = append(reply.Sides, byte(a.Decimal), byte(a.Binary), byte(a.Tied))
		}
		return reply, err
	})
}

type setRequest interface {
	proto.Message
	GetSet() uint64
}

// answerAbout is [answer] for a request about a set of ranges. It finds the set, and
// passes it to reply as the interface T.
func answerAbout[T any](s *Server, call stream, request setRequest, reply func(T) (proto.Message, error)) error {
	return answer(call, request, func() (proto.Message, error) {
		family, err := s.find(request.GetSet())
		if err != nil {
			return nil, err
		}
		able, ok := core.As[T](family)
		if !ok {
			return nil, fmt.Errorf("set %d does not offer this call", request.GetSet())
		}
		return reply(able)
	})
}

func pointsOf(family core.Membership, coords []float64) core.Points {
	return core.Points{Dim: len(family.Space()), Coords: coords}
}

// listOf converts a list of ranges. A list of all of them, in order, becomes nil, which
// is what the family would be given if it ran inside the host.
func listOf(family core.Membership, ranges []uint32) []int {
	if len(ranges) != family.Len() {
		return wire.Convert[int](ranges)
	}
	for r, i := range ranges {
		if int(i) != r {
			return wire.Convert[int](ranges)
		}
	}
	return nil
}
