package conformance

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
)

// Options steers a run. The zero value checks the kind's own examples.
type Options struct {
	// Seed fixes every random choice.
	Seed uint64
	// Ranges, if set, replaces the kind's examples. Of a large workload, a few
	// dozen records are picked by the seed.
	Ranges core.Records
	// Read is what the user says about the space of the ranges.
	Read core.ReadOptions
	// Timeout is how long one call may take before the family counts as hung.
	// Zero means two minutes.
	Timeout time.Duration
	// Restart is for a kind that runs in another process, whose thread count is fixed
	// when it starts. It starts a second one, with as many threads as GOMAXPROCS then
	// allows, and returns its kind and a function that ends it.
	Restart func(context.Context) (core.Kind, func(), error)
	// Progress, if set, is told each result as soon as it is known.
	Progress func(Result)
}

// Verdict is how a check ended.
type Verdict string

// The verdicts.
const (
	Passed  Verdict = "passed"
	Failed  Verdict = "failed"
	Skipped Verdict = "skipped" // it does not apply, or an earlier failure prevents it
)

// Result is the outcome of one check.
type Result struct {
	Check   string  `json:"check"`
	Verdict Verdict `json:"verdict"`
	// Reason says in one line why the check failed or was skipped.
	Reason string `json:"reason,omitempty"`
	// Counterexample shows, on several lines, the input of a failure.
	Counterexample string `json:"counterexample,omitempty"`
}

// Run makes every check in turn. A family that breaks a rule, panics or hangs
// gives [Failed] results. The error is for a run that could not be made: there
// are no ranges, Options.Ranges cannot be read, or the context ended.
//
// One check changes GOMAXPROCS for a moment, in the whole process.
func Run(ctx context.Context, kind core.Kind, options Options) ([]Result, error) {
	s, err := newSuite(ctx, kind, options)
	if err != nil {
		return nil, err
	}
	results := make([]Result, 0, len(checks))
	for _, c := range checks {
		result := s.run(ctx, c)
		if err := ctx.Err(); err != nil {
			return results, err
		}
		results = append(results, result)
		if options.Progress != nil {
			options.Progress(result)
		}
	}
	return results, nil
}

// T is the part of *testing.T that [Test] uses. It keeps package testing out of
// the programs that call [Run].
type T[Self any] interface {
	Context() context.Context
	Fatalf(format string, args ...any)
	Helper()
	Run(name string, test func(Self)) bool
	Skipf(format string, args ...any)
}

// Test makes each check a subtest of t, a *testing.T, on the kind's examples with
// seed 1.
func Test[Self T[Self]](t Self, kind core.Kind) {
	t.Helper()
	const seed = 1
	s, err := newSuite(t.Context(), kind, Options{Seed: seed})
	if err != nil {
		t.Fatalf("%v", err)
		return
	}
	for _, c := range checks {
		t.Run(c.name, func(t Self) {
			t.Helper()
			switch result := s.run(t.Context(), c); result.Verdict {
			case Failed:
				t.Fatalf("with seed %d: %s\n%s", seed, result.Reason, result.Counterexample)
			case Skipped:
				t.Skipf("%s", result.Reason)
			}
		})
	}
}

type check struct {
	name string
	run  func(*suite, context.Context) error
}

