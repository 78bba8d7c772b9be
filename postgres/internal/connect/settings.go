package connect

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/jackc/pgservicefile"
)

// settings has a value for each keyword that is set.
type settings map[string]string

// handling says who acts on a keyword.
type handling uint8

const (
	byServer handling = iota // it is sent at the start of the session, as is any keyword that libpq lacks
	byPgx
	byUs
	ignored // it has no bearing on where one short query goes, or on how safely
)

// keywords lists those of libpq, each with the variable that stands in for it.
var keywords = map[string]struct {
	handling
	variable string
}{
	"options":          {byServer, "PGOPTIONS"},
	"application_name": {byServer, "PGAPPNAME"},

	"user":                 {byPgx, "PGUSER"},
	"dbname":               {byPgx, "PGDATABASE"},
	"service":              {byPgx, "PGSERVICE"},
	"servicefile":          {byPgx, "PGSERVICEFILE"},
	"connect_timeout":      {byPgx, "PGCONNECT_TIMEOUT"},
	"target_session_attrs": {byPgx, "PGTARGETSESSIONATTRS"},
	"require_auth":         {byPgx, "PGREQUIREAUTH"},
	"channel_binding":      {byPgx, "PGCHANNELBINDING"},
	"min_protocol_version": {byPgx, "PGMINPROTOCOLVERSION"},
	"max_protocol_version": {byPgx, "PGMAXPROTOCOLVERSION"},
	"sslmode":              {byPgx, "PGSSLMODE"},
	"sslnegotiation":       {byPgx, "PGSSLNEGOTIATION"},
	"sslrootcert":          {byPgx, "PGSSLROOTCERT"},
	"sslcert":              {byPgx, "PGSSLCERT"},
	"sslcertmode":          {byPgx, "PGSSLCERTMODE"},
	"sslkey":               {byPgx, "PGSSLKEY"},
	"sslpassword":          {byPgx, "PGSSLPASSWORD"},
	"sslsni":               {byPgx, "PGSSLSNI"},

	"host":                     {byUs, "PGHOST"},
	"hostaddr":                 {byUs, "PGHOSTADDR"},
	"port":                     {byUs, "PGPORT"},
	"password":                 {byUs, "PGPASSWORD"},
	"passfile":                 {byUs, "PGPASSFILE"},
	"gssencmode":               {byUs, "PGGSSENCMODE"},
	"requirepeer":              {byUs, "PGREQUIREPEER"},
	"sslcrl":                   {byUs, "PGSSLCRL"},
	"sslcrldir":                {byUs, "PGSSLCRLDIR"},
	"ssl_min_protocol_version": {byUs, "PGSSLMINPROTOCOLVERSION"},
	"ssl_max_protocol_version": {byUs, "PGSSLMAXPROTOCOLVERSION"},

	"keepalives": {ignored, ""}, "keepalives_idle": {ignored, ""}, "keepalives_interval": {ignored, ""},
	"keepalives_count": {ignored, ""}, "tcp_user_timeout": {ignored, ""}, "load_balance_hosts": {ignored, ""},
	"client_encoding": {ignored, ""}, "fallback_application_name": {ignored, ""}, "replication": {ignored, ""},
	"sslcompression": {ignored, ""}, "sslkeylogfile": {ignored, ""},
	// These serve ways of logging in that pgx lacks. A server that asks for one gets an error.
	"krbsrvname": {ignored, ""}, "krbspn": {ignored, ""}, "gsslib": {ignored, ""}, "gssdelegation": {ignored, ""},
	"scram_client_key": {ignored, ""}, "scram_server_key": {ignored, ""},
	"oauth_issuer": {ignored, ""}, "oauth_client_id": {ignored, ""}, "oauth_client_secret": {ignored, ""},
	"oauth_scope": {ignored, ""}, "oauth_ca_file": {ignored, ""},
}

// set stores a value under the keyword's usual spelling.
func (s settings) set(key, value string) {
	switch {
	case key == "database":
		key = "dbname"
	case key == "ssl" && value == "true", key == "requiressl" && strings.HasPrefix(value, "1"):
		key, value = "sslmode", "require"
	case key == "requiressl":
		key, value = "sslmode", "prefer"
	}
	s[key] = value
}

// safeguard matches the keywords that can make a connection safer.
var safeguard = regexp.MustCompile(`^(ssl|gss|require|channel_binding)`)

// gather returns the settings of a DSN. What it leaves out comes from the service that it names,
// and then from the PG* variables.
func gather(dsn string) (settings, error) {
	given, err := parseDSN(dsn)
	if err != nil {
		return nil, err
	}
	// An empty value must not switch off a safeguard that a variable or a service asks for.
	maps.DeleteFunc(given, func(key, value string) bool { return value == "" && safeguard.MatchString(key) })
	s := make(settings)
	s.set("requiressl", os.Getenv("PGREQUIRESSL"))
	for key, k := range keywords {
		if value := os.Getenv(k.variable); value != "" {
			s[key] = value
		}
	}
	maps.Copy(s, given)
	if err := s.checkForPasswords(); err != nil {
		return nil, err
	}
	if s["service"] == "" {
		return s, nil
	}
	service, path, err := findService(s["service"], s["servicefile"])
	if err != nil {
		return nil, err
	}
	for key, value := range service.Settings {
		s.set(key, value)
	}
	maps.Copy(s, given)
	s["servicefile"] = path // pgx reads it too, and would not look in the system's
	return s, s.checkForPasswords()
}

// embeddedDSN matches the signs of a password: its keyword, a URL, or user:password@. A
// path such as C:\Users\me@work is none.
var embeddedDSN = regexp.MustCompile(`(?is)(pass(word|wd)?|pwd)\s*=|://|:[^\\].*@`)

// checkForPasswords refuses a setting that has swallowed a password, as in "dbname= password=…"
// or "user=me;password=…". A failure to connect would quote it.
func (s settings) checkForPasswords() error {
	for _, key := range slices.Sorted(maps.Keys(s)) {
		k, known := keywords[key]
		neverQuoted := k.handling == ignored || key == "password" || key == "sslpassword"
		switch {
		case neverQuoted || !embeddedDSN.MatchString(s[key]):
		case known:
			return fmt.Errorf("%s seems to hold a password or a URL, and so is not shown; %w", key, errMalformed)
		default:
			return errMalformed
		}
	}
	return nil
}

// findService looks for a service in the user's file, and then in the system's.
func findService(name, path string) (*pgservicefile.Service, string, error) {
	paths := []string{cmp.Or(path, userFile(".pg_service.conf", ".pg_service.conf"))}
	if folder := os.Getenv("PGSYSCONFDIR"); folder != "" {
		paths = append(paths, filepath.Join(folder, "pg_service.conf"))
	}
	for _, path := range paths {
		file, err := pgservicefile.ReadServicefile(path)
		if errors.Is(err, os.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, "", fmt.Errorf("%s: %w", path, err)
		}
		if service, err := file.GetService(name); err == nil {
			return service, path, nil
		}
	}
	return nil, "", fmt.Errorf("there is no service %q in %s; set PGSERVICEFILE to the file that has it",
		name, strings.Join(paths, " or "))
}

// userFile returns the path of one of libpq's files, given its name in the home folder and on Windows.
func userFile(name, onWindows string) string {
	if runtime.GOOS == "windows" {
		return filepath.Join(os.Getenv("APPDATA"), "postgresql", onWindows)
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return filepath.Join(home, name)
}
