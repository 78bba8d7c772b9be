package density

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/maxent"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// errNoNetwork is for a problem that is left to the mixture.
var errNoNetwork = errors.New("a network would be too large, or the labels rule out all of it")

// fitNetwork returns the density that meets the labels, and is otherwise nearest to a prior that
// is even, or that follows the statistics.
//
// Where labels contradict one another, the points show which to give up, and their estimates are
// aimed at instead. If the error is still above what is allowed, the same is done for every
// label that the points can resolve.
func fitNetwork(ctx context.Context, p Problem) (*Density, error) {
	queries := p.asQueries()
	reach := p.reach()
	for i, q := range queries {
		if p.Contradictory && math.Abs(q.ofPoints-q.label) > reach {
			queries[i].label = q.ofPoints
		}
	}
	tables := p.Tables.list
	if p.Contradictory {
		// Some labels were replaced above, so the tables' totals must be found again.
		tables = findTables(queries)
	}
	first, reached, err := projectOnto(ctx, p, queries, tables)
	if err != nil || reached <= p.Allowed {
		return first, err
	}
	for i, q := range queries {
		if max(q.ofPoints, q.label) > pointsResolution {
			queries[i].label = q.ofPoints
		}
	}
	second, nearer, err := projectOnto(ctx, p, queries, findTables(queries))
	if errors.Is(err, errNoNetwork) || err == nil && nearer >= reached {
		return first, nil
	}
	return second, err
}

// leastMass is the selectivity of a row, but no smaller than floats can resolve beside 1.
func (p *Problem) leastMass() float64 { return max(rowMass(*p), leastRowMass) }

// projectOnto fits a network to the queries' labels, and returns its error on the problem's.
func projectOnto(ctx context.Context, p Problem, queries []query, tables []table) (*Density, float64, error) {
	p.Space = slices.Clone(p.Space) // since the unnamed categories are counted anew
	whole := wholeTables(tables, rowMass(p))
	columns := newEvenColumns(&p, queries, whole)
	j, err := newProjection(&p, columns, queries, whole)
	if err != nil {
		return nil, 0, err
	}
	if err := j.solve(ctx); err != nil {
		return nil, 0, err
	}
	if err := j.returnToStatistics(ctx); err != nil {
		return nil, 0, err
	}
	j.revisePrior()
	if err := j.solve(ctx); err != nil {
		return nil, 0, err
	}
	d, err := New(p.Space, j.record())
	return d, p.Loss.Of(j.masses, p.Selectivities), err
}

// projection looks for the multipliers that give the queries their targets.
type projection struct {
	*tilter
	fitted []*evenColumn
	// Each of these has an entry for each query. The masses are those of the multipliers.
	targets, multipliers, masses []float64
	rowMass                      float64
	// step tells of one more tilt.
	step func()
}

func newProjection(p *Problem, columns []*evenColumn, queries []query, whole []table) (*projection, error) {
	marginals := make([]*marginal, len(columns))
	for axis, c := range columns {
		marginals[axis] = &c.marginal
	}
	budget := min(max(entriesPerQuery*len(queries), baseEntries), mostFittedEntries)
	plan, ok := planNetwork(marginals, queries, budget)
	if !ok {
		return nil, errNoNetwork
	}
	w := newNetwork(marginals, plan)
	l := w.newLocator(min(visitsPerEntry*budget, mostVisits) - w.visits())
	regions := make([][]region, len(queries))
	for i, q := range queries {
		regions[i], ok = l.locate(q.products)
		if !ok {
			return nil, errNoNetwork
		}
	}
	var steps float64
	j := &projection{
		tilter:      newTilter(w, regions),
		fitted:      columns,
		multipliers: make([]float64, len(queries)),
		masses:      make([]float64, len(queries)),
		rowMass:     p.leastMass(),
		step: func() {
			p.Progress(steps / (steps + projectionSteps/2)) // how many it will take is unknown
			steps++
		},
	}
	for i, q := range queries {
		j.targets = append(j.targets, q.label)
		if q.label == 0 {
			j.ruleOut(i)
		}
	}
	for _, t := range whole {
		j.keepTo(t.members)
	}
	return j, nil
}

