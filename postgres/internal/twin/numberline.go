package twin

import (
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// numberLine turns the values of a type that the model does not compare into whole numbers, in
// order. The twin can then follow the column's histogram, as it does for numbers.
type numberLine struct {
	first, last int64
	// finest is the step between two neighbouring values, and usual that between made-up ones.
	finest, usual int64
	parse         func(text string) (int64, bool)
	format        func(number int64) string
}

// Times and intervals are in microseconds. PostgreSQL compares a month as 30 days, and a year as 12 months.
const (
	second = int64(time.Second / time.Microsecond)
	minute = 60 * second
	hour   = 60 * minute
	day    = 24 * hour
	month  = 30 * day
	year   = 12 * month
)

// numberLine returns that of the column's type, if it has one.
func (p *plan) numberLine() (numberLine, bool) {
	tick := int64(1)
	if digits, _, limited := p.modifiers(); limited { // time(3) keeps milliseconds
		tick = max(second/int64(math.Pow10(min(digits, 6))), 1)
	}
	switch p.typeName {
	case "time", "timetz":
		return timeLine(tick, slices.Concat(p.statistics.Common, p.statistics.Bounds)), true
	case "interval":
		return intervalLine(tick, p.Declared), true
	case "money":
		return numberLine{-math.MaxInt64, math.MaxInt64, 1, 100, parseMoney, formatMoney}, true
	case "inet", "cidr":
		return numberLine{0, math.MaxUint32, 1, 1, parseAddress, formatAddress}, true
	}
	return numberLine{}, false
}

// scaleFor returns a scale for the column's statistics and some other values, and a function that
// gives a value's code on it. Its step is the widest that they show, so that whole minutes stay
// whole, unless that leaves too few values. It reports false if one of them is not on the line.
func (l numberLine) scaleFor(p *plan, named []string, rows int64) (scale, func(text string) (float64, bool), bool) {
	var step int64
	least, most := l.last, l.first
	// A common value keeps its spelling: '1 mon' is not written as '30 days'.
	spellings := make(map[int64]string)
	for k, text := range slices.Concat(p.statistics.Common, p.statistics.Bounds, named) {
		number, ok := l.parse(text)
		if !ok {
			return scale{}, nil, false
		}
		if k < len(p.statistics.Common) {
			spellings[number] = text
		}
		step = greatestCommonDivisor(step, max(number, -number))
		least, most = min(least, number), max(most, number)
	}
	if step == 0 {
		step = l.usual
	}
	room := max(float64(most)-float64(least), 0)/float64(step) + 1
	if room < p.statistics.Distinct || p.inKey && room < float64(rows) || step%l.finest != 0 {
		step = l.finest
	}
	s := wholeScale(coord.BigIntegers{}, l.first/step, l.last/step)
	s.text = func(code int64) string {
		if text, isCommon := spellings[code*step]; isCommon {
			return text
		}
		return l.format(code * step)
	}
	return s, func(text string) (float64, bool) {
		number, ok := l.parse(text)
		return float64(number) / float64(step), ok
	}, true
}

func greatestCommonDivisor(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// series returns values from 0 upwards, at least so many if it can.
func (l numberLine) series(count int64) series {
	step := l.usual
	if l.last/step < count {
		step = l.finest
	}
	return series{min(l.last/step, endless), func(n int64) string { return l.format(n * step) }}
}

// clock matches a time such as 09:30 or -100:30:15.5, and the zone of a timetz.
var clock = regexp.MustCompile(`^([-+]?)(\d{1,9}):(\d\d)(?::(\d\d(?:\.\d+)?))?([-+][\d:]+)?$`)

func parseClock(text string) (micros int64, zone string, ok bool) {
	found := clock.FindStringSubmatch(text)
	if found == nil {
		return 0, "", false
	}
	hours, _ := strconv.ParseInt(found[2], 10, 64)
	minutes, _ := strconv.ParseInt(found[3], 10, 64)
	seconds, _ := strconv.ParseFloat(found[4], 64) // 0 if there are none
	micros = hours*hour + minutes*minute + int64(math.Round(seconds*float64(second)))
	if found[1] == "-" {
		micros = -micros
	}
	return micros, found[5], true
}

// formatClock writes a length of time that is not negative.
func formatClock(micros int64) string {
	seconds := time.UnixMicro(micros % minute).UTC().Format("05.999999")
	return fmt.Sprintf("%02d:%02d:%s", micros/hour, micros%hour/minute, seconds)
}

// timeLine is for time and timetz. The second gets the zone of the first of some real values.
func timeLine(tick int64, values []string) numberLine {
	var zone string
	if len(values) > 0 {
		_, zone, _ = parseClock(values[0])
	}
	parse := func(text string) (int64, bool) {
		micros, _, ok := parseClock(text)
		return micros, ok && 0 <= micros && micros <= day
	}
	return numberLine{0, day, tick, second, parse, func(micros int64) string { return formatClock(micros) + zone }}
}

// intervalUnits has the words for an interval's units, in the singular.
var intervalUnits = map[string]int64{
	"year": year, "mon": month, "month": month, "week": 7 * day, "day": day,
	"hour": hour, "min": minute, "minute": minute, "sec": second, "second": second,
}

// longestInterval is as much of the type as microseconds can count, with room to add.
const longestInterval = 100_000 * year

// intervalLine is for a type such as "interval" or "interval year to month", which drops whatever
// is finer than its last word.
func intervalLine(tick int64, declared string) numberLine {
	lastWord := declared[strings.LastIndexByte(declared, ' ')+1:]
	finest := max(tick, intervalUnits[strings.TrimSuffix(lastWord, "[]")])
	if strings.HasPrefix(lastWord, "second") { // which keeps its fractions
		finest = tick
	}
	format := func(micros int64) string {
		sign := ""
		if micros < 0 {
			sign, micros = "-", -micros
		}
		switch {
		case finest >= month:
			return fmt.Sprintf("%s%d mons", sign, micros/month)
		case micros < day:
			return sign + formatClock(micros)
		}
		// Both parts have a sign, so that it means the same under every IntervalStyle.
		return fmt.Sprintf("%s%d days %[1]s%[3]s", sign, micros/day, formatClock(micros%day))
	}
	return numberLine{-longestInterval, longestInterval, finest, max(finest, second), parseInterval, format}
}

// parseInterval reads the likes of "1 year -2 mons 3 days 04:05:06". An infinite interval, or one
// past the longest, is taken for the longest.
func parseInterval(text string) (int64, bool) {
	var micros float64
	words := strings.Fields(strings.Replace(text, "infinity", "inf years", 1))
	for len(words) > 0 {
		if length, zone, isClock := parseClock(words[0]); isClock && zone == "" {
			micros += float64(length)
			words = words[1:]
			continue
		}
		count, err := strconv.ParseFloat(words[0], 64)
		if err != nil || len(words) < 2 || intervalUnits[strings.TrimSuffix(words[1], "s")] == 0 {
			return 0, false
		}
		micros += count * float64(intervalUnits[strings.TrimSuffix(words[1], "s")])
		words = words[2:]
	}
	limit := float64(longestInterval)
	return int64(max(min(micros, limit), -limit)), text != "" && !math.IsNaN(micros)
}

// inCents matches money as the locales with a point and two decimals print it, such as -$1,234.50.
var inCents = regexp.MustCompile(`^(-?)[^\d(]*([\d,]+)\.(\d\d)$`)

func parseMoney(text string) (int64, bool) {
	found := inCents.FindStringSubmatch(text)
	if found == nil {
		return 0, false
	}
	cents, err := strconv.ParseInt(found[1]+strings.ReplaceAll(found[2], ",", "")+found[3], 10, 64)
	return cents, err == nil && cents != math.MinInt64
}

// formatMoney leaves out the point where it can, since some locales would read it as a separator of thousands.
func formatMoney(cents int64) string { return strings.TrimSuffix(decimalText(cents, 2), ".00") }

// parseAddress reads the IPv4 address of a host.
func parseAddress(text string) (int64, bool) {
	address, err := netip.ParseAddr(strings.TrimSuffix(text, "/32"))
	if err != nil || !address.Is4() {
		return 0, false
	}
	return int64(binary.BigEndian.Uint32(address.AsSlice())), true
}

func formatAddress(number int64) string {
	return netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, uint32(number)))).String()
}
