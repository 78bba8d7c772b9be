package connect

import (
	"context"
	"crypto/tls"
	"encoding/pem"
	"errors"
	"fmt"
	"maps"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
)

// isolate hides the user's variables and files, and returns an empty home folder. The host is a
// folder without a server.
func isolate(t *testing.T) (home string) {
	for _, k := range keywords {
		if _, isSet := os.LookupEnv(k.variable); isSet {
			t.Setenv(k.variable, "")
			os.Unsetenv(k.variable)
		}
	}
	home = t.TempDir()
	for _, variable := range []string{"HOME", "APPDATA", "PGHOST", "PGSYSCONFDIR"} {
		t.Setenv(variable, home)
	}
	t.Setenv("PGREQUIRESSL", "")
	return home
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestParseDSN(t *testing.T) {
	for dsn, want := range map[string]settings{
		"": {},
		` host = db  user='a \' b' password=open@/\ sesame dbname=`: {"host": "db", "user": "a ' b", "password": "open@/ sesame", "dbname": ""},
		"database=shop requiressl=1":                                {"dbname": "shop", "sslmode": "require"},
		"postgresql://":                                             {},
		"postgres://me%40work:open%40+:sesame@db:6432/my%20shop":    {"user": "me@work", "password": "open@+:sesame", "host": "db", "port": "6432", "dbname": "my shop"},
		"postgres://[::1],b:2/?ssl=true&user=me":                    {"host": "::1,b", "port": ",2", "sslmode": "require", "user": "me"},
		"postgres://%2Frun%2Fpg/shop?host=/other":                   {"host": "/other", "dbname": "shop"},
	} {
		if got, err := parseDSN(dsn); err != nil || !maps.Equal(got, want) {
			t.Errorf("%s: got %v, %v", dsn, got, err)
		}
	}
}

func TestNoErrorShowsAPassword(t *testing.T) {
	isolate(t)
	dsns := []string{
		"password=open SESAME", "password='open SESAME", "SESAME", "user=me;Password=SESAME", "user=me,pwd=SESAME", "user=me&password=SESAME",
		"Host=db;Password=SESAME", "dbname=postgres://me:SESAME@db/shop", "host=me:SESAME@db", "'password=SESAME'", "password:SESAME=1",
		"postgres://me:open@SESAME@/shop", "postgres://me:12/SESAME@/shop", "postgres://me:open?SESAME@/shop", "postgres://me:SESAME/shop",
		"postgres://me%3ASESAME@/shop", "postgres:///shop&password=SESAME", "postgres:///shop;password=SESAME", "postgres://me:SESAME%@/shop",
		"postgres:///shop?user=me;password=SESAME", "postgres:///shop?password=open&SESAME", "jdbc:postgresql:///shop?password=SESAME",
		"postgresql+psycopg://me:SESAME@/shop", "sslpassword=SESAME connect_timeout=x", "password=SESAME port=x", "search_path= password=SESAME",
	}
	for key, k := range keywords {
		if k.handling != ignored && !strings.Contains(key, "password") {
			dsns = append(dsns, key+"= password=SESAME")
		}
	}
	for _, dsn := range dsns {
		if _, err := Parse(dsn); err == nil || strings.Contains(err.Error(), "SESAME") {
			t.Errorf("%s: got %v", dsn, err)
		}
	}
	t.Setenv("PGDATABASE", "postgres://me:SESAME@db/shop")
	if _, err := Parse(""); err == nil || strings.Contains(err.Error(), "SESAME") {
		t.Errorf("PGDATABASE: got %v", err)
	}
}

// None of these connect.
func TestSafeguardsAreKeptOrRefused(t *testing.T) {
	home := isolate(t)
	mock := httptest.NewTLSServer(nil) // only for its certificate
	mock.Close()
	authority := write(t, filepath.Join(home, "authority.crt"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: mock.Certificate().Raw})))
	const remote = "host=db.invalid "
	for _, c := range []struct{ variable, value, dsn, refusal string }{
		{"PGGSSENCMODE", "require", remote, "GSSAPI"},
		{"PGREQUIREPEER", "postgres", "", "requirepeer"},
		{"PGSSLCRL", authority, remote + "sslrootcert=" + authority, "revoked"},
		{"PGSSLCRLDIR", home, remote + "sslmode=verify-full", "revoked"},
		{"PGSSLMODE", "verify-ca", remote, "sslrootcert"},
		{"PGSSLMINPROTOCOLVERSION", "SSLv3", remote, "TLSv1.2"},
		{"PGHOSTADDR", "db.invalid", remote, "not an IP address"},
		{"PGPORT", "1,2", remote, "2 values for 1 hosts"},
		{"PGSERVICE", "absent", "", "no service"},
	} {
		t.Run(c.variable, func(t *testing.T) {
			t.Setenv(c.variable, c.value)
			if _, err := Parse(c.dsn); err == nil || !strings.Contains(err.Error(), c.refusal) {
				t.Errorf("got %v", err)
			}
		})
	}

	t.Setenv("PGREQUIRESSL", "1")
	t.Setenv("PGSSLMINPROTOCOLVERSION", "TLSv1.3")
	t.Setenv("PGHOSTADDR", "192.0.2.1")
	for _, dsn := range []string{remote, remote + "sslmode=''"} {
		server, err := Parse(dsn)
		if err != nil {
			t.Fatal(err)
		}
		target := server.targets[0]
		addresses, _ := target.LookupFunc(t.Context(), target.Host)
		if len(target.Fallbacks) > 0 || target.TLSConfig.MinVersion != tls.VersionTLS13 || target.TLSConfig.ServerName != "db.invalid" || addresses[0] != "192.0.2.1" {
			t.Errorf("%s: got %+v at %v", dsn, target, addresses)
		}
	}
}

