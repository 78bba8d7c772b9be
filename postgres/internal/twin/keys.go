package twin

import (
	"context"
	"slices"
)

// key is several columns whose values are unique together.
type key struct {
	columns []int
	// nullsEqual is NULLS NOT DISTINCT.
	nullsEqual bool
	// seen holds hashes. Two rows that share one by chance only cost a needless change.
	seen map[uint64]struct{}
}

// hash reports false for a row that the key does not constrain.
func (k *key) hash(codes [][]int64, i int) (uint64, bool) {
	var h uint64
	for _, j := range k.columns {
		if codes[j][i] == null && !k.nullsEqual {
			return 0, false
		}
		// The steps of SplitMix64.
		h += uint64(codes[j][i]) + 0x9e3779b97f4a7c15
		h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>27) * 0x94d049bb133111eb
		h ^= h >> 31
	}
	return h, true
}

// A row that repeats a key is changed in three ways, until so many attempts: its most varied
// column moves by a few steps, then a column takes another row's value, then a new value.
const nearAttempts, borrowAttempts, mostAttempts = 16, 256, 10_000

// separateKeys changes the rows of a block that repeat a key.
func (t *Table) separateKeys(ctx context.Context, codes [][]int64) error {
	if len(t.keys) == 0 {
		return nil
	}
	extents := make([]extent, len(codes))
	for _, k := range t.keys {
		for _, j := range k.columns {
			extents[j] = extentOf(codes[j])
		}
	}
	for i := range codes[0] {
		for attempt := 0; ; attempt++ {
			k := t.repeatedKey(codes, i)
			if k == nil {
				break
			}
			if attempt == mostAttempts {
				return t.errTooFew(k.columns...)
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			t.change(codes, i, k, attempt, extents)
		}
		for _, k := range t.keys {
			if h, ok := k.hash(codes, i); ok {
				k.seen[h] = struct{}{}
			}
		}
	}
	return nil
}

func (t *Table) repeatedKey(codes [][]int64, i int) *key {
	for _, k := range t.keys {
		if h, ok := k.hash(codes, i); ok {
			if _, repeated := k.seen[h]; repeated {
				return k
			}
		}
	}
	return nil
}

// extent describes a column's codes in a block.
type extent struct {
	least, most int64
	distinct    int
}

func extentOf(codes []int64) extent {
	sorted := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(codes))), func(code int64) bool { return code == null })
	if len(sorted) == 0 {
		return extent{}
	}
	return extent{sorted[0], sorted[len(sorted)-1], len(sorted)}
}

func (t *Table) change(codes [][]int64, i int, k *key, attempt int, extents []extent) {
	// A change to a column that no query names spoils no count, so that one counts double.
	freedom := func(j int) int {
		if t.sources[j].asked {
			return extents[j].distinct
		}
		return 2 * extents[j].distinct
	}
	j := slices.MaxFunc(k.columns, func(a, b int) int { return freedom(a) - freedom(b) })
	if _, isOrdered := t.sources[j].values.(*ordered); isOrdered && attempt < nearAttempts && codes[j][i] != null {
		// From where it began, this visits +1, −1, +2, −2 and so on.
		step := int64(attempt+1) * int64(1-attempt%2*2)
		codes[j][i] = clamp(codes[j][i]+step, extents[j].least, extents[j].most)
		return
	}
	if attempt%2 == 1 && (t.sources[j].asked || attempt > borrowAttempts) {
		j = k.columns[t.random.IntN(len(k.columns))]
	}
	if attempt < borrowAttempts {
		codes[j][i] = codes[j][t.random.IntN(len(codes[j]))]
	} else {
		codes[j][i] = t.sources[j].fresh()
	}
}
