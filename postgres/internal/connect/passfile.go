package connect

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"

	"github.com/jackc/pgpassfile"
	"github.com/jackc/pgx/v5/pgconn"
)

// usualSocketFolders are where builds of libpq look for a server. A password file calls that "localhost".
var usualSocketFolders = []string{"/var/run/postgresql", "/run/postgresql", "/tmp", "/private/tmp"}

// storedPassword returns a target's password from the settings, or else from the password file.
// If there is none, it also says what would provide one.
func (s settings) storedPassword(target *pgconn.Config) (password, cure string) {
	if s["password"] != "" {
		return s["password"], ""
	}
	cure = "set PGPASSWORD, or add a line to ~/.pgpass"
	path := cmp.Or(s["passfile"], userFile(".pgpass", "pgpass.conf"))
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return "", cure
	}
	const groupOrOthers = 0o077
	if runtime.GOOS != "windows" && info.Mode().Perm()&groupOrOthers != 0 {
		return "", fmt.Sprintf("%s is ignored while others have access to it, so run chmod 600 on it", path)
	}
	file, err := pgpassfile.ReadPassfile(path)
	if err != nil {
		return "", err.Error()
	}
	if slices.Contains(usualSocketFolders, target.Host) {
		for _, entry := range file.Entries {
			if entry.Hostname == "localhost" {
				entry.Hostname = target.Host
			}
		}
	}
	return file.FindPassword(target.Host, strconv.Itoa(int(target.Port)), target.Database, target.User), cure
}
