package selfit

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
)

// Conformance says whether a family keeps its promises.
type Conformance struct {
	Family string `json:"family"`
	Seed   uint64 `json:"seed"`
	// Passed says that no check failed.
	Passed bool                 `json:"passed"`
	Checks []conformance.Result `json:"checks"`
	Messages
}

// Conform runs the conformance suite on the options' family. It uses the queries of a file, which
// need no labels and are read as a fit would read them, or for the zero File the family's own
// examples. It fills in the suite's Ranges, Read and Restart, and takes its Seed as it is.
func Conform(ctx context.Context, options Options, suite conformance.Options, file File) (*Conformance, error) {
	hints, err := options.hints()
	if err != nil {
		return nil, err
	}
	described := len(hints.Domains) + len(hints.DateDomains) + len(hints.Types) + len(options.Columns)
	if described > 0 && !file.given() {
		return nil, message.WrongCallf("--domain, --integer, --type and --columns describe a WORKLOAD; name one")
	}
	suite.Restart = options.family().Open
	kind, release, err := suite.Restart(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	reader := options.reader()
	defer reader.Close()
	if file.given() {
		set, read, err := reader.ReadWorkload(ctx, kind, hints, []queries.Input{file.input()})
		if err != nil {
			return nil, err
		}
		if len(set.Skipped) > 0 {
			read.Skip = func(*core.RangeError) {} // they have been reported
		}
		suite.Ranges = set.File
		suite.Read = read
	}
	checks, err := conformance.Run(ctx, kind, suite)
	if err != nil {
		return nil, err
	}
	failed := slices.ContainsFunc(checks, func(r conformance.Result) bool { return r.Verdict == conformance.Failed })
	return &Conformance{
		Family:   kind.Name,
		Seed:     suite.Seed,
		Passed:   !failed,
		Checks:   checks,
		Messages: messagesOf(reader.Log),
	}, nil
}
