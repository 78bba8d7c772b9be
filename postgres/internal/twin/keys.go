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

// hash returns that of row i's key. It reports false if the row has a NULL that frees it from the key.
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

// A row that repeats a key is changed until it no longer does, in ever bolder ways.
const (
	nearAttempts   = 16     // until here, its most varied column moves by a few steps
	borrowAttempts = 256    // until here, a column takes another row's value
	mostAttempts   = 10_000 // until here, a column takes a new value
)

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

// repeatedKey returns a key in which row i equals an earlier row, or nil.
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
	sorted := slices.Compact(slices.Sorted(slices.Values(codes)))
	sorted = slices.DeleteFunc(sorted, func(code int64) bool { return code == null })
	if len(sorted) == 0 {
		return extent{}
	}
	return extent{sorted[0], sorted[len(sorted)-1], len(sorted)}
}

// canAbsorb reports whether no query names a column, and it has new values left.
func (t *Table) canAbsorb(j int) bool {
	o, isOrdered := t.sources[j].values.(*ordered)
	if !isOrdered || t.sources[j].asked {
		return false
	}
	_, last := o.limits()
	return o.highest < last
}

// change makes one attempt to give row i a key of its own.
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
		// The steps +1, −2, +3, −4 visit +1, −1, +2, −2 from where it began.
		step := int64(attempt + 1)
		if attempt%2 == 1 {
			step = -step
		}
		codes[j][i] = clamp(codes[j][i]+step, extents[j].least, extents[j].most)
		return
	}
	// A longer move would spoil counts, so it goes to a column that no query names, if one has room.
	if at := slices.IndexFunc(k.columns, t.canAbsorb); at >= 0 && t.sources[j].asked {
		j = k.columns[at]
	}
	// That column alone may not have enough values, so every other attempt takes any.
	if attempt%2 == 1 && (t.sources[j].asked || attempt > borrowAttempts) {
		j = k.columns[t.random.IntN(len(k.columns))]
	}
	if attempt < borrowAttempts {
		codes[j][i] = codes[j][t.random.IntN(len(codes[j]))]
	} else {
		codes[j][i] = t.sources[j].fresh()
	}
}
