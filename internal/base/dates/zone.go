package dates

import (
	"strings"
	"time"
)

// zoneHours has the common abbreviations that mean only one thing.
var zoneHours = map[string]time.Duration{
	"": 0, "Z": 0, "UTC": 0, "GMT": 0, "WET": 0,
	"CET": 1, "WEST": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9,
	"EDT": -4, "EST": -5, "MDT": -6, "MST": -7, "PDT": -7,
}

// SplitZone cuts the zone, as in +02:00 or CET, from the end of a timestamp.
func SplitZone(text string) (local, zone string) {
	text = strings.TrimSpace(text)
	clock := strings.IndexByte(text, ':')
	if clock < 0 {
		return text, ""
	}
	at := strings.IndexFunc(text[clock:], func(r rune) bool { return !strings.ContainsRune("0123456789:. ", r) })
	if at < 0 {
		return text, ""
	}
	at += clock
	if startsWithHalf(text[at:]) {
		at += len("am")
	}
	return strings.TrimSpace(text[:at]), strings.TrimSpace(text[at:])
}

// startsWithHalf reports whether text starts with am or pm, as against a zone such as
// America/Lima.
func startsWithHalf(text string) bool {
	word := strings.ToLower(text) + " "
	return (strings.HasPrefix(word, "am") || strings.HasPrefix(word, "pm")) && strings.ContainsAny(word[2:3], " +-")
}

// Offset returns how far a zone is ahead of UTC, if that is known. No zone is UTC.
func Offset(zone string) (time.Duration, bool) {
	if hours, ok := zoneHours[strings.ToUpper(zone)]; ok {
		return hours * time.Hour, true
	}
	// Package time wants two digits for the hours: +02 and +05:30.
	if len(zone) == len("+2") || strings.IndexByte(zone, ':') == len("+2") {
		zone = zone[:1] + "0" + zone[1:]
	}
	// Midnight at +02 comes two hours before midnight in UTC.
	epoch, ok := ParseISO("1970-01-01 00:00:00" + zone)
	return -time.Duration(epoch.Unix()) * time.Second, ok
}

// isoLayouts also accept a fraction after the seconds.
var isoLayouts = []string{
	time.DateOnly,
	time.DateTime,
	time.DateTime + "Z07:00",
	time.DateTime + "Z07",
	time.DateTime + "Z0700",
	time.DateTime + "Z07:00:00",
	"2006-01-02 15:04",
	"2006-01-02 15:04Z07:00",
	"2006-01-02 15:04Z07",
}

// ParseISO reads a date or a timestamp, which is in UTC unless it has an offset.
func ParseISO(text string) (time.Time, bool) {
	text = strings.Replace(text, "T", " ", 1)
	for _, layout := range isoLayouts {
		if moment, err := time.Parse(layout, text); err == nil {
			return moment, true
		}
	}
	return time.Time{}, false
}
