package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/selfit-dev/selfit/core"
)

// suite is the state of one run.
type suite struct {
	kind  core.Kind
	seed  uint64
	watch *watchdog
	// source holds the records, and read the user's options for them.
	source *source
	read   core.ReadOptions
	// unsupported lists records of the source that the family asked to skip.
	unsupported []int
	// restart is Options.Restart.
	restart func(context.Context) (core.Kind, func(), error)
	// base is the ranges in their own space, unless they are unreadable.
	base       trial
	unreadable error
	// spaces is filled on first use.
	spaces []trial
	// abandoned says that a fatal call has been reported.
	abandoned bool
}

func newSuite(ctx context.Context, kind core.Kind, options Options) (*suite, error) {
	if kind.Read == nil {
		return nil, fmt.Errorf("family %q has no Read function", kind.Name)
	}
	s := &suite{
		kind:    kind,
		seed:    options.Seed,
		watch:   &watchdog{timeout: cmp.Or(options.Timeout, 2*time.Minute), grace: graceLaps},
		read:    options.Read,
		restart: options.Restart,
	}
	records := options.Ranges
	if records == nil {
		if kind.Examples == nil {
			return nil, fmt.Errorf("family %q has no example ranges; give it a workload to check", kind.Name)
		}
		table, err := s.examples(ctx)
		if err != nil {
			s.unreadable = err
			return s, ctx.Err()
		}
		records = table
	}
	rows, err := s.supportedRows(ctx, records, options.Read.Skip)
	// A fault in the user's own workload is the user's to mend, and no failed check.
	if err != nil && !isViolation(err) && options.Ranges != nil {
		return nil, err
	}
	if err != nil {
		s.unreadable = fmt.Errorf("the ranges cannot be read: %w", err)
		return s, ctx.Err()
	}
	if len(rows) == 0 {
		return nil, errors.New("there are no ranges to check; give a workload that has some")
	}
	if len(rows) > mostRanges {
		rows = pick(s.random("rows"), rows, mostRanges)
		slices.Sort(rows)
	}
	s.source = newSource(records)
	s.read.Skip = nil
	s.base, s.unreadable = s.open(ctx, rows, s.read)
	return s, ctx.Err()
}

func (s *suite) examples(ctx context.Context) (*core.Table, error) {
	table, err := call(ctx, s.watch, "Examples", func() (*core.Table, error) { return s.kind.Examples(ctx, s.seed) })
	if err == nil && (table == nil || table.Len() == 0) {
		return nil, broken("Examples returned no ranges")
	}
	return table, err
}

// supportedRows reads all the records, and lists those that were not skipped.
// Read's own error comes back as it is, for the caller to add a file and a line.
func (s *suite) supportedRows(
	ctx context.Context, records core.Records, skipped func(*core.RangeError),
) ([]int, error) {
	left := make(map[int]bool)
	options := s.read
	if skipped != nil {
		options.Skip = func(e *core.RangeError) {
			left[e.Record] = true
			skipped(e)
		}
	}
	_, err := watch(ctx, s.watch, "Read", func() (core.RangeFamily, error) { return s.kind.Read(ctx, records, options) })
	if err != nil {
		return nil, err
	}
	s.unsupported = slices.DeleteFunc(upTo(records.Len()), func(r int) bool { return !left[r] })
	return slices.DeleteFunc(upTo(records.Len()), func(r int) bool { return left[r] }), nil
}

// random gives each purpose its own stream, so that a check's inputs do not
// depend on which checks ran before it.
func (s *suite) random(purpose string) *rand.Rand {
	hash := fnv.New64a()
	hash.Write([]byte(purpose))
	return rand.New(rand.NewPCG(s.seed, hash.Sum64()))
}

// open reads some of the records as a family of their own.
func (s *suite) open(ctx context.Context, rows []int, options core.ReadOptions) (trial, error) {
	return s.openRecords(ctx, selection{source: s.source, rows: rows}, options)
}

func (s *suite) openRecords(ctx context.Context, records selection, options core.ReadOptions) (trial, error) {
	t := trial{records: records, seed: s.seed}
	var err error
	if t.family, err = readGuarded(ctx, s.watch, s.kind, records, options); err != nil {
		return t, t.withInput(err)
	}
	return t, nil
}

// within returns the options that read the records as queries against a model.
func (s *suite) within(space core.Space) core.ReadOptions {
	return core.ReadOptions{Space: space, Columns: s.read.Columns}
}

// reopen reads other records into the space of t, whose points then still apply.
func (s *suite) reopen(ctx context.Context, t trial, rows []int) (trial, error) {
	records := t.records
	records.rows = rows
	next, err := s.openRecords(ctx, records, s.within(t.space()))
	if err != nil {
		return next, err
	}
	if !sameSpace(next.space(), t.space()) {
		return next, t.withInput(broken("Read was given ReadOptions.Space, but chose %s", describeSpace(next.space())))
	}
	next.points = t.points
	return next, nil
}

// allSpaces returns the ranges in their own space, and then in every narrowed one that
// the family accepts. Each trial comes with points that probe the ranges.
func (s *suite) allSpaces(ctx context.Context) []trial {
	if s.spaces != nil {
		return s.spaces
	}
	s.spaces = []trial{s.base}
	for _, n := range s.narrowings() {
		// The domains check reports a refusal.
		if t, err := s.open(ctx, s.base.records.rows, n.options); err == nil {
			s.spaces = append(s.spaces, t)
		}
	}
	for a := range s.spaces {
		s.spaces[a].points = probes(ctx, s.spaces[a].family, s.random("probes"))
	}
	return s.spaces
}

// eachSpace runs a test on each of [suite.allSpaces], until one fails.
func (s *suite) eachSpace(ctx context.Context, test func(trial) error) error {
	for _, t := range s.allSpaces(ctx) {
		if err := test(t); err != nil {
			return err
		}
	}
	return nil
}

// holdEverywhere checks a property in every space.
func (s *suite) holdEverywhere(ctx context.Context, p property) error {
	return s.eachSpace(ctx, func(t trial) error { return s.hold(ctx, t, p) })
}

// probed returns the ranges in their own space, with points that probe them.
func (s *suite) probed(ctx context.Context) trial {
	return s.allSpaces(ctx)[0]
}

// upTo returns 0 to n-1.
func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// downFrom returns n-1 down to 0.
func downFrom(n int) []int {
	all := upTo(n)
	slices.Reverse(all)
	return all
}

// oneOf returns one of the values at random.
func oneOf(rng *rand.Rand, values ...float64) float64 { return values[rng.IntN(len(values))] }

// pick returns at most count of the items, in random order.
func pick(rng *rand.Rand, items []int, count int) []int {
	order := rng.Perm(len(items))
	return gather(items, order[:min(count, len(order))])
}

func gather[E any](items []E, positions []int) []E {
	chosen := make([]E, len(positions))
	for k, i := range positions {
		chosen[k] = items[i]
	}
	return chosen
}
