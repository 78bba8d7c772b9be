package pgtest

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Psql runs a script through the real psql, as the superuser and without a .psqlrc. It
// returns all that psql printed, and its failure. Further arguments go to psql.
func (c *Cluster) Psql(t testing.TB, script string, args ...string) (string, error) {
	t.Helper()
	if _, err := exec.LookPath("psql"); err != nil {
		unavailable(t, "psql is not installed (on Debian: apt-get install postgresql-client)")
	}
	dsn := c.DSN() + " passfile=none" // psql warns of one that is a device, and not of one that is missing
	args = append([]string{"--no-psqlrc", "--quiet", "--dbname", dsn}, args...)
	cmd := exec.CommandContext(t.Context(), "psql", args...)
	cmd.Dir = c.Dir
	cmd.Env = []string{"PATH=" + os.Getenv("PATH")} // the user's PG* variables might name another server
	cmd.Stdin = strings.NewReader(script)
	output, err := cmd.CombinedOutput()
	return string(output), err
}
