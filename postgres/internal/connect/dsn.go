package connect

import (
	"errors"
	"net/url"
	"regexp"
	"strings"
)

// errMalformed does not show the DSN, since nobody can say which part of a malformed one is the password.
var errMalformed = errors.New("write postgres://USER@HOST:PORT/DATABASE with special characters percent-encoded, " +
	"or host=HOST dbname=DATABASE with quotes around a value that is empty or has spaces")

var (
	// firstPair matches a keyword, and its value either in quotes or bare. As in libpq, spaces may
	// follow the equals sign.
	firstPair = regexp.MustCompile(`(?s)^([\w.]+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^'\s\\]|\\.)(?:[^\s\\]|\\.)*)|$)\s*`)
	escaped   = regexp.MustCompile(`(?s)\\(.)`)
	keyword   = regexp.MustCompile(`^[\w.]+$`)

	// urlParts matches [user[:password]@]hosts[/database][?query]. A raw @ is allowed nowhere
	// else, since the end of a password such as open@sesame would be taken for the host.
	urlParts = regexp.MustCompile(`^postgres(?:ql)?://(?:([^:@/?]*)(?::([^@/?]*))?@)?` +
		`([^@/?]*)(?:/([^@?]*))?(?:\?([^@]*))?$`)
	// urlHost matches a name or an IPv6 address in brackets, and a port.
	urlHost = regexp.MustCompile(`^(?:\[([^]]+)\]|([^:[]*))(?::(\d*))?$`)
)

// parseDSN reads a URL, or pairs such as "host=db user=me".
func parseDSN(dsn string) (settings, error) {
	if strings.HasPrefix(dsn, "postgres://") || strings.HasPrefix(dsn, "postgresql://") {
		return parseURL(dsn)
	}
	s := make(settings)
	for rest := strings.TrimSpace(dsn); rest != ""; {
		found := firstPair.FindStringSubmatch(rest)
		if found == nil {
			return nil, errMalformed
		}
		s.set(found[1], escaped.ReplaceAllString(found[2]+found[3], "$1"))
		rest = rest[len(found[0]):]
	}
	return s, nil
}

func parseURL(dsn string) (settings, error) {
	parts := urlParts.FindStringSubmatch(dsn)
	// In me%3Asesame@host, the colon was encoded along with the password.
	if parts == nil || parts[2] == "" && strings.Contains(strings.ToUpper(parts[1]), "%3A") {
		return nil, errMalformed
	}
	var hosts, ports []string
	for address := range strings.SplitSeq(parts[3], ",") {
		found := urlHost.FindStringSubmatch(address)
		if found == nil {
			return nil, errMalformed
		}
		hosts = append(hosts, found[1]+found[2])
		ports = append(ports, found[3])
	}
	// A part that the URL leaves out is not set, so that a variable can fill it in.
	var pairs []string
	values := []string{parts[1], parts[2], strings.Join(hosts, ","), strings.Join(ports, ","), parts[4]}
	for k, key := range []string{"user", "password", "host", "port", "dbname"} {
		if values[k] != "" {
			pairs = append(pairs, key+"="+values[k])
		}
	}
	pairs = append(pairs, strings.FieldsFunc(parts[5], func(r rune) bool { return r == '&' })...)

	s := make(settings)
	for _, pair := range pairs {
		key, encoded, found := strings.Cut(pair, "=")
		value, err := url.PathUnescape(encoded) // which leaves a plus sign as it is
		if !found || err != nil || !keyword.MatchString(key) {
			return nil, errMalformed
		}
		s.set(key, value)
	}
	return s, nil
}
