package report

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// clip makes a user's text fit on one line of at most so many characters. It also
// replaces what XML cannot hold, and what would reorder the text around it.
func clip(text string, most int) string {
	runes := make([]rune, 0, min(len(text), most))
	for _, r := range text {
		switch {
		case len(runes) == most:
			return string(runes[:most-1]) + "…"
		case unicode.IsSpace(r):
			r = ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == 0xFFFE || r == 0xFFFF:
			r = unicode.ReplacementChar
		}
		runes = append(runes, r)
	}
	return string(runes)
}

// grouped writes a number with no fraction, as 1,234,567.
func grouped(x float64) string { return groupDigits(strconv.FormatFloat(x, 'f', 0, 64)) }

// groupDigits puts commas between the thousands of a number that has been written.
func groupDigits(number string) string {
	end := len(number)
	if point := strings.IndexByte(number, '.'); point >= 0 {
		end = point
	}
	for at := end - 3; at > 0 && number[at-1] != '-'; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

// count gives "1 query" or "1,200 queries".
func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return grouped(float64(n)) + " " + many
}

// digits writes a number to so many significant digits, but never rounds its whole
// part. To three digits, 0.012345 is 0.0123 and 12345.6 is 12,346.
func digits(x float64, significant int) string {
	size := math.Abs(x)
	if size != 0 && (size < 1e-7 || size >= 1e15) {
		return strconv.FormatFloat(x, 'g', significant, 64)
	}
	if size >= math.Pow10(significant-1) {
		return grouped(x)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', significant, 64), 64)
	return groupDigits(strconv.FormatFloat(rounded+0, 'f', -1, 64)) // adding 0 turns -0 into 0
}

func brief(x float64) string { return digits(x, 3) }

func percent(share float64) string { return brief(100*share) + "%" }

// rows writes a share of a table of known size.
func rows(share float64, total int64) string {
	n := share * float64(total)
	if n >= 10 {
		return grouped(n)
	}
	return digits(math.Round(n*100)/100, 2)
}
