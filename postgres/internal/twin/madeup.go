package twin

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// series is values that a type accepts, which differ for each number below its size.
type series struct {
	size int64
	text func(number int64) string
}

// endless is more values than any table has rows, and leaves room in a code for a pool's number.
const endless = 1 << 40

// formatted is a series that counts from 1.
func formatted(size int64, format string) series {
	return series{size, func(n int64) string { return fmt.Sprintf(format, n+1) }}
}

func timed(size int64, unit time.Duration, layout string) series {
	return series{size, func(n int64) string { return time.Unix(n*int64(unit/time.Second), 0).UTC().Format(layout) }}
}

var (
	addresses = series{1 << 24, func(n int64) string {
		return netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)}).String()
	}}
	hardware = series{endless, func(n int64) string {
		return fmt.Sprintf("02:%02x:%02x:%02x:%02x:%02x", byte(n>>32), byte(n>>24), byte(n>>16), byte(n>>8), byte(n))
	}}
	times = timed(24*60*60, time.Second, time.TimeOnly)
	days  = timed(2_900_000, 24*time.Hour, "["+time.DateOnly+",)") // up to a year of four digits
	empty = series{1, func(int64) string { return "{}" }}
	rays  = formatted(math.MaxInt32, "[%d,)")
)

// otherTypes has a series for each of PostgreSQL's types that is neither ordered nor text, nor
// an array or a string of bits.
var otherTypes = map[string]series{
	"uuid":  formatted(endless, "00000000-0000-4000-8000-%012x"),
	"json":  formatted(endless, `{"other": %d}`),
	"jsonb": formatted(endless, `{"other": %d}`), "jsonpath": formatted(math.MaxInt32, "$[%d]"),
	"xml": formatted(endless, "<other>%d</other>"), "bytea": formatted(endless, `\x%012x`),
	"money": formatted(endless, "%d"), "pg_lsn": formatted(math.MaxInt32, "0/%X"),
	"tsvector": formatted(endless, "'other%d'"), "tsquery": formatted(endless, "'other%d'"),
	"inet": addresses, "cidr": addresses, "macaddr": hardware, "macaddr8": hardware,
	"time": times, "timetz": times, "interval": formatted(math.MaxInt32, "%d days"),
	"point": formatted(endless, "(%d,0)"), "line": formatted(endless, "{1,1,%d}"), "circle": formatted(endless, "<(0,0),%d>"),
	"lseg": formatted(endless, "[(0,0),(%d,1)]"), "path": formatted(endless, "[(0,0),(%d,1)]"),
	"box": formatted(endless, "(%d,1),(0,0)"), "polygon": formatted(endless, "((0,0),(0,1),(%d,0))"),
	"int4range": rays, "int8range": rays, "numrange": rays, "daterange": days, "tsrange": days, "tstzrange": days,
	"int4multirange": empty, "int8multirange": empty, "nummultirange": empty,
	"datemultirange": empty, "tsmultirange": empty, "tstzmultirange": empty,
}

var (
	textTypes    = []string{"text", "varchar", "bpchar", "name", "char"}
	bitTypes     = []string{"bit", "varbit"}
	numberTypes  = []string{"int2", "int4", "int8", "oid", "float4", "float8", "numeric"}
	orderedTypes = append([]string{"bool", "date", "timestamp", "timestamptz"}, numberTypes...)
)

// isBuiltIn reports whether every server has a type, as pg_type names it.
func isBuiltIn(name string) bool {
	name = strings.TrimPrefix(name, "_") // an array
	_, ok := otherTypes[name]
	return ok || slices.Contains(slices.Concat(textTypes, bitTypes, orderedTypes), name)
}

func canMakeUp(name string) bool {
	return isBuiltIn(name) || name == "citext" || strings.HasPrefix(name, "_")
}

// longestText returns the most characters that a column's type holds.
func (p *plan) longestText() int {
	const nameLength = 63
	switch length, _, limited := p.modifiers(); {
	case p.name == "char":
		return 1
	case p.name == "name":
		return nameLength
	case limited && (p.name == "varchar" || p.name == "bpchar"):
		return length
	}
	return math.MaxInt32
}

