package sheet

import (
	"slices"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// builder fills a sheet a cell at a time. Full blocks are copied out at their
// exact size, so memory never doubles as it would with one growing slice.
type builder struct {
	sheet *Sheet
	// These three are the block that is being filled.
	text  []byte
	ends  []uint32
	lines []int32
	// held is the bytes in the blocks that are full.
	held int64
}

// addColumn adds a name to the header, and reports whether its cells are kept.
func (b *builder) addColumn(name string) bool {
	s := b.sheet
	s.FullHeader = append(s.FullHeader, name)
	if s.options.OnlyExpected && !s.options.Expected(Fold(name)) {
		return false
	}
	b.flush()
	s.Header = append(s.Header, name)
	return true
}

func (b *builder) addCell(c cell) {
	b.text = append(b.text, c.text...)
	end := uint32(len(b.text))
	if c.quoted {
		end |= quotedBit
	}
	b.ends = append(b.ends, end)
}

func (b *builder) endRow(line int) error {
	b.lines = append(b.lines, int32(line))
	// The source limits the lines, but JSON may have many rows on one line.
	if s := b.sheet; s.rows+len(b.lines) > s.options.MaxRows {
		return tooManyRows(line, s.options.MaxRows)
	}
	if b.size() < blockBytes {
		return nil
	}
	b.flush()
	if limit := b.sheet.options.MaxBytes; b.held > limit {
		return lines.Faultf(line, "the cells take more than the limit of %d MiB; use fewer rows", limit>>20)
	}
	return nil
}

func (b *builder) size() int { return len(b.text) + 4*(len(b.ends)+len(b.lines)) }

func (b *builder) flush() {
	if len(b.lines) == 0 {
		return
	}
	s := b.sheet
	s.blocks = append(s.blocks, block{
		first: s.rows,
		width: len(s.Header),
		text:  string(b.text),
		ends:  slices.Clone(b.ends),
		lines: slices.Clone(b.lines),
	})
	s.rows += len(b.lines)
	b.held += int64(b.size())
	b.text, b.ends, b.lines = b.text[:0], b.ends[:0], b.lines[:0]
}
