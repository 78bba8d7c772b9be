package harvest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestStoreGivesBackItsScansFromLittleMemory(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var (
		scans []scan
		s     store
		held  int
	)
	for line := range 50_000 {
		scans = append(scans, scan{
			kind: kind{file: "log", drained: line%3 == 0, parts: line % 5}, line: line, process: random.IntN(9),
			where: fmt.Sprintf("((kg < %d) AND (port = 'Hamburg'::text))", random.IntN(1000)),
			rows:  count{random.Int64N(1000), 1}, total: count{1e12, 2}, estimate: 7,
		})
		held += s.add(scans[line])
	}
	if !slices.Equal(slices.Collect(s.all(t.Context())), scans) {
		t.Error("the scans differ")
	}
	want := len(s.kinds)*kindBytes + len(s.open)
	for _, block := range s.blocks {
		if want += len(block); len(block) > blockBytes/4 {
			t.Errorf("a block takes %d bytes", len(block))
		}
	}
	if held != want || len(s.blocks) < 2 {
		t.Errorf("%d bytes are counted, of %d in %d blocks", held, want, len(s.blocks))
	}
}