// checks run from the basic to the derived, so the first failure is nearest to
// the cause. Cancellation is last because a call that ignores it keeps running.
var checks = []check{
	{"read", (*suite).checkRead},
	{"contains-shape", (*suite).checkContainsShape},
	{"contains-repeatable", (*suite).checkContainsRepeatable},
	{"contains-batching", (*suite).checkContainsBatching},
	{"contains-lists", (*suite).checkContainsLists},
	{"contains-order", (*suite).checkContainsOrder},
	{"inputs-untouched", (*suite).checkInputsUntouched},
	{"domains", (*suite).checkDomains},
	{"model-space", (*suite).checkModelSpace},
	{"sample-inside", (*suite).checkSampleInside},
	{"sample-seed", (*suite).checkSampleSeed},
	{"sample-spread", (*suite).checkSampleSpread},
	{"sample-anywhere", (*suite).checkSampleAnywhere},
	{"deepest-depth", (*suite).checkDeepestDepth},
	{"deepest-bound", (*suite).checkDeepestBound},
	{"deepest-finds", (*suite).checkDeepestFinds},
	{"deepest-hints", (*suite).checkDeepestHints},
	{"deepest-repeatable", (*suite).checkDeepestRepeatable},
	{"deepest-oracles", (*suite).checkDeepestOracles},
	{"deepest-effort", (*suite).checkDeepestEffort},
	{"default-effort", (*suite).checkDefaultEffort},
	{"zero-weights", (*suite).checkZeroWeights},
	{"negative-weights", (*suite).checkNegativeWeights},
	{"no-ranges", (*suite).checkNoRanges},
	{"one-range", (*suite).checkOneRange},
	{"duplicates", (*suite).checkDuplicates},
	{"cut-line", (*suite).checkCutLine},
	{"classify-box", (*suite).checkClassifyBox},
	{"decompose-shape", (*suite).checkDecomposeShape},
	{"decompose-disjoint", (*suite).checkDecomposeDisjoint},
	{"decompose-points", (*suite).checkDecomposePoints},
	{"contains-exactly", (*suite).checkContainsExactly},
	{"bad-ranges", (*suite).checkBadRanges},
	{"skip-unsupported", (*suite).checkSkip},
	{"random-ranges", (*suite).checkRandomRanges},
	{"concurrency", (*suite).checkConcurrency},
	{"thread-count", (*suite).checkThreadCount},
	{"fit-l1", checkFit(core.L1)},
	{"fit-l2", checkFit(core.L2)},
	{"fit-linf", checkFit(core.LInf)},
	{"cancellation", (*suite).checkCancellation},
}

// skip, as a check's error, says why the check does not apply.
type skip string

func (s skip) Error() string { return string(s) }

func (s *suite) run(ctx context.Context, c check) Result {
	var err error
	switch {
	case s.abandoned:
		err = skip("the family hung or stopped in an earlier check")
	case s.unreadable != nil && c.name == "read":
		err = s.unreadable
	case s.unreadable != nil:
		err = skip("the ranges could not be read")
	default:
		err = c.run(s, ctx)
	}
	// A hang or a stop fails the check even if it was in a call whose errors are ignored.
	if fatal := s.watch.fatal.Load(); fatal != nil && !s.abandoned {
		s.abandoned = true
		err = fatal
	}
	if err == nil {
		return Result{Check: c.name, Verdict: Passed}
	}
	if reason, ok := errors.AsType[skip](err); ok {
		return Result{Check: c.name, Verdict: Skipped, Reason: string(reason)}
	}
	// A plugin's error goes on with the last lines that it printed.
	reason, rest, long := strings.Cut(err.Error(), "\n")
	result := Result{Check: c.name, Verdict: Failed, Reason: reason}
	if long {
		result.Counterexample = rest + "\n"
	}
	if v, ok := errors.AsType[*violation](err); ok {
		result.Counterexample += v.input + v.stack
	}
	return result
}

// violation is a broken promise.
type violation struct {
	// rule is the same for every breach of one promise, so that shrinking does
	// not wander off to another.
	rule string
	err  error
	// input and stack are the lines of the counterexample.
	input, stack string
}

// broken returns a violation. Its format string serves as its rule.
func broken(format string, args ...any) *violation {
	return &violation{rule: format, err: fmt.Errorf(format, args...)}
}

// isViolation reports whether the suite has already judged err a broken promise, as it
// does a panic or a hang. An error that the family returned is not one yet.
func isViolation(err error) bool {
	_, ok := errors.AsType[*violation](err)
	return ok
}

func (v *violation) Error() string { return v.err.Error() }
func (v *violation) Unwrap() error { return v.err }
