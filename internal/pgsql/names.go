package pgsql

import (
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"
)

// MaxNameLength is the number of bytes to which PostgreSQL cuts a name.
const MaxNameLength = 63

// Name returns the name that an identifier stands for: trips for Trips, and Trips for "Trips".
func Name(written string) string {
	if len(written) >= 2 && written[0] == '"' && written[len(written)-1] == '"' {
		inside := written[1 : len(written)-1]
		return cutName(strings.ReplaceAll(inside, `""`, `"`))
	}
	return cutName(strings.Map(foldLetter, written))
}

// foldLetter puts A to Z in lower case. PostgreSQL folds no other letters.
func foldLetter(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r - 'A' + 'a'
	}
	return r
}

// cutName cuts a long name as PostgreSQL does, between two characters.
func cutName(name string) string {
	if len(name) <= MaxNameLength {
		return name
	}
	end := MaxNameLength
	for end > 0 && !utf8.RuneStart(name[end]) {
		end--
	}
	return name[:end]
}

// NameAsTyped is like [Name], but keeps the letter case of an identifier without
// quotes, since a shell may have taken them.
func NameAsTyped(written string) string {
	if strings.HasPrefix(written, `"`) {
		return Name(written)
	}
	return cutName(written)
}

// NameMatches reports whether what a user typed can stand for the name.
func NameMatches(typed, name string) bool { return name == Name(typed) || name == NameAsTyped(typed) }

// QuoteName writes a name so that SQL reads it back.
func QuoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// PlainName is like [QuoteName], but leaves a name of lower-case letters, digits and
// underscores as it is. [SplitName] reads that back, though SQL may take it for a keyword.
func PlainName(name string) string {
	if strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_") == "" {
		return name
	}
	return QuoteName(name)
}

var qualifiedName = sync.OnceValue(func() *regexp.Regexp {
	const part = `"(?:[^"]|"")+"|[^".]+` // in quotes, or bare
	return regexp.MustCompile(`^(?:(?:(?:` + part + `)\.)?(` + part + `)\.)?(` + part + `)$`)
})

// SplitName divides [[database.]schema.]table, and leaves the parts as they are
// written. Other text is all taken for the table.
func SplitName(text string) (schema, table string) {
	if parts := qualifiedName().FindStringSubmatch(text); parts != nil {
		return parts[1], parts[2]
	}
	return "", text
}
