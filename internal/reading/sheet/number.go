package sheet

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// IsNumber reports whether text is a number under either decimal mark.
func IsNumber(text string) bool {
	if text != "" && isDigits(text) { // the quick way for counts
		return true
	}
	_, ok := parseNumber(text, '.')
	if !ok {
		_, ok = parseNumber(text, ',')
	}
	return ok
}

// parseNumber reads a number as people write it, given the decimal mark: with
// thousands separators, an exponent or a percent sign. NaN is not a number.
func parseNumber(text string, mark byte) (float64, bool) {
	plain, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	plain = strings.TrimSpace(plain)
	sign := ""
	if first, size := utf8.DecodeRuneInString(plain); first == '-' || first == '−' {
		sign = "-"
		plain = plain[size:]
	} else if first == '+' {
		plain = plain[size:]
	}
	if plain == "∞" || strings.EqualFold(plain, "inf") || strings.EqualFold(plain, "infinity") {
		x, _ := strconv.ParseFloat(sign+"inf", 64)
		return x, !percent
	}
	if plain == "" || !isDigits(plain[:1]) && plain[0] != mark {
		return 0, false
	}

	exponent := 0
	if i := strings.IndexAny(plain, "eE"); i >= 0 {
		power, err := strconv.ParseInt(strings.Replace(plain[i+1:], "−", "-", 1), 10, 16)
		if err != nil {
			return 0, false
		}
		plain = plain[:i]
		exponent = int(power)
	}
	if percent {
		exponent -= 2 // dividing by 100 could give 0.7% another float than 0.007 has
	}
	whole, fraction, _ := strings.Cut(plain, string(rune(mark)))
	whole, ok := ungroup(whole)
	if !ok || !isDigits(fraction) {
		return 0, false
	}
	x, err := strconv.ParseFloat(sign+whole+"."+fraction+"e"+strconv.Itoa(exponent), 64)
	return x, err == nil
}

// ungroup removes thousands separators, which must all be alike and in their
// places: 1,234,567 or, as in India, 12,34,567.
func ungroup(text string) (string, bool) {
	i := strings.IndexFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	if i < 0 {
		return text, true
	}
	separator, _ := utf8.DecodeRuneInString(text[i:])
	// The first group has one to three digits, and no leading zero.
	if i == 0 || i > 3 || text[0] == '0' || !strings.ContainsRune(",. '’\u00a0\u2009\u202f", separator) {
		return "", false
	}
	groups := strings.Split(text, string(separator))
	indian := separator == ',' && i < 3 && len(groups[1]) == 2
	for k := 1; k < len(groups); k++ {
		digits := 3
		if indian && k < len(groups)-1 {
			digits = 2
		}
		if len(groups[k]) != digits {
			return "", false
		}
	}
	digits := strings.Join(groups, "")
	return digits, isDigits(digits)
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// isDigits reports whether text has only digits. Empty text does.
func isDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return true
}

// parsePlain is the quick way for a number as programs write it. With a mark of 0
// it takes only those that have none.
func parsePlain(text string, mark byte) (float64, bool) {
	// ParseFloat also takes NaN, 1_000 and 0x1p4, none of which is a number here.
	if text == "" || !isDigit(text[len(text)-1]) || strings.IndexByte(text, '_') >= 0 {
		return 0, false
	}
	isX := func(b byte) bool { return b == 'x' || b == 'X' }
	if len(text) > 2 && (isX(text[1]) || isX(text[2])) { // the second allows for a sign
		return 0, false
	}
	if mark != '.' && strings.IndexByte(text, '.') >= 0 {
		return 0, false
	}
	if mark == ',' {
		text = strings.Replace(text, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}
