package twin

import (
	"fmt"
	"math"
	"net/netip"
	"sort"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// series is a list of distinct values that a type accepts, numbered from 0 to size − 1.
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

// timed is a series of times, a unit apart, that starts with 1970.
func timed(size int64, unit time.Duration, layout string) series {
	seconds := int64(unit / time.Second)
	return series{size, func(n int64) string { return time.Unix(n*seconds, 0).UTC().Format(layout) }}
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

// madeUpValues has a series for each of PostgreSQL's types that is neither ordered nor text, nor
// an array or a string of bits.
var madeUpValues = map[string]series{
	"uuid":     formatted(endless, "00000000-0000-4000-8000-%012x"),
	"json":     formatted(endless, `{"other": %d}`),
	"jsonb":    formatted(endless, `{"other": %d}`),
	"jsonpath": formatted(math.MaxInt32, "$[%d]"),
	"xml":      formatted(endless, "<other>%d</other>"),
	"bytea":    formatted(endless, `\x%012x`),
	"money":    formatted(endless, "%d"),
	"pg_lsn":   formatted(math.MaxInt32, "0/%X"),
	"tsvector": formatted(endless, "'other%d'"),
	"tsquery":  formatted(endless, "'other%d'"),
	"interval": formatted(math.MaxInt32, "%d days"),
	"point":    formatted(endless, "(%d,0)"),
	"line":     formatted(endless, "{1,1,%d}"),
	"circle":   formatted(endless, "<(0,0),%d>"),
	"lseg":     formatted(endless, "[(0,0),(%d,1)]"),
	"path":     formatted(endless, "[(0,0),(%d,1)]"),
	"box":      formatted(endless, "(%d,1),(0,0)"),
	"polygon":  formatted(endless, "((0,0),(0,1),(%d,0))"),

	"time": times, "timetz": times,
	"inet": addresses, "cidr": addresses, "macaddr": hardware, "macaddr8": hardware,
	"int4range": rays, "int8range": rays, "numrange": rays, "daterange": days, "tsrange": days, "tstzrange": days,
	"int4multirange": empty, "int8multirange": empty, "nummultirange": empty,
	"datemultirange": empty, "tsmultirange": empty, "tstzmultirange": empty,
}

// isStandard reports whether every server has a type, and the twin knows how to write its values.
// The name is that in pg_type.
func isStandard(name string) bool {
	element := pgsql.TypeNamed(strings.TrimPrefix(name, "_")) // of an array, or the type itself
	_, hasSeries := madeUpValues[element.Name]
	return element.IsBuiltIn() && (hasSeries || element.Group != pgsql.Others)
}

// canMakeUp reports whether the twin can invent values of a type. Any array can be empty.
func canMakeUp(name string) bool {
	return isStandard(name) || name == "citext" || strings.HasPrefix(name, "_")
}

// longestText returns the most characters that a column's type holds.
func (p *plan) longestText() int {
	switch length, _, limited := p.modifiers(); {
	case p.typeName == "char":
		return 1
	case p.typeName == "name":
		return pgsql.MaxNameLength
	case limited && (p.typeName == "varchar" || p.typeName == "bpchar"):
		return length
	}
	return math.MaxInt32
}

// newSeries returns a series for a type that [canMakeUp], with so many values if it can.
func (l *labels) newSeries(count int64) series {
	if element, isArray := strings.CutPrefix(l.typeName, "_"); isArray {
		return l.arraySeries(pgsql.TypeNamed(element))
	}
	if pgsql.TypeNamed(l.typeName).Group == pgsql.Bits {
		return l.bitSeries()
	}
	// A type such as "interval year to month" would drop days, and make all the values equal.
	if l.typeName == "interval" && (strings.Contains(l.Declared, "year") || strings.Contains(l.Declared, "month")) {
		return formatted(1e8, "%d years")
	}
	if s, ok := madeUpValues[l.typeName]; ok {
		return s
	}
	return l.textSeries(count)
}

// arraySeries gives arrays of one element, or only the empty array where an element might not fit.
func (l *labels) arraySeries(element pgsql.Type) series {
	switch _, _, limited := l.modifiers(); {
	case limited || !element.Modelled:
		return empty
	case element.Group == pgsql.UUIDs:
		return formatted(endless, "{00000000-0000-4000-8000-%012x}")
	case element.Name == "int2":
		return formatted(element.Max, "{%d}")
	case element.IsNumber() || element.Group == pgsql.Strings:
		return formatted(1<<24, "{%d}") // which even 32-bit floats tell apart
	}
	return empty
}

// bitSeries counts in binary, with as many bits as the type declares.
func (l *labels) bitSeries() series {
	const mostBits = 40 // which give endless values
	length, _, limited := l.modifiers()
	if !limited {
		length = mostBits
	}
	return series{1 << min(length, mostBits), func(n int64) string {
		bits := strconv.FormatInt(n, 2)
		return strings.Repeat("0", max(length-len(bits), 0)) + bits
	}}
}

// meanLength is how many characters make a value as large as the real ones, or 0 if that is
// unknown. The table's size on disk, and so its plans, depend on it.
func (l *labels) meanLength() int {
	// A value has a header of one byte, and one of over 2 kB would be moved out of the row.
	const longestInRow = 1900
	if l.typeName == "name" { // always of one size
		return 0
	}
	return min(max(l.width-1, 0), longestInRow, l.longest)
}

// textSeries gives "(other 1)" and so on where that fits, and otherwise a short code.
func (l *labels) textSeries(count int64) series {
	mean := l.meanLength()
	digits := len(strconv.FormatInt(count, 10))
	const before, after = "(other ", ")"
	room := l.longest - len(before+after)
	if room < digits || mean > 0 && mean < len(before+after)+digits {
		return l.codeSeries("", count)
	}
	size := int64(min(math.Pow10(room)-1, endless))
	return series{size, func(n int64) string {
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
	taken := utf8.RuneCountInString(prefix)
	base := int64(len(alphabet))
	// Add characters, while they fit, until there are enough codes and they are as long as real values.
	length, size := 0, int64(1)
	for taken+length < l.longest {
		if length > 0 && size >= min(count, endless) && taken+length >= l.meanLength() {
			break
		}
		length++
		size = min(size*base, endless)
	}
	if taken > l.longest {
		size = 0
	}
	return series{size, func(n int64) string {
		code := make([]byte, length)
		for k := range code {
			code[length-1-k] = alphabet[n%base]
			n /= base
		}
		return prefix + string(code)
	}}
}

// between returns a series of text that sorts after names[gap-1] and before names[gap], with
// count values if it can. Between "cat" and "dog" it gives "cat0", "cat1" and so on. If the type
// is too short for those, it uses a shorter prefix, as in "cau".
func (l *labels) between(names []string, gap int, count int64) series {
	previous := ""
	if gap > 0 {
		previous = names[gap-1]
	}
	// A space sorts before every digit, so "cat 0" still fits between "cat" and "cat0".
	prefixes := []string{previous, previous + " "}
	for shorter := previous; shorter != ""; {
		_, last := utf8.DecodeLastRuneInString(shorter)
		shorter = shorter[:len(shorter)-last]
		prefixes = append(prefixes, shorter)
	}
	var best series
	for k, prefix := range prefixes {
		wanted := count
		if k > 1 { // a shortened prefix, only some of whose codes are in the gap
			wanted = endless
		}
		codes := l.codeSeries(prefix, wanted)
		search := func(past func(text string) bool) int64 {
			size := int(min(codes.size, math.MaxInt))
			return int64(sort.Search(size, func(n int) bool { return past(codes.text(int64(n))) }))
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
