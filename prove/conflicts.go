package prove

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/selfit-dev/selfit/core"
)

// Conflict is an inequality that the labels break, even with their tolerances.
type Conflict struct {
	Inequality
	// Excess is by how much the labels' values break it, over the largest weight. No
	// corrections of a smaller total can mend it.
	Excess *big.Rat
}

// Culprit is a query whose label is likely to be wrong. That is a guess, where a conflict
// is proven: any other query of its conflicts could be at fault instead.
type Culprit struct {
	Range int
	// Estimate is its selectivity in a good fit of the whole workload. Where the findings are
	// complete and the effort allows, that fit meets every label but the culprits'.
	Estimate float64
	// Conflicts lists those that it was blamed for. Any two of them share no other query, so
	// a second is strong evidence.
	Conflicts []int
}

// Findings is the result of [Conflicts].
type Findings struct {
	Conflicts []Conflict
	// Culprits has the likeliest first. Every conflict holds one.
	Culprits []Culprit
	// Complete says that a distribution was found that agrees with every label but those of
	// the culprits, to within [Accuracy]. Otherwise there may be more conflicts.
	Complete bool
}

// Conflicts looks for small sets of queries that cannot all be true. Every range needs a label.
//
// A conflict holds for the family's Space as given. A family that guessed a column's type, or
// that it has no NULLs, may show one that the real table does not have. The root package,
// [github.com/selfit-dev/selfit], tests such guesses.
func Conflicts(ctx context.Context, given Workload, options Options) (Findings, error) {
	w, err := newWorkload(given, options)
	if err != nil {
		return Findings{}, err
	}
	if len(w.labelled) < len(w.Labels) {
		return Findings{}, errors.New("every range needs a label")
	}
	f, err := w.newFinder(ctx)
	if err != nil {
		return Findings{}, err
	}
	complete, err := f.search(ctx)
	if err != nil {
		return Findings{}, err
	}
	return f.findings(ctx, complete)
}

// finder finds a conflict, blames one of its queries, and goes on without that one.
type finder struct {
	*workload
	near *neighbours
	// fitted is each range's selectivity in a fit of least total miss. Such a fit tends to
	// leave a wrong label all of its error, and to match the right ones. It is nil while
	// Bound checks the labels, since that blames no query.
	fitted []float64
	// blamed has each culprit's conflict.
	blamed map[int]Inequality
	// cleared has the ranges that were once culprits, until another explained their conflicts.
	cleared map[int]bool
}

func (w *workload) newFinder(ctx context.Context) (*finder, error) {
	near, err := w.findNeighbours(ctx)
	return &finder{workload: w, near: near, blamed: make(map[int]Inequality), cleared: make(map[int]bool)}, err
}

func (f *finder) isCulprit(i int) bool {
	_, ok := f.blamed[i]
	return ok
}

func (f *finder) withoutCulprits(ranges []int) []int { return without(ranges, f.isCulprit) }

// without returns a copy of a list of ranges, less those that pass a test.
func without(ranges []int, drop func(i int) bool) []int {
	return slices.DeleteFunc(slices.Clone(ranges), drop)
}

// coversAll reports whether a list without culprits has every other labelled range.
func (f *finder) coversAll(rest []int) bool { return len(rest)+len(f.blamed) == len(f.labelled) }

// suspicion is by how much the fit misses a range's label.
func (f *finder) suspicion(i int) float64 { return f.missSize(i, f.fitted[i]) }

// moreSuspect orders the likeliest culprit first, and among equals the later.
func (f *finder) moreSuspect(a, b int) int {
	rank := func(i int) float64 {
		if f.Labels[i].Trusted {
			return -1
		}
		return math.Round(f.suspicion(i) / Accuracy)
	}
	return cmp.Or(cmp.Compare(rank(b), rank(a)), b-a)
}

