package plugins

import (
	"context"
	"errors"
	"runtime"

	"google.golang.org/protobuf/proto"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// read is the kind's Read.
func (p *Plugin) read(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	start := &wire.ReadStart{
		Records: uint32(records.Len()),
		Header:  wire.Strings(records.Columns()),
		Options: wire.FromReadOptions(options),
	}
	start.Set, start.Release = p.newSet()
	// The set is released when family becomes garbage. That is arranged before the call,
	// because a read that fails may leave a set in the plugin too.
	family := &remote{plugin: p, set: start.Set}
	family.file, _ = records.(locator)
	runtime.AddCleanup(family, p.release, start.Set)

	d := dialogue{records: records, options: options}
	err := p.converse(ctx, "Read", workPerItem*float64(records.Len()), p.client.Read, func(call wire.Stream) error {
		return d.run(call, start)
	})
	if err != nil {
		return nil, err
	}
	if d.refused != nil {
		return nil, d.refused
	}
	family.space = d.ranges.Space.Core()
	family.count = int(d.ranges.Count)
	family.guesses = d.ranges.Guesses
	badSpace := checkSpace(family.space, family.count, options.Space)
	badCount := checkCount(d.ranges, records.Len(), options.Skip != nil)
	if err := errors.Join(badSpace, badCount); err != nil {
		return nil, p.child.Faultf("Read: %w", err)
	}
	for _, skipped := range d.ranges.Skipped {
		options.Skip(skipped.RangeError())
	}
	return oracles.Complete(family.offering(d.ranges)), nil
}

// newSet numbers a new set of ranges, and hands over the sets that the plugin may drop.
func (p *Plugin) newSet() (set uint64, released []uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lastSet++
	released = p.released
	p.released = nil
	return p.lastSet, released
}

func (p *Plugin) release(set uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.released = append(p.released, set)
}

// dialogue answers a plugin's questions about a workload.
type dialogue struct {
	records core.Records
	options core.ReadOptions
	ownErr  error // the last error that the host met in answering a question

	// The dialogue ends when the plugin either makes the ranges or refuses the workload.
	ranges  *wire.Ranges
	refused error
}

func (d *dialogue) run(call wire.Stream, start *wire.ReadStart) error {
	request := &wire.ReadRequest{Step: &wire.ReadRequest_Start{Start: start}}
	// This is enough to ask twice for every column, both as numbers and as text, with
	// plenty to spare. A plugin that asks more is stuck in a loop.
	mostQuestions := 4*len(start.Header) + 1000
	for range mostQuestions {
		var reply wire.ReadReply
		if err := exchange(call, request, &reply); err != nil {
			return err
		}
		var err error
		switch step := reply.Step.(type) {
		case *wire.ReadReply_Numbers:
			request, err = d.numbers(step.Numbers)
		case *wire.ReadReply_Text:
			request, err = d.text(step.Text)
		case *wire.ReadReply_Resolve:
			request, err = d.resolve(step.Resolve.Core())
		case *wire.ReadReply_Ranges:
			d.ranges = step.Ranges
			return nil
		case *wire.ReadReply_Refusal:
			return d.refuse(step.Refusal)
		default:
			return errors.New("its reply is empty, or of a later version")
		}
		if err != nil {
			d.ownErr = err
			request = &wire.ReadRequest{Step: &wire.ReadRequest_Refusal{Refusal: wire.FromError(err)}}
		}
	}
	return errors.New("it asks questions without end")
}

func (d *dialogue) numbers(column string) (*wire.ReadRequest, error) {
	numbers, err := d.records.Numbers(column)
	return &wire.ReadRequest{Step: &wire.ReadRequest_Cells{Cells: &wire.Cells{Numbers: numbers}}}, err
}

func (d *dialogue) text(column string) (*wire.ReadRequest, error) {
	text, err := d.records.Text(column)
	return &wire.ReadRequest{Step: &wire.ReadRequest_Cells{Cells: &wire.Cells{Text: wire.Strings(text)}}}, err
}

func (d *dialogue) resolve(suggested core.Space) (*wire.ReadRequest, error) {
	space, err := d.options.Resolve(suggested)
	resolved := &wire.Resolved{Space: wire.FromSpace(space)}
	for _, name := range suggested.Names() {
		resolved.Positions = append(resolved.Positions, uint32(space.Index(name)))
	}
	return &wire.ReadRequest{Step: &wire.ReadRequest_Resolved{Resolved: resolved}}, err
}

// refuse records why the plugin refused the workload. Its own error is for a refusal
// that makes no sense.
func (d *dialogue) refuse(refusal *wire.Refusal) error {
	switch {
	case d.ownErr != nil && proto.Equal(refusal, wire.FromError(d.ownErr)):
		// The plugin passed the host's error back. The original still has its Go type.
		d.refused = d.ownErr
	case refusal.Record != nil && int(*refusal.Record) >= d.records.Len():
		return errors.New("it refuses a record that does not exist: " + refusal.Message)
	default:
		d.refused = refusal.Err()
	}
	return nil
}
