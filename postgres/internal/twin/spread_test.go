package twin

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSpreadIsDistinctAndKeepsTheOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limits := rapid.SampledFrom([][2]int64{{-20, 60}, {1, 12}, {null + 1, math.MaxInt64}}).Draw(t, "limits")
		code := rapid.OneOf(rapid.Int64Range(-30, 70), rapid.Int64(), rapid.Just[int64](null))
		blocks, seen := rapid.Int64Range(1, 3).Draw(t, "blocks"), make(map[int64]bool)
		for block := range blocks {
			before := rapid.SliceOfN(code, 0, 25).Draw(t, "codes")
			after := slices.Clone(before)
			if !spread(after, limits[0], limits[1], block, blocks) {
				room := 0
				for code := limits[0]; code <= limits[1] && room <= len(before); code++ {
					if (code-block)%blocks == 0 {
						room++
					}
				}
				if room >= len(slices.DeleteFunc(before, func(code int64) bool { return code == null })) {
					t.Fatalf("there was room for %d", room)
				}
				continue
			}
			for i, code := range after {
				if (code == null) != (before[i] == null) || code != null && (seen[code] || code < limits[0] || code > limits[1]) {
					t.Fatalf("%d became %d", before[i], code)
				}
				seen[code] = true
				for k := range i {
					if before[k] < before[i] && after[k] >= code || before[k] > before[i] && after[k] <= code {
						t.Fatalf("%v became %v", before, after)
					}
				}
			}
		}
	})
}

func TestSpreadMovesLittle(t *testing.T) {
	codes := []int64{100, 1, 50, 50, 50, 1, 7}
	if want := []int64{100, 1, 49, 50, 51, 2, 7}; !spread(codes, -1000, 1000, 0, 1) || !slices.Equal(codes, want) {
		t.Errorf("got %v, want %v", codes, want)
	}
}
