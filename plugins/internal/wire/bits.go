package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/bits"
	"unsafe"

	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/selfit-dev/selfit/core"
)

// FromMatrix returns a matrix in the cheaper form that the host accepts. The reply may share
// the matrix's storage and reorder its bytes, so the caller must not use the matrix again.
func FromMatrix(m *core.BitMatrix, acceptsSparse bool) *ContainsReply {
	if acceptsSparse {
		if gaps, few := gapsOf(m.Words()); few {
			return &ContainsReply{Sparse: &SparseBits{Gaps: gaps}}
		}
	}
	swapIfBigEndian(m.Words())
	return &ContainsReply{Bits: bytesOf(m.Words())}
}

// wordsPerGap is how many words of bits cost about as much to send as one gap.
const wordsPerGap = 2

// gapsOf lists the gaps of [SparseBits], unless there are too many for that to pay.
func gapsOf(words []uint64) (gaps []uint32, few bool) {
	if uint64(len(words)) > math.MaxUint32/64 {
		return nil, false
	}
	var next uint32 // the position after the last 1
	for k, word := range words {
		for ; word != 0; word &= word - 1 {
			position := 64*uint32(k) + uint32(bits.TrailingZeros64(word))
			gaps = append(gaps, position-next)
			next = position + 1
		}
		// Giving up at a dense start spares most matrices the rest of the scan.
		const grace = 1024
		if len(gaps) > min(k+grace, len(words))/wordsPerGap {
			return nil, false
		}
	}
	return gaps, true
}

// Block is a part of a matrix of zeros. As the reply of a Contains call, it is filled
// straight from the network's buffers.
type Block struct {
	Matrix           *core.BitMatrix
	FirstRow, Rows   int
	FirstWord, Words int
}

func (b *Block) size() int { return 8 * b.Rows * b.Words }

func (b *Block) fill(source io.Reader) error {
	for r := range b.Rows {
		words := b.Matrix.Row(b.FirstRow + r)[b.FirstWord:][:b.Words]
		if _, err := io.ReadFull(source, bytesOf(words)); err != nil {
			return err
		}
		swapIfBigEndian(words)
	}
	return nil
}

func (b *Block) fillSparse(gaps []uint32) error {
	width := 64 * uint64(b.Words)
	var position uint64
	for _, gap := range gaps {
		position += uint64(gap)
		if position >= width*uint64(b.Rows) {
			return fmt.Errorf("its gaps reach past the end of %d rows of %d bits", b.Rows, width)
		}
		b.Matrix.Set(b.FirstRow+int(position/width), 64*b.FirstWord+int(position%width))
		position++
	}
	return nil
}

// codec is protobuf's encoding, without the three copies that the general code
// makes of a bit matrix. Those matrices are nearly all of the traffic.
type codec struct{ encoding.CodecV2 }

func newCodec() codec { return codec{encoding.GetCodecV2(grpcproto.Name)} }

// bitsHeader is what comes before the bits in a [ContainsReply].
func bitsHeader(size int) []byte {
	return protowire.AppendVarint(protowire.AppendTag(nil, 1, protowire.BytesType), uint64(size))
}

func (c codec) Marshal(message any) (mem.BufferSlice, error) {
	if reply, ok := message.(*ContainsReply); ok && reply.Sparse == nil {
		return mem.BufferSlice{mem.SliceBuffer(bitsHeader(len(reply.Bits))), mem.SliceBuffer(reply.Bits)}, nil
	}
	return c.CodecV2.Marshal(message)
}

func (c codec) Unmarshal(data mem.BufferSlice, message any) error {
	block, ok := message.(*Block)
	if !ok {
		return c.CodecV2.Unmarshal(data, message)
	}
	// Usually the reply is the expected header and then the bits, with nothing else.
	header := bitsHeader(block.size())
	if data.Len() == len(header)+block.size() {
		source := data.Reader()
		defer source.Close()
		start := make([]byte, len(header))
		if _, err := io.ReadFull(source, start); err == nil && bytes.Equal(start, header) {
			return block.fill(source)
		}
	}
	// The reply is sparse, has fields of a later version, or is wrong.
	var reply ContainsReply
	if err := c.CodecV2.Unmarshal(data, &reply); err != nil {
		return err
	}
	if reply.Sparse != nil {
		return block.fillSparse(reply.Sparse.Gaps)
	}
	if len(reply.Bits) != block.size() {
		return fmt.Errorf("it holds %d bytes, not %d rows of %d", len(reply.Bits), block.Rows, 8*block.Words)
	}
	return block.fill(bytes.NewReader(reply.Bits))
}

func bytesOf(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}

func swapIfBigEndian(words []uint64) {
	if binary.NativeEndian.Uint16([]byte{1, 0}) == 1 {
		return
	}
	for k, word := range words {
		words[k] = bits.ReverseBytes64(word)
	}
}
