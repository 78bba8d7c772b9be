package counts

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// band is a row's or a column's heading in a table of counts, such as 18-64.
type band struct {
	low, high         float64
	lowOpen, highOpen bool
}

// bandForms are the ways to write a band. In their patterns, A is the low end and B the high.
var bandForms = []struct {
	patterns          map[byte]*regexp.Regexp
	lowOpen, highOpen bool
}{
	{bandPatterns(`A ?(?:-|–|—|to|through|\.\.) ?B|\[A[,;] ?B\]`), false, false},
	{bandPatterns(`A ?(?:to|-) ?(?:under|less than|<) ?B|\[A[,;] ?B\)`), false, true},
	{bandPatterns(`\(A[,;] ?B\]`), true, false},
	{bandPatterns(`\(A[,;] ?B\)`), true, true},
	{bandPatterns(`A ?(?:\+|plus|(?:and|or|&) (?:over|above|more|older|up))|(?:>=|≥|at least) ?A`), false, false},
	{bandPatterns(`(?:>|over|above|more than) ?A`), true, false},
	{bandPatterns(`B (?:and|or|&) (?:under|below|less|fewer|younger)|(?:<=|≤|up to|at most) ?B`), false, false},
	{bandPatterns(`(?:<|under|below|less than) ?B`), false, true},
}

// bandNumbers has the form of a band's end under each decimal mark.
var bandNumbers = map[byte]string{
	'.': `-?(?:\d{1,3}(?:[, ']\d{3})+|\d+)(?:\.\d+)?(?:e[-+]?\d+|k)?|[-+]?inf`,
	',': `-?(?:\d{1,3}(?:[. ']\d{3})+|\d+)(?:,\d+)?(?:e[-+]?\d+|k)?|[-+]?inf`,
}

// plainNumbers rewrite such an end for [strconv.ParseFloat].
var plainNumbers = map[byte]*strings.Replacer{
	'.': strings.NewReplacer(",", "", " ", "", "'", "", "k", "e3"),
	',': strings.NewReplacer(".", "", " ", "", "'", "", "k", "e3", ",", "."),
}

func bandPatterns(form string) map[byte]*regexp.Regexp {
	patterns := make(map[byte]*regexp.Regexp)
	for mark, number := range bandNumbers {
		ends := strings.NewReplacer("A", `(?P<low>`+number+`)`, "B", `(?P<high>`+number+`)`)
		patterns[mark] = regexp.MustCompile(`^(?:` + ends.Replace(form) + `)$`)
	}
	return patterns
}

