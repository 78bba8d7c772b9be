package server

import (
	"errors"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// Read implements the call of that name.
func (s *Server) Read(call stream) error {
	var request wire.ReadRequest
	if err := wire.Receive(call, &request); err != nil {
		return err
	}
	start := request.GetStart()
	var skipped []*wire.Refusal
	options := start.GetOptions().Core(func(bad *core.RangeError) { skipped = append(skipped, wire.FromError(bad)) })
	family, err := s.kind.Read(call.Context(), &records{call, start}, options)
	if family == nil && err == nil {
		return errors.New("it returned neither a family nor an error")
	}

	s.mu.Lock()
	for _, set := range start.GetRelease() {
		delete(s.sets, set)
	}
	if err == nil {
		s.sets[start.GetSet()] = family
	}
	s.mu.Unlock()

	if err != nil {
		return wire.Send(call, &wire.ReadReply{Step: &wire.ReadReply_Refusal{Refusal: wire.FromError(err)}})
	}
	slices.SortStableFunc(skipped, func(a, b *wire.Refusal) int { return int(a.GetRecord()) - int(b.GetRecord()) })
	ranges := &wire.Ranges{
		Space:      wire.FromSpace(family.Space()),
		Count:      uint32(family.Len()),
		Skipped:    skipped,
		HasSample:  true,
		HasDeepest: true,
	}
	if guesser, ok := core.As[core.Guesser](family); ok {
		ranges.Guesses = wire.Strings(guesser.Guesses())
	}
	_, ranges.HasCutLine = core.As[core.LineCutter](family)
	_, ranges.HasClassifyBox = core.As[core.BoxClassifier](family)
	_, ranges.HasContainsExactly = core.As[core.ExactTester](family)
	_, ranges.HasDecompose = core.As[core.Decomposer](family)
	return wire.Send(call, &wire.ReadReply{Step: &wire.ReadReply_Ranges{Ranges: ranges}})
}

// records fetches columns from the host as the family asks for them, so that the
// host parses them in its file's dialect and knows which went unused.
type records struct {
	call  stream
	start *wire.ReadStart
}

func (r *records) Len() int { return int(r.start.GetRecords()) }

func (r *records) Columns() []string { return r.start.GetHeader() }

func (r *records) Numbers(column string) ([]float64, error) {
	cells, err := r.ask(&wire.ReadReply{Step: &wire.ReadReply_Numbers{Numbers: column}})
	return cells.GetNumbers(), err
}

func (r *records) Text(column string) ([]string, error) {
	cells, err := r.ask(&wire.ReadReply{Step: &wire.ReadReply_Text{Text: column}})
	return cells.GetText(), err
}

func (r *records) ask(question *wire.ReadReply) (*wire.Cells, error) {
	if err := wire.Send(r.call, question); err != nil {
		return nil, err
	}
	var response wire.ReadRequest
	if err := wire.Receive(r.call, &response); err != nil {
		return nil, err
	}
	if refusal := response.GetRefusal(); refusal != nil {
		return nil, refusal.Err()
	}
	return response.GetCells(), nil
}
