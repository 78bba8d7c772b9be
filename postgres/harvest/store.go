package harvest

import (
	"bytes"
	"compress/flate"
	"context"
	"encoding/binary"
	"io"
	"iter"
	"math"
	"strings"
)

// store holds scans until the whole log has been read. A gigabyte of log has a
// million, which differ in little but their constants, so they are kept compressed.
type store struct {
	// kinds has each distinct kind once, and numbers its place there.
	kinds   []kind
	numbers map[kind]int64
	// Each block is compressed by itself, and open is the one that is being filled.
	blocks [][]byte
	open   []byte
}

const (
	blockBytes = 1 << 20
	// kindBytes is about what a kind takes in memory, with its analysis.
	kindBytes = 1 << 10
)

// add returns by how many bytes the store has grown. That is negative when it compresses a block.
func (t *store) add(s scan) (growth int) {
	number, known := t.numbers[s.kind]
	if !known {
		if t.numbers == nil {
			t.numbers = make(map[kind]int64)
		}
		// These are pieces of the entry's text, which would otherwise stay in memory.
		s.schema, s.uncheckedIndex = strings.Clone(s.schema), strings.Clone(s.uncheckedIndex)
		number = int64(len(t.kinds))
		t.kinds = append(t.kinds, s.kind)
		t.numbers[s.kind] = number
		growth = kindBytes
	}
	before := len(t.open)
	estimate := int64(math.Round(min(s.estimate, mostRows)))
	fields := [...]int64{ // in the order in which decode reads them
		number, int64(s.line), int64(s.process),
		s.rows.value, s.rows.margin,
		s.total.value, s.total.margin,
		estimate, int64(len(s.where)),
	}
	for _, x := range fields {
		t.open = binary.AppendVarint(t.open, x)
	}
	t.open = append(t.open, s.where...)
	if len(t.open) < blockBytes {
		return growth + len(t.open) - before
	}
	var block bytes.Buffer
	packer, _ := flate.NewWriter(&block, flate.BestSpeed) // neither the level nor a buffer can fail
	_, _ = packer.Write(t.open)
	_ = packer.Close()
	t.blocks = append(t.blocks, bytes.Clone(block.Bytes()))
	t.open = t.open[:0]
	return growth + block.Len() - before
}

// all gives the scans in the order in which they were added. It stops early if the context ends.
func (t *store) all(ctx context.Context) iter.Seq[scan] {
	return func(yield func(scan) bool) {
		var unpacked bytes.Buffer
		for _, block := range t.blocks {
			unpacked.Reset()
			_, _ = io.Copy(&unpacked, flate.NewReader(bytes.NewReader(block))) // add wrote it
			if ctx.Err() != nil || !t.decode(unpacked.Bytes(), yield) {
				return
			}
		}
		t.decode(t.open, yield)
	}
}

func (t *store) decode(block []byte, yield func(scan) bool) bool {
	next := func() int64 {
		x, size := binary.Varint(block)
		block = block[size:]
		return x
	}
	for len(block) > 0 {
		s := scan{kind: t.kinds[next()], line: int(next()), process: int(next())}
		s.rows = count{next(), next()}
		s.total = count{next(), next()}
		s.estimate = float64(next())
		length := next()
		s.where = string(block[:length])
		block = block[length:]
		if !yield(s) {
			return false
		}
	}
	return true
}