// blame records a conflict, none of whose ranges is a culprit yet, against its most suspect
// range. Without a fit to judge by, it fails with [ErrContradictory] instead.
func (f *finder) blame(q Inequality) error {
	if f.fitted == nil {
		return ErrContradictory
	}
	culprit := slices.MinFunc(q.Ranges, f.moreSuspect)
	// The new culprit also explains any earlier conflict that it is in, so that one's culprit
	// is let off. Each range is let off only once, or two could take turns for ever.
	for earlier, conflict := range f.blamed {
		if !f.cleared[earlier] && slices.Contains(conflict.Ranges, culprit) {
			delete(f.blamed, earlier)
			f.cleared[earlier] = true
		}
	}
	f.blamed[culprit] = q
	return nil
}

func (f *finder) shrinkAndBlame(ctx context.Context, b *budget, q Inequality) error {
	small, err := f.shrink(ctx, b, q)
	if err != nil {
		return err
	}
	return f.blame(small)
}

// fitRanges returns the program of least total miss on some ranges, solved as far as the budget allows.
func (f *finder) fitRanges(ctx context.Context, b *budget, ranges []int) (*program, error) {
	p, err := f.newProgram(ctx, goal{target: noRange}, 1)
	if err != nil {
		return nil, err
	}
	if err := p.addRows(ctx, ranges); err != nil {
		return nil, err
	}
	return p, p.solve(ctx, b, -tieBreak)
}

// screen fails if a quick search finds a conflict. It returns the whole program, if that has
// a solution that agrees with the labels.
func (f *finder) screen(ctx context.Context) (*program, error) {
	if f.canSolve(len(f.labelled), boundRows) {
		b := f.budget(screenWork)
		whole, err := f.fitRanges(ctx, b, f.labelled)
		if err != nil {
			return nil, err
		}
		if f.refutes(whole.best) {
			return nil, ErrContradictory
		}
		if estimates, err := whole.estimates(ctx, b); err != nil || f.agrees(estimates, f.labelled) {
			return whole, err
		}
	}
	if err := f.searchPairs(ctx, f.budget(pairWork)); err != nil {
		return nil, err
	}
	return nil, f.searchFewAxes(ctx, f.budget(fewAxesWork/screenShare))
}

// search finds conflicts and blames their culprits, by the cheaper methods first. It reports
// whether the labels that are left agree with one another.
func (f *finder) search(ctx context.Context) (complete bool, err error) {
	whole, err := f.fitFirst(ctx)
	if err != nil {
		return false, err
	}
	if !f.agrees(f.fitted, f.labelled) {
		if err := f.searchPairs(ctx, f.budget(pairWork)); err != nil {
			return false, err
		}
	} else if whole == nil {
		return true, nil
	}
	b := f.budget(exhaustWork)
	if whole == nil {
		if err := f.searchNests(ctx, f.budget(nestWork)); err != nil {
			return false, err
		}
		if err := f.searchSuspects(ctx, f.budget(suspectWork), f.labelled, f.fitted); err != nil {
			return false, err
		}
		if whole, err = f.fitRest(ctx, b); err != nil {
			return false, err
		}
	}
	if whole != nil {
		agree, err := f.exhaust(ctx, b, whole)
		if err != nil {
			return false, err
		}
		// The program lacks the row of any range that was a culprit when it was built, and
		// has been cleared since.
		if agree && f.coversAll(f.withoutCulprits(whole.rows)) {
			// Agreement does not count if it needs a point that only rounding makes possible.
			coords, _, _ := whole.master.Solution()
			spurious, err := core.AnySpurious(ctx, f.Family, f.points(coords))
			if err != nil || spurious {
				return false, err
			}
			return true, f.correctCulprits(ctx, b, whole)
		}
	}
	return false, f.searchFewAxes(ctx, f.budget(fewAxesWork))
}

