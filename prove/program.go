package prove

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/prove/internal/simplex"
)

// goal is to make one range's selectivity as large as can be, or with the sign -1 as small.
// With noRange, it is only to agree with the labels.
type goal struct {
	target int
	sign   float64
}

// extremes returns the lowest and the highest value that a goal can have, whatever the labels.
func (g goal) extremes() (lowest, highest *big.Rat) {
	return big.NewRat(int64(min(g.sign, 0)), 1), big.NewRat(int64(max(g.sign, 0)), 1)
}

// program looks for the distribution that best meets a goal and some of the labels, by column
// generation: the master problem spreads mass over the points known so far, and the oracle
// looks for a point that would improve on that.
type program struct {
	*workload
	goal
	master *simplex.Program
	rows   []int // the range of each of the master's rows
	// penalty is the price of a unit of miss, and so the limit on a dual.
	penalty float64
	// widening is added to each tolerance. It is a price on the duals' sizes, and so favours
	// an inequality of few ranges.
	widening float64
	random   *rand.Rand

	// best is the inequality that leaves the least room so far.
	best     Inequality
	bestRoom float64
	// failed says that rounding has ruined the master's basis.
	failed bool
}

func (w *workload) newProgram(ctx context.Context, g goal, penalty float64) (*program, error) {
	p := &program{
		workload: w,
		goal:     g,
		penalty:  penalty,
		random:   rand.New(rand.NewPCG(uint64(g.target), 1)),
		bestRoom: math.Inf(1),
	}
	points, err := p.sample(ctx, []core.Draw{{Range: core.Anywhere, Count: firstPoints}})
	if err != nil {
		return nil, err
	}
	if points.Len() == 0 {
		return nil, errors.New("the family's sampler found no point in the whole domain")
	}
	p.master = simplex.New(points.At(0), 0)
	if err := p.aim(ctx, g); err != nil {
		return nil, err
	}
	_, err = p.addPoints(ctx, points, true)
	return p, err
}

// clone returns a program that starts from p's solution, with another penalty.
func (p *program) clone(penalty float64) *program {
	c := *p
	c.master = p.master.Clone()
	c.rows = slices.Clone(p.rows)
	c.penalty = penalty
	c.random = rand.New(rand.NewPCG(0, 2))
	c.keep(func(int) bool { return true })
	return &c
}

func (p *program) sample(ctx context.Context, draws []core.Draw) (core.Points, error) {
	return p.sampleTogether(ctx, draws, p.random.Uint64())
}

// sampleTogether returns the points of all the draws in one list.
func (w *workload) sampleTogether(ctx context.Context, draws []core.Draw, seed uint64) (core.Points, error) {
	samples, err := w.sample(ctx, draws, seed)
	points := w.points(nil)
	for _, sample := range samples {
		points.Coords = append(points.Coords, sample.Coords...)
	}
	return points, err
}

func (w *workload) sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	samples, err := w.Family.Sample(ctx, draws, seed)
	strays := func(sample core.Points) bool { return !inDomain(w.Family.Space(), sample) }
	if err == nil && (len(samples) != len(draws) || slices.ContainsFunc(samples, strays)) {
		err = errors.New("the family's sampler missed a draw, or left the domain; run the conformance suite on it")
	}
	return samples, err
}

func (w *workload) points(coords []float64) core.Points {
	return core.Points{Dim: len(w.Family.Space()), Coords: coords}
}

// aim changes the goal, and forgets what was proven for the last.
func (p *program) aim(ctx context.Context, g goal) error {
	p.goal = g
	p.forgetBest()
	cost, err := p.costs(ctx, p.points(p.master.Points()))
	if err == nil {
		p.master.SetCosts(cost)
	}
	return err
}

func (p *program) forgetBest() { p.best, p.bestRoom = Inequality{}, math.Inf(1) }

