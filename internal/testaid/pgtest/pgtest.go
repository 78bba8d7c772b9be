// Package pgtest starts a throw-away PostgreSQL cluster for a test. It listens
// only on a socket in a private folder.
package pgtest

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// Cluster is a running server.
type Cluster struct {
	// Dir is the private folder that holds the socket. The server may write there.
	Dir string
}

// Start runs a new cluster until the test ends, with settings such as
// "work_mem=1MB". It skips the test under -short, and where PostgreSQL is not
// installed, unless the environment sets SELFIT_REQUIRE_POSTGRES.
func Start(t testing.TB, settings ...string) *Cluster {
	t.Helper()
	return start(t, findServer, settings)
}

func start(t testing.TB, find func(testing.TB) string, settings []string) *Cluster {
	t.Helper()
	if testing.Short() {
		t.Skip("it runs PostgreSQL")
	}
	bin := find(t)
	// Not t.TempDir: its path may be too long for a socket, and closed to the server's user.
	dir, err := os.MkdirTemp("/tmp", "pgtest")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	c := &Cluster{Dir: dir}
	data := filepath.Join(dir, "data")

	initdb := command(t, dir, filepath.Join(bin, "initdb"),
		"--pgdata", data, "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
	if output, err := initdb.CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, output)
	}

	args := []string{"-D", data, "-k", dir, "-p", "5432"}
	defaults := []string{"listen_addresses=", "fsync=off", "autovacuum=off", "jit=off", "timezone=UTC"}
	for _, setting := range append(defaults, settings...) {
		args = append(args, "-c", setting)
	}
	stderr, err := os.OpenFile(c.StderrPath(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		t.Fatal(err)
	}
	defer stderr.Close()
	server := command(t, dir, filepath.Join(bin, "postgres"), args...)
	server.Stderr = stderr
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = server.Process.Signal(os.Interrupt) // a fast shutdown; it fails only if the server has gone
		_ = server.Wait()
	})
	c.await(t)
	return c
}

// StderrPath is the file that takes the server's standard error. A test may truncate it.
func (c *Cluster) StderrPath() string { return filepath.Join(c.Dir, "stderr.log") }

// Connect opens a superuser's session that lasts until the test ends.
func (c *Cluster) Connect(t testing.TB) *pgx.Conn {
	t.Helper()
	conn, err := c.connect(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

// Execute runs statements, and fails the test on an error.
func Execute(t testing.TB, conn *pgx.Conn, statements string) {
	t.Helper()
	if err := conn.PgConn().Exec(t.Context(), statements).Close(); err != nil {
		t.Fatalf("%s: %v", statements, err)
	}
}

func (c *Cluster) connect(ctx context.Context) (*pgx.Conn, error) {
	return pgx.Connect(ctx, c.DSN())
}

// DSN connects to the cluster as its superuser.
func (c *Cluster) DSN() string {
	return "host=" + c.Dir + " port=5432 user=postgres dbname=postgres sslmode=disable passfile=/dev/null"
}

// await returns once the server takes connections.
func (c *Cluster) await(t testing.TB) {
	t.Helper()
	deadline := time.Now().Add(time.Minute)
	for {
		conn, err := c.connect(t.Context())
		if err == nil {
			conn.Close(t.Context())
			return
		}
		if time.Now().After(deadline) {
			log, _ := os.ReadFile(c.StderrPath())
			t.Fatalf("PostgreSQL did not start: %v\n%s", err, log)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// findServer returns the folder of initdb and postgres, which Debian and Red Hat
// keep off the PATH. SELFIT_POSTGRES_BIN names that of another version.
func findServer(t testing.TB) string {
	t.Helper()
	if bin := os.Getenv("SELFIT_POSTGRES_BIN"); bin != "" {
		return bin
	}
	if initdb, err := exec.LookPath("initdb"); err == nil {
		if initdb, err = filepath.EvalSymlinks(initdb); err == nil {
			return filepath.Dir(initdb)
		}
	}
	for _, pattern := range []string{"/usr/lib/postgresql/*/bin/initdb", "/usr/pgsql-*/bin/initdb"} {
		if found, _ := filepath.Glob(pattern); len(found) > 0 {
			return filepath.Dir(found[len(found)-1])
		}
	}
	unavailable(t, "PostgreSQL's initdb is not installed (on Debian: apt-get install postgresql)")
	return ""
}

func unavailable(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("SELFIT_REQUIRE_POSTGRES") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}