// correctCulprits gives each culprit the value that is nearest to its label, among those that the
// other labels allow. A fit of least total miss need not: if a town has more rows than the ward
// around it, that fit may as well raise the ward. The program has all the other labels.
func (f *finder) correctCulprits(ctx context.Context, b *budget, p *program) error {
	if len(f.blamed) == 0 {
		return nil
	}
	culprits := slices.Sorted(maps.Keys(f.blamed))
	missing := without(culprits, func(i int) bool { return slices.Contains(p.rows, i) })
	if err := p.addRows(ctx, missing); err != nil {
		return err
	}
	p.keepMostly(func(i int) bool { return !f.isCulprit(i) }, culpritShare)
	if err := p.solve(ctx, b, -tieBreak); err != nil {
		return err
	}
	estimates, err := p.estimates(ctx, b)
	if err != nil || b.spent() || !f.agrees(estimates, f.withoutCulprits(p.rows)) {
		return err
	}
	for _, i := range culprits {
		f.fitted[i] = estimates[i]
	}
	return nil
}

// fitFirst sets fitted. It returns the whole program if the workload is small enough to have
// one, and otherwise nil.
func (f *finder) fitFirst(ctx context.Context) (whole *program, err error) {
	if !f.canSolve(len(f.labelled), quickRows) {
		f.fitted, err = f.fitRoughly(ctx)
		return nil, err
	}
	b := f.budget(screenWork)
	if whole, err = f.fitRanges(ctx, b, f.labelled); err != nil {
		return nil, err
	}
	f.fitted, err = whole.estimates(ctx, b)
	return whole, err
}

// fitRest returns the program of all the ranges but the culprits, or nil if they are too many.
func (f *finder) fitRest(ctx context.Context, b *budget) (*program, error) {
	limit := float64(boundRows)
	if len(f.blamed) == 0 {
		// To show that there is no conflict at all is worth more work than that there is no other.
		limit = consistencyRows
	}
	rest := f.withoutCulprits(f.labelled)
	if !f.canSolve(len(rest), limit) {
		return nil, nil
	}
	return f.fitRanges(ctx, b, rest)
}

// fitRoughly is for a workload that is too large for the simplex method.
func (f *finder) fitRoughly(ctx context.Context) ([]float64, error) {
	problem := core.Problem{Family: f.Family, Selectivities: make([]float64, len(f.Labels))}
	for i, label := range f.Labels {
		problem.Selectivities[i], _ = label.Value.Float64()
	}
	mean := stat.Mean(problem.Selectivities, nil)
	delta := min(max(roughShare*mean, finestDelta), roughDelta)
	settings := core.Settings{Delta: delta, SkipSmoothing: true, Oracle: core.OracleSearch}
	result, err := core.Fit(ctx, problem, settings)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return core.Selectivities(ctx, f.Family, result.Points, result.Weights)
}

// exhaust blames rows of a program until the rest agree, and reports whether they do. It
// solves the program once even if the budget is spent.
func (f *finder) exhaust(ctx context.Context, b *budget, p *program) (bool, error) {
	for {
		p.keep(func(i int) bool { return !f.isCulprit(i) })
		if err := p.solve(ctx, b, -tieBreak); err != nil {
			return false, err
		}
		estimates, err := p.estimates(ctx, b)
		if err != nil {
			return false, err
		}
		if f.agrees(estimates, f.withoutCulprits(p.rows)) {
			return true, nil
		}
		if progress, err := f.blameSome(ctx, b, p, estimates); err != nil || !progress || b.spent() {
			return false, err
		}
	}
}