// costs returns what a unit of mass at each point adds to the goal.
func (p *program) costs(ctx context.Context, points core.Points) (func(point int) float64, error) {
	if p.target == noRange {
		return func(int) float64 { return 0 }, nil
	}
	inside, err := checked.Contains(ctx, p.Family, []int{p.target}, points)
	return func(point int) float64 {
		if inside.Get(0, point) {
			return p.sign
		}
		return 0
	}, err
}

// keep switches on the rows of the kept ranges, switches off the others, and forgets what was
// proven with them.
func (p *program) keep(kept func(i int) bool) { p.keepMostly(kept, 0) }

// keepMostly is keep, but leaves the other rows a share of their penalty.
func (p *program) keepMostly(kept func(i int) bool, share float64) {
	p.forgetBest()
	p.master.SetPenalties(func(row int) float64 {
		if kept(p.rows[row]) {
			return p.penalty
		}
		return share * p.penalty
	})
}

// addRows adds the labels of some ranges to the master, and a few points of each range.
func (p *program) addRows(ctx context.Context, ranges []int) error {
	if len(ranges) == 0 {
		return nil
	}
	inside, err := checked.Contains(ctx, p.Family, ranges, p.points(p.master.Points()))
	if err != nil {
		return err
	}
	rows := make([]simplex.Row, len(ranges))
	for k, i := range ranges {
		// Real tables make many rows tie, and the simplex method could cycle on ties. Widening
		// each end by a different tiny amount breaks them.
		below := tieBreak * (1 + p.random.Float64())
		above := tieBreak * (1 + p.random.Float64())
		rows[k] = simplex.Row{
			Low:     p.low[i] - p.widening - below,
			High:    p.high[i] + p.widening + above,
			Penalty: p.penalty,
		}
	}
	p.master.AddRows(rows, inside.Get)
	p.rows = append(p.rows, ranges...)
	draws := make([]core.Draw, len(ranges))
	for k, i := range ranges {
		draws[k] = core.Draw{Range: i, Count: pointsPerRow}
	}
	points, err := p.sample(ctx, draws)
	if err == nil {
		_, err = p.addPoints(ctx, points, true)
	}
	return err
}

// addPoints adds those that would improve the solution, or all, and returns how many.
func (p *program) addPoints(ctx context.Context, points core.Points, all bool) (int, error) {
	if points.Len() == 0 {
		return 0, nil
	}
	cost, err := p.costs(ctx, points)
	if err != nil {
		return 0, err
	}
	var inside *core.BitMatrix
	if len(p.rows) > 0 {
		if inside, err = checked.Contains(ctx, p.Family, p.rows, points); err != nil {
			return 0, err
		}
	}
	candidates := make([]simplex.Candidate, points.Len())
	for k := range candidates {
		candidates[k] = simplex.Candidate{
			Point: points.At(k),
			Cost:  cost(k),
			Holds: func(row int) bool { return inside.Get(row, k) },
		}
	}
	return p.master.AddColumns(candidates, all), nil
}

// canSolve reports whether a whole program of so many rows is likely to be solved. The usual
// limit is for an effort of 1. Work grows about as the cube of the rows, so eight times the
// effort allows twice as many.
func (w *workload) canSolve(rows int, usual float64) bool {
	return float64(rows) <= min(usual*math.Cbrt(w.effort), mostRows)
}

// value is the objective of the solution.
func (p *program) value() float64 {
	cost, penalty := p.master.Value()
	return cost - penalty
}

// solve improves the solution until it is the best, its value is enough, or the budget is
// spent. In the first and last case, it proves what the duals then allow.
func (p *program) solve(ctx context.Context, b *budget, enough float64) error {
	for !p.failed {
		if err := ctx.Err(); err != nil {
			return err
		}
		optimal, ok := p.master.Improve(leastPivots + len(p.rows)/rowsPerPivot)
		b.spend(p.master.Work)
		p.master.Work = 0
		p.failed = !ok
		if p.failed || p.value() >= enough {
			return nil
		}
		if done, err := p.price(ctx, b, optimal); done || err != nil {
			return err
		}
	}
	return nil
}

