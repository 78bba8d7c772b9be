package harvest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// place is where a plan starts.
type place struct {
	file string
	line int
}

func (p place) String() string { return fmt.Sprintf("%s:%d", p.file, p.line) }

// tally counts by reason.
type tally map[reason]Skip

func (t tally) add(why reason, at place) {
	skip, known := t[why]
	if !known {
		skip = Skip{Reason: string(why), First: at.String()}
	}
	skip.Count++
	t[why] = skip
}

func (t tally) addAll(other tally) {
	for why, more := range other {
		if skip, known := t[why]; known {
			more.Count += skip.Count
			more.First = skip.First
		}
		t[why] = more
	}
}

// addScan leaves out an extra count, whose loss skips no scan. A nil tally counts nothing.
func (t tally) addScan(why reason, s scan) {
	if t != nil && !s.extra {
		t.add(why, s.place())
	}
}

// sorted has the most common reason first.
func (t tally) sorted() []Skip {
	return slices.SortedFunc(maps.Values(t), func(a, b Skip) int {
		return cmp.Or(b.Count-a.Count, strings.Compare(a.Reason, b.Reason))
	})
}