// returnToStatistics keeps each column's own distribution as its statistics have it, unless the
// labels overrule that. Say that they give a town 100 rows, and a label finds 100 in that town and
// one county. The projection adds those to what the town has in other counties. So each round
// scales the columns back, as proportional fitting does, and then lets the labels have the last word.
func (j *projection) returnToStatistics(ctx context.Context) error {
	for range statisticsRounds {
		scaled := false
		for axis, c := range j.fitted {
			if c.mentioned.statistics == nil || c.groups() == 1 {
				continue
			}
			factors, total := j.groupMassesOf(j.nodes[axis]), weighted.Total(c.groupMasses)
			for g, mass := range factors {
				if mass > 0 {
					factors[g] = min(max(c.groupMasses[g]/total/mass, 1.0/largestReturn), largestReturn)
				}
			}
			j.scalePrior(j.nodes[axis], factors)
			j.tilt(j.masses, j.multipliers)
			scaled = true
		}
		if !scaled {
			break
		}
		if err := j.advance(ctx, 0, roundSteps); err != nil {
			return err
		}
	}
	return nil
}

// revisePrior makes the small changes that only the fitted masses can show: which groups have no
// use, and what the categories that no query names should get.
func (j *projection) revisePrior() {
	for axis, c := range j.fitted {
		before := j.groupMassesOf(j.nodes[axis])
		c.setMasses(before)
		c.dropLightGroups(negligibleRows * j.rowMass)
		c.countUnnamed()
		c.sumGroups()
		factors := make([]float64, len(before))
		for g, mass := range c.groupMasses {
			if mass > 0 {
				factors[g] = mass / before[g]
			}
		}
		j.scalePrior(j.nodes[axis], factors)
	}
}

// solve meets the targets, or else changes them into the nearest that it can meet.
func (j *projection) solve(ctx context.Context) error {
	if math.IsInf(j.tilt(j.masses, j.multipliers), -1) {
		return errNoNetwork
	}
	// No multiplier gives mass to a query that has none of the prior.
	for i, mass := range j.masses {
		if mass == 0 {
			j.targets[i] = 0
		}
	}
	if err := j.advance(ctx, 0, projectionSteps); err != nil {
		return err
	}
	// Targets that contradict each other have no best multipliers. With some slack they do, and
	// rounds that each start from the last come ever nearer to the masses that are closest to the
	// targets, in chi-square. That is the proximal point method (Rockafellar, 1976).
	before := j.targets
	for round := 0; round < compromiseRounds && j.differFrom(before); round++ {
		before = slices.Clone(j.masses)
		if err := j.advance(ctx, compromiseSlack, roundSteps); err != nil {
			return err
		}
	}
	if j.differFrom(j.targets) {
		copy(j.targets, j.masses)
	}
	return nil
}

// differFrom reports whether the masses differ from some others by enough to matter.
func (j *projection) differFrom(others []float64) bool {
	return core.LInf.Of(j.masses, others) > max(negligibleRows*j.rowMass, leastTolerance)
}

// advance moves the multipliers on from where they are. A query may miss its target by the slack
// times that target, times the move.
func (j *projection) advance(ctx context.Context, slack float64, steps int) error {
	start := slices.Clone(j.multipliers)
	resolution := j.rowMass / 2
	tilt := func(masses, moves []float64) float64 {
		j.step()
		kernel.Blend(j.multipliers, 1, start, 1, moves)
		value := j.tilt(j.masses, j.multipliers)
		for i, move := range moves {
			yielded := float64(slack * (j.targets[i] + resolution) * move)
			masses[i] = j.masses[i] + yielded
			value += float64(yielded * move / 2)
		}
		return value
	}
	_, err := maxent.Project(ctx, maxent.Problem{
		Tilt:       tilt,
		Targets:    j.targets,
		Resolution: resolution,
		Tolerance:  max(exactRows*j.rowMass, leastTolerance),
		Steps:      steps,
	})
	return err
}

// record returns the network, rounded as the file holds it.
func (j *projection) record() Record {
	var r Record
	for axis, c := range j.fitted {
		c.setMasses(j.groupMassesOf(j.nodes[axis]))
		r.Columns = append(r.Columns, c.finish())
	}
	digits := min(int(math.Round(-math.Log10(j.rowMass)))+spareDigits, mostDigits)
	for _, n := range j.order {
		heaviest := slices.Index(n.groupMasses, slices.Max(n.groupMasses))
		for row := range slices.Chunk(n.Probabilities, n.groups()) {
			for g, p := range row {
				row[g] = 0
				if n.groupMasses[g] > 0 {
					row[g] = rounded(p, digits)
				}
			}
			if weighted.Total(row) == 0 { // no mass leads to this row, so any distribution will do
				row[heaviest] = 1
			}
		}
		r.Network = append(r.Network, n.Conditional)
	}
	return r
}