// dualInequality turns the master's duals into weights. A point's depth under them is, up to a
// constant, what the master would gain from each unit of mass that it moved there.
func (p *program) dualInequality() Inequality {
	weights := make([]float64, p.Family.Len())
	for row, dual := range p.master.Duals() {
		weights[p.rows[row]] = -dual
	}
	if p.target != noRange {
		weights[p.target] = p.sign
	}
	return newInequality(weights)
}

// price adds points that are deep under the duals, and reports whether the program is done.
// It first has the oracle search, which is cheap. It asks for a proof only if the master is
// optimal and the search finds nothing to add, or if the budget is spent.
func (p *program) price(ctx context.Context, b *budget, optimal bool) (done bool, err error) {
	q := p.dualInequality()
	if len(q.Ranges) == 0 {
		return optimal || b.spent(), nil
	}
	coords, _, _ := p.master.Solution()
	hints := p.points(coords)
	first := p.random.IntN(max(hints.Len()-searchHints, 0) + 1)
	query := core.DepthQuery{
		Hints:  hints.Slice(first, min(first+searchHints, hints.Len())),
		Effort: min(searchEffortPerRange*int64(len(q.Ranges)), searchEffort),
	}
	for {
		query.Seed = p.random.Uint64()
		deep, exact, err := q.ask(ctx, p.Family, query)
		if err != nil {
			return false, err
		}
		p.chargeCall(b, q, exact, query.Effort)
		if room := p.roughRoom(q, p.target); room < p.bestRoom {
			p.best, p.bestRoom = q, room
		}
		if !query.Prove {
			deep.Coords = append(deep.Coords, p.variations(hints)...)
		}
		added, err := p.addPoints(ctx, deep, false)
		switch {
		case err != nil:
			return false, err
		case b.spent() && (query.Prove || exact): // the last proof has been tried
			return true, nil
		case !b.spent() && (added > 0 || !optimal): // the master has more to do
			return false, nil
		case exact: // no point would improve the master
			return true, nil
		}
		query.Hints = deep.Slice(0, 1)
		query.Prove = true
		query.Effort = max(firstProofEffort, min(proofEffortGrowth*query.Effort, b.left))
	}
}

// variations returns points near the given ones. They are less deep than the oracle's, but
// differ from the solution's in few rows, and so can take more mass.
func (p *program) variations(points core.Points) []float64 {
	space := p.Family.Space()
	var coords []float64
	for range points.Len() {
		// One coordinate of a point moves towards that of another, or away from it.
		point := slices.Clone(points.At(p.random.IntN(points.Len())))
		other := points.At(p.random.IntN(points.Len()))
		j := p.random.IntN(len(space))
		if point[j] == core.Null || other[j] == core.Null || space[j].Type == core.Text {
			point[j] = other[j]
		} else {
			share := math.Ldexp(2*p.random.Float64()-1, -p.random.IntN(variationOctaves))
			point[j] = space[j].Nearest(point[j] + float64(share*(other[j]-point[j])))
		}
		if space.Holds(point) {
			coords = append(coords, point...)
		}
	}
	return coords
}

// estimates returns every range's selectivity under the solution, measured afresh.
func (p *program) estimates(ctx context.Context, b *budget) ([]float64, error) {
	coords, masses, _ := p.master.Solution()
	var total float64
	for _, mass := range masses {
		total += mass
	}
	for k := range masses {
		masses[k] /= total
	}
	return p.selectivities(ctx, b, coords, masses)
}

func (w *workload) selectivities(ctx context.Context, b *budget, coords, masses []float64) ([]float64, error) {
	b.spend(int64(w.Family.Len() * (len(masses)/testsPerWork + measureEffort)))
	return core.Selectivities(ctx, w.Family, w.points(coords), masses)
}

// agrees reports whether some selectivities match the labels of the given ranges.
func (w *workload) agrees(estimates []float64, ranges []int) bool {
	for _, i := range ranges {
		if !(w.missSize(i, estimates[i]) <= Accuracy) { // NaN agrees with nothing
			return false
		}
	}
	return true
}
