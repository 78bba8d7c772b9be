package pgtest

import (
	"os"
	"path/filepath"
	"testing"
)

// Start19 is [Start] for PostgreSQL 19, the first that can restore extended statistics.
// SELFIT_POSTGRES19_BIN names its folder, unless a system's package has installed it.
func Start19(t testing.TB, settings ...string) *Cluster {
	t.Helper()
	return start(t, find19, settings)
}

func find19(t testing.TB) string {
	t.Helper()
	if bin := os.Getenv("SELFIT_POSTGRES19_BIN"); bin != "" {
		return bin
	}
	for _, bin := range []string{"/usr/lib/postgresql/19/bin", "/usr/pgsql-19/bin"} {
		if _, err := os.Stat(filepath.Join(bin, "initdb")); err == nil {
			return bin
		}
	}
	unavailable(t, "PostgreSQL 19 is not installed (see CONTRIBUTING.md, and set SELFIT_POSTGRES19_BIN)")
	return ""
}
