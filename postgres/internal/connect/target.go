package connect

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// connectTimeout applies where the settings have none, so that a host that drops packets is reported.
const connectTimeout = 30 * time.Second

// targets returns a configuration for each of the hosts, which has no password yet.
func (s settings) targets() ([]*pgconn.Config, error) {
	count := 1 + strings.Count(cmp.Or(s["hostaddr"], s["host"]), ",")
	lists := make(map[string][]string)
	for _, key := range []string{"host", "hostaddr", "port"} {
		list := strings.Split(s[key], ",")
		// One port serves all the hosts, and so does a setting that is left out.
		for len(list) < count && (s[key] == "" || key == "port" && !strings.Contains(s[key], ",")) {
			list = append(list, s[key])
		}
		if len(list) != count {
			return nil, fmt.Errorf("%s lists %d values for %d hosts; give one for each", key, len(list), count)
		}
		lists[key] = list
	}
	targets := make([]*pgconn.Config, count)
	for k := range targets {
		var err error
		targets[k], err = s.target(lists["host"][k], lists["hostaddr"][k], lists["port"][k])
		if err != nil {
			return nil, err
		}
	}
	return targets, nil
}

// target configures one host. If it has an address, its name serves only to check its certificate
// and to find its password.
func (s settings) target(host, address, port string) (*pgconn.Config, error) {
	if _, err := netip.ParseAddr(address); address != "" && err != nil {
		return nil, errors.New("hostaddr is not an IP address; give a name as host")
	}
	if host == "" || address != "" && isSocket(host) {
		host = address
	}
	config, err := pgconn.ParseConfig(s.forPgx(host, port))
	if fault, ok := errors.AsType[*pgconn.ParseConfigError](err); ok {
		fault.ConnString = "" // which the message quotes
		return nil, errors.New(strings.TrimPrefix(fault.Error(), "cannot parse ``: "))
	}
	if err != nil {
		return nil, err
	}
	if address != "" {
		config.LookupFunc = func(context.Context, string) ([]string, error) { return []string{address}, nil }
	}
	if s["connect_timeout"] == "" {
		config.ConnectTimeout = connectTimeout
	}
	config.Database = cmp.Or(config.Database, config.User)
	config.RuntimeParams = map[string]string{"client_encoding": "UTF8"} // for the server's messages
	for key, value := range s {
		if keywords[key].handling == byServer {
			config.RuntimeParams[key] = value
		}
	}
	return config, s.secure(config)
}

func isSocket(host string) bool {
	network, _ := pgconn.NetworkAddress(host, 0)
	return network == "unix"
}

var quoter = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

// forPgx writes a DSN with the settings that pgx acts on. It keeps pgx from finding a password,
// since its rules for the password file are not libpq's.
func (s settings) forPgx(host, port string) string {
	pairs := settings{"host": host, "port": port, "dbname": s["dbname"], "password": "", "passfile": ""}
	for key, value := range s {
		if keywords[key].handling == byPgx && value != "" {
			pairs[key] = value
		}
	}
	var dsn strings.Builder
	for key, value := range pairs {
		fmt.Fprintf(&dsn, "%s='%s' ", key, quoter.Replace(value))
	}
	return dsn.String()
}

var tlsVersions = map[string]uint16{
	"":      0, // the default
	"tlsv1": tls.VersionTLS10, "tlsv1.1": tls.VersionTLS11, "tlsv1.2": tls.VersionTLS12, "tlsv1.3": tls.VersionTLS13,
}

// secure applies the safeguards that pgx would pass over, and refuses those that it cannot give.
func (s settings) secure(config *pgconn.Config) error {
	switch mode := s["gssencmode"]; {
	case mode != "" && mode != "disable" && mode != "prefer":
		return unsupported("encrypt by GSSAPI, as gssencmode asks")
	case s["requirepeer"] != "" && isSocket(config.Host):
		return unsupported("check who runs the server, as requirepeer asks")
	}
	// Under sslmode=allow, the attempt with TLS is the second.
	encryption := config.TLSConfig
	if encryption == nil && len(config.Fallbacks) > 0 {
		encryption = config.Fallbacks[0].TLSConfig
	}
	if encryption == nil {
		return nil
	}
	oldest, knowsOldest := tlsVersions[strings.ToLower(s["ssl_min_protocol_version"])]
	newest, knowsNewest := tlsVersions[strings.ToLower(s["ssl_max_protocol_version"])]
	encryption.MinVersion, encryption.MaxVersion = oldest, newest
	_, noList := os.Stat(cmp.Or(s["sslcrl"], s["sslcrldir"], userFile(".postgresql/root.crl", "root.crl")))
	verifies := encryption.RootCAs != nil || s["sslmode"] == "verify-full"
	switch {
	case !knowsOldest || !knowsNewest:
		return errors.New("ssl_min_protocol_version or ssl_max_protocol_version is unknown; write TLSv1.2 or TLSv1.3")
	case s["sslmode"] == "verify-ca" && encryption.RootCAs == nil:
		// pgx would take the system's authorities, who sign certificates for anyone's host.
		return errors.New("sslmode=verify-ca needs the authority's certificate; name its file with sslrootcert")
	case verifies && (noList == nil || s["sslcrldir"] != ""):
		return unsupported("check for revoked certificates, as sslcrl, sslcrldir or root.crl asks")
	}
	return nil
}

func unsupported(what string) error {
	return fmt.Errorf("selfit cannot %s; run the query of --print-sql through psql", what)
}
