package twin

import (
	"fmt"
	"math"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/core"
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

// canMakeUp reports whether the twin can invent values of the column's type.
func (p *plan) canMakeUp() bool {
	switch {
	case pgsql.ElementOf(p.typeName).IsKnown():
		return true
	case p.isArray(): // which can at least be empty
		elements, _ := p.realElements()
		return len(elements) >= 2 || !p.inKey
	}
	return pgsql.TypeNamed(p.rangeOf).IsKnown()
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

// newSeries returns a series for a type that [plan.canMakeUp], with so many values if it can.
func (l *labels) newSeries(count int64) series {
	t := pgsql.TypeNamed(l.typeName)
	line, hasLine := l.numberLine()
	switch {
	case l.isArray():
		return l.arraySeries(count)
	case l.rangeOf != "":
		return l.rangeSeries(count)
	case hasLine:
		return line.series(count)
	case t.Example != "":
		return formatted(t.Examples, t.Example)
	case t.Group == pgsql.Bits:
		return l.bitSeries()
	case t.Modelled && t.Axis != core.Text:
		return l.scaleSeries(t)
	}
	return l.textSeries(count)
}

// scaleSeries counts upwards from 0, for the numbers, times and booleans inside an array or a range.
func (l *labels) scaleSeries(t pgsql.Type) series {
	if _, _, limited := l.modifiers(); t.Axis == core.Real && !limited {
		return formatted(1<<24, "%d") // which even 32-bit floats tell apart
	}
	s := newScale(l.plan, &core.Axis{Type: t.Axis})
	return series{min(s.last, endless) + 1, s.text}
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
