package sql

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/selfit-dev/selfit/core"
)

const secondsPerDay = 24 * 60 * 60

// dateOrder is the set of ways in which a date such as 01/03/2020 may be read.
type dateOrder uint8

const (
	dayFirst dateOrder = 1 << iota
	monthFirst
)

// stamp is a date or timestamp in any of PostgreSQL's output styles, cut into
// fields.
type stamp struct {
	year, month, day int
	// unsure says that month and day may be the other way round.
	unsure   bool
	hasClock bool
	clock    time.Duration
	zone     string
}

var (
	numericStyle = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(\d{1,6})([-/.])(\d\d?)[-/.](\d{1,6})` +
			`(?:[ T]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? *([-+][\d:]+|[A-Za-z][\w/]*)??)?( BC)?$`)
	})
	// verboseStyle is "Fri Mar 01 12:00:00 2024 UTC", or the same with "01 Mar".
	verboseStyle = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^[A-Z][a-z]{2} (?:([A-Z][a-z]{2}) (\d\d)|(\d\d) ([A-Z][a-z]{2})) ([\d:.]+) (\d{4,6})(.*)$`)
	})
)

// cutStamp checks only the shape of the text.
func cutStamp(text string) (stamp, bool) {
	text = strings.TrimSpace(text)
	if len(text) < len("2024-3-1") || len(text) > 64 {
		return stamp{}, false
	}
	if m := verboseStyle().FindStringSubmatch(text); m != nil {
		if month, err := time.Parse("Jan", m[1]+m[4]); err == nil {
			text = fmt.Sprintf("%s-%d-%s %s%s", m[6], month.Month(), m[2]+m[3], m[5], m[7])
		}
	}
	m := numericStyle().FindStringSubmatch(text)
	if m == nil {
		return stamp{}, false
	}
	var field [7]int
	for i := range field {
		field[i], _ = strconv.Atoi(m[i]) // 0 where it is absent, or no number
	}
	s := stamp{year: field[1], month: field[3], day: field[4], hasClock: m[5] != "", zone: m[8]}
	switch {
	case len(m[1]) >= 4 && len(m[4]) <= 2:
	case len(m[1]) > 2 || len(m[4]) < 4:
		return stamp{}, false
	case m[2] == ".":
		s.year, s.day = field[4], field[1]
	default:
		s.year, s.month, s.day, s.unsure = field[4], field[1], field[3], field[1] != field[3]
	}
	if m[9] != "" {
		s.year = 1 - s.year
	}
	seconds, _ := strconv.ParseFloat(cmp.Or(m[7], "0"), 64)
	s.clock = time.Duration(field[5])*time.Hour + time.Duration(field[6])*time.Minute +
		time.Duration(math.RoundToEven(seconds*1e6))*time.Microsecond
	return s, field[6] < 60 && seconds < 61 && s.clock <= 24*time.Hour
}

// order says how the date must be read, if only one way gives a month.
func (s stamp) order() dateOrder {
	switch {
	case s.unsure && s.month > 12:
		return dayFirst
	case s.unsure && s.day > 12:
		return monthFirst
	}
	return 0
}

var errAmbiguousDate = errors.New("has its day and month in an unknown order")

// midnight returns the start of the stamp's day, in seconds since 1970.
func (s stamp) midnight(order dateOrder) (int64, error) {
	if s.unsure {
		switch cmp.Or(s.order(), order) {
		case dayFirst:
			s.month, s.day = s.day, s.month
		case monthFirst:
		default:
			return 0, errAmbiguousDate
		}
	}
	start := time.Date(s.year, time.Month(s.month), s.day, 0, 0, 0, 0, time.UTC)
	if int(start.Month()) != s.month || start.Day() != s.day {
		return 0, errors.New("is not in the calendar")
	}
	return start.Unix(), nil
}

// offset returns the seconds by which the zone is ahead of UTC. Of the
// abbreviations, it knows only those that mean one thing everywhere.
func (s stamp) offset() (int64, bool) {
	switch strings.ToUpper(s.zone) {
	case "", "Z", "UTC", "GMT", "WET":
		return 0, true
	case "CET", "WEST":
		return 3600, true
	case "CEST", "EET":
		return 2 * 3600, true
	case "EEST":
		return 3 * 3600, true
	case "JST":
		return 9 * 3600, true
	case "EDT":
		return -4 * 3600, true
	case "EST":
		return -5 * 3600, true
	case "MDT":
		return -6 * 3600, true
	case "MST", "PDT":
		return -7 * 3600, true
	}
	zone := s.zone
	if len(zone) == 2 || strings.IndexByte(zone, ':') == 2 {
		zone = zone[:1] + "0" + zone[1:]
	}
	for _, layout := range []string{"-07", "-07:00", "-0700", "-07:00:00"} {
		if moment, err := time.Parse(layout, zone); err == nil {
			_, seconds := moment.Zone()
			return int64(seconds), true
		}
	}
	return 0, false
}

// infiniteTime reads the dates 'infinity' and '-infinity'.
func infiniteTime(text string) (float64, bool) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "infinity", "+infinity":
		return plusInfinity, true
	case "-infinity":
		return minusInfinity, true
	}
	return 0, false
}

// time places the constant on a Date or Timestamp axis. A time without a zone is
// in UTC.
func (c constant) time(t core.Type, order dateOrder) (float64, error) {
	if x, ok := infiniteTime(c.text); ok {
		return x, nil
	}
	s, ok := cutStamp(c.text)
	if !ok {
		switch strings.ToLower(c.text) {
		case "now", "today", "yesterday", "tomorrow":
			return 0, unsupported("the moving time %s", c)
		}
		return 0, fmt.Errorf("%s is not a date such as '2024-03-01' or '2024-03-01 14:30:00'", c)
	}
	seconds, err := s.midnight(order)
	if err != nil {
		return 0, fmt.Errorf("%s %w", c, err)
	}
	// As in PostgreSQL, a date drops its clock, and a local time its zone.
	if c.class == date || c.class == untyped && t == core.Date {
		s.clock = 0
	} else if c.class != localTime {
		offset, known := s.offset()
		if !known {
			return 0, unsupported("the time zone in %s, unlike an offset such as +02:00,", c)
		}
		seconds -= offset
	}
	if t == core.Date {
		return (float64(seconds) + s.clock.Seconds()) / secondsPerDay, nil
	}
	return float64(float64(seconds)*1e6) + float64(s.clock.Microseconds()), nil // the conversion forbids fusing
}