var (
	bandUnits  = regexp.MustCompile(`^aged? |[$€£]| ?\b(years?|yrs?)\b( old| of age)?`)
	bareNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?$`) // with a leading zero it is a code
	// roundThousands matches the last group of a number such as 10,000 or 24,999.
	roundThousands = regexp.MustCompile(`[.,](000|999|001)\b`)
)

// isBand reports whether a heading is a band or a number, under either decimal mark.
func isBand(text string) bool {
	_, withPoint := parseBand(text, '.')
	_, withComma := parseBand(text, ',')
	return withPoint || withComma
}

// parseBand reads a band, or a single number.
func parseBand(text string, mark byte) (band, bool) {
	if !strings.ContainsAny(text, "0123456789") {
		return band{}, false
	}
	text = strings.ToLower(strings.Join(strings.Fields(text), " "))
	text = strings.TrimSpace(bandUnits.ReplaceAllString(text, ""))
	if number := strings.Replace(text, string(mark), ".", 1); bareNumber.MatchString(number) {
		x, err := strconv.ParseFloat(number, 64)
		if mark == ',' {
			x, err = strconv.ParseFloat(plainNumbers[mark].Replace(text), 64)
		}
		return band{low: x, high: x}, err == nil && math.Abs(x) < 1<<53 // a longer number would lose digits
	}
	for _, form := range bandForms {
		pattern := form.patterns[mark]
		match := pattern.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		b := band{low: math.Inf(-1), high: math.Inf(1), lowOpen: form.lowOpen, highOpen: form.highOpen}
		for i, name := range pattern.SubexpNames() {
			x, err := strconv.ParseFloat(plainNumbers[mark].Replace(match[i]), 64)
			switch {
			case err != nil: // such as a group that took no part in the match
			case name == "low":
				b.low = x
			case name == "high":
				b.high = x
			}
		}
		return b, b.low <= b.high && !math.IsInf(b.low, 1) && !math.IsInf(b.high, -1)
	}
	return band{}, false
}

// readBands reads the headings that are bands. The mark is the file's decimal mark, or 0 if the
// headings must show it themselves.
func (v *variable) readBands(mark byte) {
	if mark == 0 {
		mark = v.findMark()
	}
	for code := range v.headings {
		h := &v.headings[code]
		h.band, h.isBand = parseBand(h.text, mark)
	}
	v.completeBands()
}

// findMark takes the decimal mark under which more headings are bands. Failing that, a mark before
// 000 or 999 separates thousands. Any other leaves its heading unclear.
func (v *variable) findMark() byte {
	lead := 0 // of the comma
	var unclear []string
	for _, h := range v.headings {
		withPoint, pointOK := parseBand(h.text, '.')
		withComma, commaOK := parseBand(h.text, ',')
		switch {
		case commaOK && !pointOK:
			lead++
		case pointOK && !commaOK:
			lead--
		case pointOK && withPoint != withComma:
			unclear = append(unclear, h.text)
		}
	}
	if lead == 0 && unclear != nil {
		all := strings.Join(unclear, " ")
		if strings.ContainsAny(roundThousands.ReplaceAllString(all, ""), ".,") {
			v.unclear = unclear[0]
		} else if strings.Contains(all, ".") {
			return ','
		}
	}
	if lead > 0 {
		return ','
	}
	return '.'
}

// completeBands decides what headings leave unsaid. Of 0-10 and 10-20, the first ends
// before 10. "Under 18" starts at 0, unless some band goes below that.
func (v *variable) completeBands() {
	codes := v.those(func(h *heading) bool { return h.isBand })
	closedStarts := make(map[float64]bool)
	negative := false
	for _, b := range v.bandsOf(codes) {
		closedStarts[b.low] = closedStarts[b.low] || !b.lowOpen
		endsBelowZero := b.high < 0 || (b.high == 0 && b.highOpen)
		startsBelowZero := b.low < 0 && !math.IsInf(b.low, 0)
		negative = negative || endsBelowZero || startsBelowZero
	}
	for _, code := range codes {
		b := &v.headings[code].band
		if b.low < b.high && closedStarts[b.high] {
			b.highOpen = true
		}
		if math.IsInf(b.low, -1) && !negative {
			b.low = 0
			b.lowOpen = false
		}
	}
}

// bandsOf returns the bands among some headings.
func (v *variable) bandsOf(codes []int) []band {
	var bands []band
	for _, code := range codes {
		if h := &v.headings[code]; h.isBand {
			bands = append(bands, h.band)
		}
	}
	return bands
}

// markInnerBands finds the bands that lie within others, as 65+ does in 18+.
func (v *variable) markInnerBands() {
	if v.ofLimits || v.wideBands() == 0 {
		return
	}
	codes := v.those(func(h *heading) bool { return h.isBand && h.role == aValue })
	slices.SortStableFunc(codes, func(i, j int) int {
		a, b := v.headings[i].band, v.headings[j].band
		return cmp.Or(cmp.Compare(a.start(), b.start()), cmp.Compare(b.end(), a.end()))
	})
	reach := math.Inf(-1)
	for _, code := range codes {
		h := &v.headings[code]
		h.inner = h.band.end() <= reach
		reach = max(reach, h.band.end())
	}
}

// start and end are the least and the greatest number in a band.
func (b band) start() float64 {
	if b.lowOpen {
		return math.Nextafter(b.low, math.Inf(1))
	}
	return b.low
}

func (b band) end() float64 {
	if b.highOpen {
		return math.Nextafter(b.high, math.Inf(-1))
	}
	return b.high
}

// condition writes the band in SQL, as "age >= 18 AND age < 65".
func (b band) condition(column string) string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	if b.low == b.high && !b.lowOpen && !b.highOpen {
		return column + " = " + number(b.low)
	}
	above, below := " >= ", " <= "
	if b.lowOpen {
		above = " > "
	}
	if b.highOpen {
		below = " < "
	}
	var terms []string
	if !math.IsInf(b.low, 0) {
		terms = append(terms, column+above+number(b.low))
	}
	if !math.IsInf(b.high, 0) {
		terms = append(terms, column+below+number(b.high))
	}
	return cmp.Or(strings.Join(terms, " AND "), column+" IS NOT NULL")
}

// areDisjoint reports whether no two bands share a value.
func areDisjoint(bands []band) bool {
	slices.SortFunc(bands, func(a, b band) int { return cmp.Or(cmp.Compare(a.low, b.low), cmp.Compare(a.high, b.high)) })
	for i := 1; i < len(bands); i++ {
		if a, b := bands[i-1], bands[i]; a.high > b.low || a.high == b.low && !a.highOpen && !b.lowOpen {
			return false
		}
	}
	return true
}
