package plugins

import (
	"cmp"
	"context"
	"errors"
	"runtime"

	"google.golang.org/protobuf/proto"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/plugins/internal/wire"
)

// remote is a set of ranges that a plugin holds. Once a remote is garbage the plugin is
// told to drop the set, so every call keeps its remote alive until it returns.
type remote struct {
	plugin  *Plugin
	set     uint64
	space   core.Space
	count   int
	guesses []string
	file    locator // of the records that the ranges were read from, or nil
}

// locator is records that know their file and lines, as a workload's do.
type locator interface{ Locate(error) error }

// ask makes a call about the ranges, of one message each way.
func (r *remote) ask(ctx context.Context, name string, work float64, open opener, request, reply proto.Message) error {
	return r.locate(r.plugin.ask(ctx, name, work, open, request, reply))
}

// locate adds the file and the line to a failure that the plugin blames on one record.
func (r *remote) locate(err error) error {
	if fault, ok := errors.AsType[*core.RangeError](err); ok && r.file != nil {
		return r.file.Locate(&core.RangeError{Record: fault.Record, Err: err})
	}
	return err
}

func (r *remote) Space() core.Space { return r.space }

func (r *remote) Len() int { return r.count }

func (r *remote) Guesses() []string { return r.guesses }

func (r *remote) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	defer runtime.KeepAlive(r)
	if err := cmp.Or(validate.Points(r, points), validate.Ranges(r, ranges)); err != nil {
		return nil, err
	}
	list := r.list(ranges)
	inside := core.NewBitMatrix(len(list), points.Len())
	if len(list) == 0 || points.Len() == 0 {
		return inside, ctx.Err()
	}
	blocks := cutIntoBlocks(inside, points.Dim)
	err := parallel.For(ctx, len(blocks), func(k int) error {
		block := &blocks[k]
		start := 64 * block.FirstWord
		end := min(start+64*block.Words, points.Len())
		part := points.Slice(start, end)
		request := &wire.ContainsRequest{
			Set: r.set, Ranges: list[block.FirstRow:][:block.Rows], Points: part.Coords, AcceptsSparse: true,
		}
		return r.plugin.child.Call(ctx, "Contains", float64(block.Rows*part.Len()), func(ctx context.Context) error {
			if err := r.plugin.child.Conn.Invoke(ctx, wire.Family_Contains_FullMethodName, request, block); err != nil {
				return err
			}
			return checkPadding(block, part.Len())
		})
	})
	if err != nil {
		return nil, r.locate(err)
	}
	return inside, nil
}

// cutIntoBlocks cuts a matrix into rectangles that each fit in one Contains call.
func cutIntoBlocks(matrix *core.BitMatrix, dim int) []wire.Block {
	allWords := (matrix.Points() + 63) / 64
	words := min(allWords, max(1, blockCoords/(64*dim)))
	rows := min(blockRanges, blockWords/words)
	var blocks []wire.Block
	for row := 0; row < matrix.Ranges(); row += rows {
		for word := 0; word < allWords; word += words {
			blocks = append(blocks, wire.Block{
				Matrix: matrix, FirstRow: row, Rows: min(rows, matrix.Ranges()-row),
				FirstWord: word, Words: min(words, allWords-word),
			})
		}
	}
	return blocks
}

// list writes out a list of ranges, in which nil means all.
func (r *remote) list(ranges []int) []uint32 {
	list := make([]uint32, validate.Count(ranges, r.count))
	for k, i := range validate.Listed(ranges, r.count) {
		list[k] = uint32(i)
	}
	return list
}
