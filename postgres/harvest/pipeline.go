package harvest

import (
	"context"

	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// batchBytes of entries are decoded together: enough to outweigh the start of
// goroutines, and little enough to stay in a core's cache.
const batchBytes = 256 << 10

// decoded is an entry with its plans, and the fault that ended them.
type decoded struct {
	entry
	plans []*outline
	fault reason
}

// batch is some entries, whose texts share one buffer.
type batch struct {
	entries []decoded
	text    []byte
}

func (b *batch) add(e entry) {
	start := len(b.text)
	b.text = append(b.text, e.text...)
	e.text = b.text[start:]
	b.entries = append(b.entries, decoded{entry: e})
}

func (b *batch) isFull() bool {
	const mostEntries = 4096 // some have no text
	return len(b.text) >= batchBytes || len(b.entries) >= mostEntries
}

// decode works on the entries in parallel, and then passes them on in order.
func (b *batch) decode(ctx context.Context, shared *common, take func(*decoded) error) error {
	err := parallel.For(ctx, len(b.entries), func(i int) error {
		if e := &b.entries[i]; !e.contextOnly {
			var plans []*plan
			plans, e.fault = decodePlans(e.entry)
			for _, p := range plans {
				e.plans = append(e.plans, shared.outlineOf(p))
			}
		}
		return nil
	})
	for i := 0; i < len(b.entries) && err == nil; i++ {
		err = take(&b.entries[i])
	}
	clear(b.entries)
	b.entries = b.entries[:0]
	b.text = b.text[:0]
	return err
}

// decodeLog passes a log's entries to take, one at a time and in order. It reads
// each batch while the one before is decoded.
func (c *common) decodeLog(ctx context.Context, in *lines.Reader, take func(*decoded) error) error {
	filling, busy := new(batch), new(batch)
	done := make(chan error, 1) // the outcome of the busy batch
	done <- nil
	reader := &logReader{source: source{in: in}, onEntry: func(e entry) error {
		filling.add(e)
		if !filling.isFull() {
			return nil
		}
		if err := <-done; err != nil {
			done <- err // for the wait below
			return err
		}
		filling, busy = busy, filling
		go func(b *batch) { done <- b.decode(ctx, c, take) }(busy)
		return nil
	}}
	readErr := reader.readAll()
	// The earliest fault counts.
	if err := <-done; err != nil {
		return err
	}
	if err := filling.decode(ctx, c, take); err != nil {
		return err
	}
	return readErr
}
