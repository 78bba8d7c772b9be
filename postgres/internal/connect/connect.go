package connect

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// Server is the settings of a connection, ready to be tried.
type Server struct {
	settings settings
	targets  []*pgconn.Config
}

// AskPassword is called if a server wants a password that the settings lack.
type AskPassword func(ctx context.Context, user string) (string, error)

// The server's codes for some errors.
const (
	wrongPassword  = "28P01"
	notReady       = "57P03"
	unknownSetting = "42704"
	badSettingName = "42602"
)

// Parse reads a DSN, which may be empty, and whatever completes it. It does not connect.
func Parse(dsn string) (*Server, error) {
	s, err := gather(dsn)
	if err != nil {
		return nil, err
	}
	// To prefer a standby is to try each host as one, and then to take any.
	rounds := []string{s["target_session_attrs"]}
	if rounds[0] == "prefer-standby" {
		rounds = []string{"standby", "any"}
	}
	server := &Server{settings: s}
	for _, wanted := range rounds {
		s["target_session_attrs"] = wanted
		targets, err := s.targets()
		if err != nil {
			return nil, err
		}
		server.targets = append(server.targets, targets...)
	}
	return server, nil
}

// Connect tries the hosts in turn, until one takes the session or refuses it. Ask may be nil.
func (s *Server) Connect(ctx context.Context, ask AskPassword) (*pgconn.PgConn, error) {
	var failures []error
	for _, target := range s.targets {
		conn, err := s.logIn(ctx, target.Copy(), ask)
		if err == nil {
			return conn, nil
		}
		code := codeOf(err)
		if code == unknownSetting || code == badSettingName {
			// The server's message names the keyword, which may be the rest of a password with a space.
			err = errors.New("the server does not know a keyword of the DSN, or a setting in its options")
		}
		failures = append(failures, err)
		refused := code != "" && code != notReady
		if refused || ctx.Err() != nil {
			break
		}
	}
	return nil, oneLine{errors.Join(failures...)}
}

func (s *Server) logIn(ctx context.Context, target *pgconn.Config, ask AskPassword) (*pgconn.PgConn, error) {
	var cure string
	target.Password, cure = s.settings.storedPassword(target)
	conn, err := pgconn.ConnectConfig(ctx, target)
	if target.Password != "" || codeOf(err) != wrongPassword {
		return conn, err
	}
	if ask == nil {
		return nil, fmt.Errorf("%w; there was no password to send: %s", err, cure)
	}
	target.Password, err = ask(ctx, target.User)
	if err != nil {
		return nil, err
	}
	return pgconn.ConnectConfig(ctx, target)
}

// codeOf returns the server's code for an error, or "" if it is not the server's.
func codeOf(err error) string {
	if fault, ok := errors.AsType[*pgconn.PgError](err); ok {
		return fault.Code
	}
	return ""
}

// oneLine joins the lines of an error. A failure to connect has one for each address that was tried.
type oneLine struct{ error }

func (e oneLine) Error() string { return strings.Join(strings.Fields(e.error.Error()), " ") }
func (e oneLine) Unwrap() error { return e.error }
