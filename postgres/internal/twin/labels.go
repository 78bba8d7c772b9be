package twin

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// labels is the values of a column of text, or of a type that the model takes for text.
//
// The first codes are those of the known values, which the model or the catalog names. The codes
// of made-up values follow, and go round the pools. With 5 known values and 2 pools, the codes
// 5, 7, 9… are the series of pool 0, and 6, 8, 10… that of pool 1.
type labels struct {
	*plan
	// longest is the most characters that the type holds.
	longest int
	// listed has the canonical spellings of an enum or a CHECK's list, or is nil.
	listed map[string]bool

	known []string
	// origins has the pool of each known value, or -1 for a category of the model.
	origins []int
	// codes has each known value by its canonical spelling.
	codes map[string]int64
	// categories has a code for each of the model's, or null if the type refuses it.
	categories []int64
	// pools has one entry, or for text in byte order one for each gap between categories.
	pools []pool
	// keepsCoordinates says that no statistics count the distinct values. Each of the model's
	// unnamed categories then gets a made-up value of its own.
	keepsCoordinates bool

	// used marks the known values that a unique column has given out.
	used []bool
	// turn picks a pool or a known value where any will do.
	turn weighted.Sequence
}

// pool is the values that stand for the model's categories without a name.
type pool struct {
	// share is the pool's share of the rows.
	share float64
	// known has the codes of the values that only the catalog names.
	known []int64
	// choice has an entry for each of those, and may have a last one for the whole series.
	choice weighted.Choice[float64]
	turn   weighted.Sequence

	series series
	// The rows take count values of the series in turn, and then start again. In this round they
	// have been given so many, and next is the number to try next. It may be ahead of given,
	// since a value that equals a known one is passed over.
	count, given, next int64
	// unused is past every number that has been given out.
	unused int64
}

// canonical is the same for values that the column takes to be equal.
func (l *labels) canonical(value string) string {
	value = literal.Canonical(l.Subtype, value)
	if l.caseless {
		return strings.ToLower(value)
	}
	return value
}

// add returns a value's code, or null if the type refuses it. A query may well name such a value.
func (l *labels) add(value string) (code int64, isNew bool) {
	key := l.canonical(value)
	if code, ok := l.codes[key]; ok {
		return code, false
	}
	if !l.accepts(value) {
		return null, false
	}
	code = int64(len(l.known))
	l.codes[key] = code
	l.known = append(l.known, value)
	l.origins = append(l.origins, -1)
	return code, true
}

// accepts reports whether the column can hold a value.
func (l *labels) accepts(value string) bool {
	switch {
	case !utf8.ValidString(value), strings.Contains(value, "\x00"):
		return false
	case utf8.RuneCountInString(literal.Canonical(l.Subtype, value)) > l.longest:
		return false
	case l.listed != nil && !l.listed[l.canonical(value)]:
		return false
	}
	_, isUUID := literal.ParseUUID(value)
	return isUUID || l.typeName != "uuid"
}

func (l *labels) at(x float64) int64 {
	if x < float64(len(l.categories)) {
		if code := l.categories[int(x)]; code != null {
			return code
		}
		// The column cannot hold this category, so another value takes its rows.
		return l.draw(min(int(x), len(l.pools)-1))
	}
	unnamed := int64(min(x-float64(len(l.categories)), math.MaxInt32))
	pool := &l.pools[0]
	if l.keepsCoordinates && len(pool.known) == 0 && unnamed < pool.series.size && !l.isKnown(pool, unnamed) {
		pool.unused = max(pool.unused, unnamed+1)
		return l.madeUp(0, unnamed)
	}
	return l.draw(int(min(unnamed, int64(len(l.pools)-1))))
}

func (l *labels) arbitrary() int64 {
	if len(l.pools) == 1 {
		return l.draw(0)
	}
	return l.draw(int(l.turn.Next() * float64(len(l.pools))))
}

// draw returns a value of pool g. If the pool has none it returns NULL, which spoils no count of
// a value, or any known value where NULL is not allowed.
func (l *labels) draw(g int) int64 {
	pool := &l.pools[g]
	if pool.choice.Total() > 0 {
		if k := pool.choice.Pick(pool.turn.Next()); k < len(pool.known) {
			return pool.known[k]
		}
		if l.unique { // distinguish numbers them
			return l.madeUp(g, 0)
		}
		for range 2 { // from where it is, and then from the start
			if pool.given < pool.count && l.advance(pool, &pool.next) {
				pool.given++
				pool.unused = max(pool.unused, pool.next)
				return l.madeUp(g, pool.next-1)
			}
			pool.given, pool.next = 0, 0
		}
	}
	if !l.NotNull && !l.neverNull {
		return null
	}
	return l.anyKnown()
}

func (l *labels) anyKnown() int64 {
	if len(l.known) == 0 {
		return null
	}
	return int64(l.turn.Next() * float64(len(l.known)))
}

// advance moves just past the next number of a pool's series whose value is not a known one.
func (l *labels) advance(pool *pool, number *int64) bool {
	for *number < pool.series.size {
		*number++
		if !l.isKnown(pool, *number-1) {
			return true
		}
	}
	return false
}

// isKnown reports whether a value of a pool's series equals a known one.
func (l *labels) isKnown(pool *pool, number int64) bool {
	if len(l.known) == 0 {
		return false
	}
	_, known := l.codes[l.canonical(pool.series.text(number))]
	return known
}

// madeUp returns the code of a value in the series of pool g.
func (l *labels) madeUp(g int, number int64) int64 {
	return int64(len(l.known)) + number*int64(len(l.pools)) + int64(g)
}

func (l *labels) origin(code int64) int {
	if code < int64(len(l.known)) {
		return l.origins[code]
	}
	return int((code - int64(len(l.known))) % int64(len(l.pools)))
}

// unusedFrom makes up a new value in a pool, or else in a later one.
func (l *labels) unusedFrom(g int) (int64, bool) {
	for range l.pools {
		if pool := &l.pools[g]; l.advance(pool, &pool.unused) {
			return l.madeUp(g, pool.unused-1), true
		}
		g = (g + 1) % len(l.pools)
	}
	return null, false
}

func (l *labels) fresh() int64 {
	if code, ok := l.unusedFrom(0); ok {
		return code
	}
	return l.anyKnown()
}

// distinguish gives each known value to the first row that has it, and the rest new ones.
func (l *labels) distinguish(codes []int64, _, _ int64) bool {
	enough := true
	for i, code := range codes {
		if code == null {
			continue
		}
		if code < int64(len(l.known)) && !l.used[code] {
			l.used[code] = true
			continue
		}
		g := l.origin(code)
		if g < 0 { // the gap after the category, if there are gaps
			g = min(int(code)+1, len(l.pools)-1)
		}
		if made, ok := l.unusedFrom(g); ok {
			codes[i] = made
			continue
		}
		// Nothing more can be made up, so take a known value that no row has yet.
		spare := slices.Index(l.used, false)
		if spare < 0 {
			enough = false
			if size := l.pools[g].series.size; size > 0 {
				codes[i] = l.madeUp(g, int64(l.turn.Next()*float64(size)))
			}
			continue
		}
		codes[i] = int64(spare)
		l.used[spare] = true
	}
	return enough
}

func (l *labels) text(code int64) string {
	if code < int64(len(l.known)) {
		return l.known[code]
	}
	code -= int64(len(l.known))
	pools := int64(len(l.pools))
	return l.pools[code%pools].series.text(code / pools)
}
