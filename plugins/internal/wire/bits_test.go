package wire

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// send passes a reply through the codec, into a block that has a margin of one row and one word.
func send(t *testing.T, reply *ContainsReply, rows, words int) (whole *core.BitMatrix, bytes int, err error) {
	t.Helper()
	data, err := newCodec().Marshal(reply)
	if err != nil {
		t.Fatal(err)
	}
	whole = core.NewBitMatrix(rows+1, 64*(words+1))
	block := &Block{Matrix: whole, FirstRow: 1, Rows: rows, FirstWord: 1, Words: words}
	return whole, data.Len(), newCodec().Unmarshal(data, block)
}

func TestAMatrixArrivesWholeInEitherForm(t *testing.T) {
	const rows, points, words = 40, 1000, 16
	for _, c := range []struct {
		ones                    int
		acceptsSparse, isSparse bool
	}{{0, true, true}, {50, true, true}, {50, false, false}, {5000, true, false}} {
		random := rand.New(rand.NewPCG(1, 0))
		sent := core.NewBitMatrix(rows, points)
		for range c.ones {
			sent.Set(random.IntN(rows), random.IntN(points))
		}
		want := slices.Clone(sent.Words())
		got, bytes, err := send(t, FromMatrix(sent, c.acceptsSparse), rows, words)
		if err != nil || (bytes < rows*words) != c.isSparse {
			t.Fatalf("%+v took %d bytes: %v", c, bytes, err)
		}
		for r := range rows {
			if row := got.Row(r + 1); row[0] != 0 || !slices.Equal(row[1:], want[r*words:][:words]) {
				t.Fatalf("%+v: row %d differs", c, r)
			}
		}
	}
}

func TestGapsPastTheEndAreRefused(t *testing.T) {
	if _, _, err := send(t, &ContainsReply{Sparse: &SparseBits{Gaps: []uint32{127, 0}}}, 2, 1); err == nil {
		t.Error("bit 128 of two words was accepted")
	}
}