func TestConnect(t *testing.T) {
	cluster := pgtest.Start(t)
	admin := cluster.Connect(t)
	write(t, filepath.Join(cluster.Dir, "data", "pg_hba.conf"), "local all postgres trust\nlocal all all scram-sha-256\n")
	pgtest.Execute(t, admin, "CREATE ROLE me LOGIN PASSWORD 'open: sesame'; SELECT pg_reload_conf()")
	pgtest.Execute(t, admin, "CREATE DATABASE me")
	home := isolate(t)
	t.Setenv("PGHOST", cluster.Dir)
	t.Setenv("PGUSER", "me")
	try := func(dsn string, ask AskPassword) error {
		server, err := Parse(dsn)
		if err != nil {
			return err
		}
		conn, err := server.Connect(t.Context(), ask)
		if err == nil {
			conn.Close(t.Context())
		}
		return err
	}
	want := func(what string, err error, message string) {
		t.Helper()
		if (err == nil) != (message == "") || err != nil && (!strings.Contains(err.Error(), message) || strings.Contains(err.Error(), "sesame")) {
			t.Errorf("%s: got %v, want %q", what, err, message)
		}
	}

	const password = "password='open: sesame' "
	write(t, filepath.Join(home, "pg_service.conf"), "[shop]\npassword=open: sesame\nkeepalives=1\n")
	for dsn, message := range map[string]string{
		password + "keepalives=1 keepalives_idle=9 gssencmode=disable sslcompression=0 client_encoding=auto tcp_user_timeout=9": "",
		password + "search_path=shop target_session_attrs=prefer-standby":                                                       "",
		password + "host=" + home + "," + cluster.Dir:                                                                           "",
		"service=shop":                       "",
		"":                                   "set PGPASSWORD",
		"password=wrong":                     "password authentication failed",
		password + "require_auth=md5":        "require_auth",
		password + "channel_binding=require": "channel binding",
		password + "target_session_attrs=standby": "not in hot standby",
		"user=postgres password=open sesame=2":    "does not know a keyword",
	} {
		want(dsn, try(dsn, nil), message)
	}

	passfile := filepath.Join(home, ".pgpass")
	for line, message := range map[string]string{
		cluster.Dir + ":5432:*:me": "", "*:*:me:me": "", "localhost:*:*:*": "no password", home + ":*:*:*": "no password",
	} {
		write(t, passfile, line+`:open\: sesame`)
		// One host's password must not be sent to another.
		want(line, try(fmt.Sprintf("host=%s,%s", home, cluster.Dir), nil), message)
	}
	write(t, passfile, `*:*:*:*:open\: sesame`)
	if err := os.Chmod(passfile, 0o644); err != nil {
		t.Fatal(err)
	}
	want("a readable password file", try("", nil), "chmod 600")

	var asked []string
	ask := func(_ context.Context, user string) (string, error) {
		asked = append(asked, user)
		return "open: sesame", nil
	}
	want("asking", try("", ask), "")
	want("a wrong password", try("password=wrong", ask), "authentication failed")
	want("no need to ask", try("user=postgres", ask), "")
	if len(asked) != 1 || asked[0] != "me" {
		t.Errorf("asked for the passwords of %q", asked)
	}
}
