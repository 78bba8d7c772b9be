package twin

import (
	"regexp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

func (p *plan) isArray() bool { return strings.HasSuffix(p.Declared, "[]") }

// partSeries returns a series for the elements of an array, or the ends of a range. Its values are in quotes.
func (l *labels) partSeries(typeName string, count int64) series {
	t := pgsql.TypeNamed(typeName)
	// An array's modifiers are those of its elements, as in varchar(20)[].
	p := &plan{typeName: typeName, rangeOf: t.RangeOf, multirange: t.Multirange}
	p.caseless = l.caseless || typeName == "citext"
	p.Declared = strings.TrimSuffix(l.Declared, "[]")
	part := (&labels{plan: p, longest: p.longestText()}).newSeries(count)
	return series{part.size, func(n int64) string { return `"` + partEscapes.Replace(part.text(n)) + `"` }}
}

var partEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// rangeSeries gives ranges that hold one value each, and so do not overlap.
func (l *labels) rangeSeries(count int64) series {
	ends := l.partSeries(l.rangeOf, count)
	// The server stores [5,5] as [5,6), so the type's last value will not do.
	return series{max(ends.size-1, 1), func(n int64) string {
		end := ends.text(n)
		if l.multirange {
			return "{[" + end + "," + end + "]}"
		}
		return "[" + end + "," + end + "]"
	}}
}

// arrayElement matches an element in the text of an array, with its quotes if it has any.
var arrayElement = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|[^{},"]+`)

// realElements returns the different elements of the arrays in the statistics, as those spell
// them, and the mean number of elements in an array.
func (p *plan) realElements() (elements []string, meanLength int) {
	arrays := slices.Concat(p.statistics.Common, p.statistics.Bounds)
	seen := map[string]bool{"NULL": true}
	count := 0
	for _, array := range arrays {
		_, inside, _ := strings.Cut(array, "{") // it may start with its bounds, as in [0:1]={5,6}
		for _, element := range arrayElement.FindAllString(inside, -1) {
			count++
			if same := sameElement(element); !seen[same] && !seen[element] {
				seen[same] = true
				elements = append(elements, element)
			}
		}
	}
	return elements, count / max(len(arrays), 1)
}

// trailingZeros matches those of a decimal, which the group is without.
var trailingZeros = regexp.MustCompile(`^(-?\d+)\.0*$|^(-?\d+\.\d*[1-9])0+$`)

// sameElement is the same for spellings that a type may take to be equal, such as 1.50 and 1.5.
func sameElement(element string) string {
	return strings.ToLower(trailingZeros.ReplaceAllString(element, "$1$2"))
}

// arraySeries gives arrays of one length, with so many different ones if it can. Their elements
// are real ones if the statistics show some, since those suit any type, such as an enum or a domain.
func (l *labels) arraySeries(count int64) series {
	known, length := l.realElements()
	elements := series{int64(len(known)), func(n int64) string { return known[n] }}
	elementType := pgsql.ElementOf(l.typeName)
	if elements.size < 2 && elementType.IsKnown() {
		elements = l.partSeries(elementType.Name, count)
	}
	if elements.size < 2 {
		return series{1, func(int64) string { return "{}" }}
	}
	// An array is a number whose digits are elements.
	base := elements.size
	digits, size := 0, int64(1)
	for ; digits < max(length, 1) || size < min(count, endless); digits++ {
		size = int64(min(float64(size)*float64(base), endless))
	}
	separator := ","
	if elementType.Name == "box" { // whose own text has commas
		separator = ";"
	}
	return series{size, func(n int64) string {
		// Each digit is added to the element before, so that small numbers do not all end in the
		// first element. With a, b and c, the numbers 0, 1 and 2 give {a,b}, {b,c} and {c,a}.
		texts := make([]string, digits)
		place := int64(-1)
		for k := range texts {
			place = (place + 1 + n%base) % base
			texts[k] = elements.text(place)
			n /= base
		}
		return "{" + strings.Join(texts, separator) + "}"
	}}
}
