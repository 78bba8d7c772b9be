package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"
	"unsafe"

	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/selfit-dev/selfit/core"
)

// Bits returns a matrix in the layout of [ContainsReply]. The result shares the matrix's
// storage and may reorder its bytes, so the caller must not use the matrix again.
func Bits(m *core.BitMatrix) []byte {
	swapIfBigEndian(m.Words())
	return bytesOf(m.Words())
}

// Block is a part of a matrix. As the reply of a Contains call, it is filled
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

// codec is protobuf's encoding, without the three copies that the general code
// makes of a bit matrix. Those matrices are nearly all of the traffic.
type codec struct{ encoding.CodecV2 }

func newCodec() codec { return codec{encoding.GetCodecV2(grpcproto.Name)} }

// bitsHeader is what comes before the bits in a [ContainsReply].
func bitsHeader(size int) []byte {
	return protowire.AppendVarint(protowire.AppendTag(nil, 1, protowire.BytesType), uint64(size))
}

func (c codec) Marshal(message any) (mem.BufferSlice, error) {
	if reply, ok := message.(*ContainsReply); ok {
		return mem.BufferSlice{mem.SliceBuffer(bitsHeader(len(reply.Bits))), mem.SliceBuffer(reply.Bits)}, nil
	}
	return c.CodecV2.Marshal(message)
}

func (c codec) Unmarshal(data mem.BufferSlice, message any) error {
	block, ok := message.(*Block)
	if !ok {
		return c.CodecV2.Unmarshal(data, message)
	}
	// Nearly always the reply is the expected header and then the bits, with nothing else.
	header := bitsHeader(block.size())
	if data.Len() == len(header)+block.size() {
		source := data.Reader()
		defer source.Close()
		start := make([]byte, len(header))
		if _, err := io.ReadFull(source, start); err == nil && bytes.Equal(start, header) {
			return block.fill(source)
		}
	}
	// The reply has fields of a later version, or is wrong.
	var reply ContainsReply
	if err := c.CodecV2.Unmarshal(data, &reply); err != nil {
		return err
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
