// Package connect opens a session with PostgreSQL as libpq, the library behind psql, would.
//
// The driver pgx speaks the protocol. Left alone, it sends the keywords that it lacks to the
// server, passes over variables that ask for safeguards, and has its own rules for the password
// file. So this package reads the settings itself, and gives pgx one host at a time.
//
//	dsn.go       reads a DSN
//	settings.go  lists the keywords, and completes a DSN from a service and the PG* variables
//	target.go    configures pgx for one host
//	passfile.go  finds that host's password
//
// No error of this package shows a password.
//
// A DSN is the text that says where to connect. The file ~/.pgpass counts only if nobody else has
// access to it. A setting that seems to have swallowed a password, as in "dbname= password=…", is
// refused without being shown.
//
// # Differences from libpq
//
// Where the package cannot give a safeguard that was asked for, it refuses to connect. For each of
// these, it does as follows:
//
//   - gssencmode=require; requirepeer on a socket; sslcrl, sslcrldir or ~/.postgresql/root.crl
//     where the certificate is checked: refuses.
//   - A login by Kerberos, SSPI or OAuth; a socket whose name starts with @: fails.
//     gssencmode=prefer goes on to TLS.
//   - sslmode=verify-full with no root certificate: trusts the system's authorities, as
//     sslrootcert=system does. verify-ca needs the file.
//   - A certificate or key that is named but missing: fails, where psql may go on without it.
//   - An encrypted key: needs sslpassword, and does not ask. A key's permissions are not checked.
//   - keepalives…, tcp_user_timeout, load_balance_hosts, client_encoding, sslkeylogfile: ignores
//     them. Hosts are tried in order.
//   - No connect_timeout: waits 30 seconds for each host.
//   - A keyword that libpq lacks, such as search_path: sends it to the server as a setting.
//   - A URL with @ after the host, or ? in the password: refuses: write %40 and %3F.
//   - The system's pg_service.conf: is read only if PGSYSCONFDIR names its folder.
//   - No password at hand: tries an empty one before it asks, so the server logs a failed login.
package connect