// blameSome looks for culprits among the rows of a program whose solution has the given
// estimates, and misses some labels. It reports whether the culprits changed.
func (f *finder) blameSome(ctx context.Context, b *budget, p *program, estimates []float64) (bool, error) {
	if f.fitted == nil {
		if f.refutes(p.best) {
			return false, ErrContradictory
		}
		return false, nil
	}
	// A fit without the culprits is the better judge of the others. If it covers only some of
	// them, it may raise a suspicion but not lower one.
	rest := f.withoutCulprits(p.rows)
	for _, i := range rest {
		if f.coversAll(rest) || f.missSize(i, estimates[i]) > f.suspicion(i) {
			f.fitted[i] = estimates[i]
		}
	}
	if err := f.searchSuspects(ctx, b.part(b.left/2), rest, estimates); err != nil {
		return false, err
	}
	if !slices.Equal(rest, f.withoutCulprits(p.rows)) {
		return true, nil
	}
	// No small conflict was found, but the program's own inequality may be a large one.
	if !f.refutes(p.best) {
		return false, nil
	}
	return true, f.shrinkAndBlame(ctx, b, p.best)
}

// searchFewAxes fits, for each set of few axes, the ranges that name no others. Small misses
// show there that are lost in a rough fit of everything.
func (f *finder) searchFewAxes(ctx context.Context, b *budget) error {
	if f.near.axes == nil {
		return nil
	}
	byAxes := func(a, b int) int {
		return cmp.Or(len(f.near.axes[a])-len(f.near.axes[b]), slices.Compare(f.near.axes[a], f.near.axes[b]))
	}
	// One range stands for each set of axes, and the smaller sets come first.
	sorted := slices.SortedFunc(slices.Values(f.labelled), byAxes)
	firsts := slices.CompactFunc(sorted, func(a, b int) bool { return byAxes(a, b) == 0 })
	for _, first := range firsts {
		if b.spent() || len(f.near.axes[first]) > fewAxes {
			break
		}
		ranges := without(f.labelled, func(i int) bool { return f.isCulprit(i) || !f.near.within(i, first) })
		b.spend(int64(len(f.labelled)))
		if len(ranges) > quickRows {
			continue
		}
		if err := f.searchAmong(ctx, b.part(b.left/2), ranges); err != nil {
			return err
		}
	}
	return nil
}

// searchAmong fits a few ranges by themselves, and blames some until the rest agree.
func (f *finder) searchAmong(ctx context.Context, b *budget, ranges []int) error {
	p, err := f.fitRanges(ctx, b, ranges)
	if err == nil {
		_, err = f.exhaust(ctx, b, p)
	}
	return err
}

// findings ranks the culprits, and looks for a second conflict of the first few.
func (f *finder) findings(ctx context.Context, complete bool) (Findings, error) {
	found := Findings{Complete: complete}
	b := f.budget(confirmWork)
	ranked := without(f.labelled, func(i int) bool { return !f.isCulprit(i) })
	slices.SortFunc(ranked, f.moreSuspect)
	for rank, i := range ranked {
		conflicts := []Inequality{f.blamed[i]}
		if rank < mostConfirmed && len(conflicts[0].Ranges) > 1 {
			others := without(f.labelled, func(j int) bool {
				return f.isCulprit(j) || slices.Contains(conflicts[0].Ranges, j)
			})
			second, ok, err := f.conflictOf(ctx, b, i, f.fitted[i], others)
			if err != nil {
				return found, err
			}
			if ok && slices.Contains(second.Ranges, i) {
				conflicts = append(conflicts, second)
			}
		}
		culprit := Culprit{Range: i, Estimate: f.fitted[i]}
		for _, q := range conflicts {
			culprit.Conflicts = append(culprit.Conflicts, len(found.Conflicts))
			found.Conflicts = append(found.Conflicts, f.describe(q))
		}
		found.Culprits = append(found.Culprits, culprit)
	}
	return found, nil
}

func (f *finder) describe(q Inequality) Conflict {
	excess := big.NewRat(-q.Depth, 1)
	for k, i := range q.Ranges {
		term := big.NewRat(q.Weights[k], 1)
		excess.Add(excess, term.Mul(term, f.Labels[i].Value))
	}
	heaviest := max(slices.Max(q.Weights), -slices.Min(q.Weights))
	excess.Quo(excess, big.NewRat(heaviest, 1))
	return Conflict{Inequality: q, Excess: excess}
}
