package wire

import (
	"fmt"

	"google.golang.org/protobuf/proto"
)

// Stream is either end of a call that carries chunks.
type Stream interface {
	Send(*Chunk) error
	Recv() (*Chunk, error)
}

// Send writes one message as chunks.
func Send(stream Stream, message proto.Message) error {
	data, err := proto.Marshal(message)
	if err != nil {
		return err
	}
	for len(data) > ChunkBytes {
		if err := stream.Send(&Chunk{Data: data[:ChunkBytes], More: true}); err != nil {
			return err
		}
		data = data[ChunkBytes:]
	}
	return stream.Send(&Chunk{Data: data})
}

// Receive reads the chunks of one message.
func Receive(stream Stream, message proto.Message) error {
	var data []byte
	for {
		chunk, err := stream.Recv()
		if err != nil {
			return err
		}
		switch {
		case len(data)+len(chunk.Data) > maxReplyBytes:
			return fmt.Errorf("a message is longer than %d bytes", maxReplyBytes)
		case data == nil:
			data = chunk.Data
		default:
			data = append(data, chunk.Data...)
		}
		if !chunk.More {
			return proto.Unmarshal(data, message)
		}
	}
}