// newSeries returns a series for a type that [canMakeUp], with so many values if it can.
func (l *labels) newSeries(count int64) series {
	element, isArray := strings.CutPrefix(l.name, "_")
	length, _, limited := l.modifiers()
	switch s, ok := otherTypes[l.name]; {
	case ok && (l.name != "interval" || !strings.Contains(l.Declared, "year") && !strings.Contains(l.Declared, "month")):
		return s
	case ok: // an interval that would drop the days
		return formatted(1e8, "%d years")
	case isArray && !limited && element == "uuid":
		return formatted(endless, "{00000000-0000-4000-8000-%012x}")
	case isArray && !limited && element != "char" && slices.Contains(slices.Concat(textTypes, numberTypes), element):
		if element == "int2" {
			return formatted(math.MaxInt16, "{%d}")
		}
		return formatted(1<<24, "{%d}") // which even 32-bit floats tell apart
	case isArray:
		return empty
	case slices.Contains(bitTypes, l.name):
		const mostBits = 40
		if !limited {
			length = mostBits
		}
		return series{1 << min(length, mostBits), func(n int64) string {
			bits := strconv.FormatInt(n, 2)
			return strings.Repeat("0", max(length-len(bits), 0)) + bits
		}}
	}
	return l.textSeries(count)
}

// meanLength is how many characters make a value as large as the real ones, or 0 if that is
// unknown. The table's size on disk, and so its plans, depend on it.
func (l *labels) meanLength() int {
	// A value has a header of one byte, and one of over 2 kB would be moved out of the row.
	const longestInRow = 1900
	if l.name == "name" { // always of one size
		return 0
	}
	return min(max(l.width-1, 0), longestInRow, l.longest)
}

// textSeries gives "(other 1)" and so on where that fits, and otherwise a short code.
func (l *labels) textSeries(count int64) series {
	mean, digits := l.meanLength(), len(strconv.FormatInt(count, 10))
	const before, after = "(other ", ")"
	room := l.longest - len(before+after)
	if room < digits || mean > 0 && mean < len(before+after)+digits {
		return l.codeSeries("", count)
	}
	return series{int64(min(math.Pow10(min(room, 18))-1, endless)), func(n int64) string {
		text := before + strconv.FormatInt(n+1, 10) + after
		return text + strings.Repeat(".", max(mean-len(text), 0))
	}}
}

// codeSeries gives a prefix followed by digits and letters, in byte order.
func (l *labels) codeSeries(prefix string, count int64) series {
	alphabet := "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	if l.caseless {
		alphabet = "0123456789abcdefghijklmnopqrstuvwxyz"
	}
	taken, base := utf8.RuneCountInString(prefix), int64(len(alphabet))
	length, size := 0, int64(1)
	for taken+length < l.longest && (size < min(count, endless) || length == 0 || taken+length < l.meanLength()) {
		length, size = length+1, min(size*base, endless)
	}
	if taken > l.longest {
		size = 0
	}
	return series{size, func(n int64) string {
		code := make([]byte, length)
		for k := range code {
			code[length-1-k], n = alphabet[n%base], n/base
		}
		return prefix + string(code)
	}}
}

// between returns a series of text that follows exactly so many of some sorted names, with
// count values if it can. Each begins with the name before, or with as much of it as fits.
func (l *labels) between(names []string, gap int, count int64) series {
	previous := ""
	if gap > 0 {
		previous = names[gap-1]
	}
	prefixes := []string{previous, previous + " "}
	for shorter := previous; shorter != ""; prefixes = append(prefixes, shorter) {
		_, last := utf8.DecodeLastRuneInString(shorter)
		shorter = shorter[:len(shorter)-last]
	}
	var best series
	for k, prefix := range prefixes {
		wanted := count
		if k > 1 { // only a part of these codes is in the gap
			wanted = endless
		}
		codes := l.codeSeries(prefix, wanted)
		search := func(past func(text string) bool) int64 {
			return int64(sort.Search(int(min(codes.size, math.MaxInt)), func(n int) bool { return past(codes.text(int64(n))) }))
		}
		first := search(func(text string) bool { return gap == 0 || text > previous })
		end := search(func(text string) bool { return gap < len(names) && text >= names[gap] })
		if end-first > best.size {
			best = series{end - first, func(n int64) string { return codes.text(first + n) }}
		}
		if best.size >= count {
			break
		}
	}
	return best
}
