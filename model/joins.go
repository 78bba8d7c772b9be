package model

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/model/internal/density"
	"github.com/selfit-dev/selfit/model/internal/joins"
)

// Joins is a model of several tables, which estimates the rows of their joins. Unlike a [Model] it
// has no certificate. It may be used from any number of goroutines, and its fields are for reading.
//
// This package knows a query only as a tree of conditions. The root package reads those from SQL.
type Joins struct {
	JoinSchema
	// Queries is the number of labels that it was fitted to.
	Queries int
	// LeftOut is the error of a shorter fit on a tenth of the labels, which that fit did not see.
	// It is in rows, and nil if there were too few labels.
	LeftOut *Metrics

	fitted  *joins.Model
	covered []coverage
}

// JoinSchema is some tables, and the ways in which they are joined.
type JoinSchema struct {
	Tables []JoinTable
	Links  []Link
}

// JoinTable is one table of a [JoinSchema].
type JoinTable struct {
	// Schema may be empty. So is Name, for a parent that no query named: it stands for the values
	// of some columns that are joined, and of which none is unique.
	Schema string `json:"schema,omitempty"`
	Name   string `json:"name"`
	// Named lists the columns that the table is known to have, with or without an axis.
	Named []string   `json:"named,omitempty"`
	Space core.Space `json:"-"`
	// Rows is the table's size. A fit learns it if it is 0.
	Rows float64 `json:"-"`
	// Statistics help a fit, and are not kept.
	Statistics []Statistics `json:"-"`
}

// Link is a Column of a table that refers to the unique column Key of a Parent. Tables and links
// are known by their positions in the schema.
type Link struct {
	Table  int    `json:"table"`
	Column string `json:"column"`
	Parent int    `json:"parent"`
	Key    string `json:"key"`
	// Guessed says that nobody stated that the key is unique.
	Guessed bool `json:"guessed,omitempty"`
	// Met lists the links to the same key that some query joined with this one.
	Met []int `json:"met,omitempty"`
}

// JoinNode is one Table of a query, with its Condition. A query is a list of nodes, of which the
// first is the root of a tree. Each other is joined to the earlier node Above along a Link, and
// IsParent says that it is the one with the key.
type JoinNode = joins.Node

// NoLink is the Link of a node that is joined in a way that the schema lacks. Every row of the
// child is then taken to have one parent, chosen evenly.
const NoLink = joins.NoLink

// These are empirical. The fit that measures the error is shorter, since it is thrown away.
const (
	labelsPerLeftOut, fewestLeftOut = 10, 5
	leftOutEffort                   = 0.4
)

// FitJoins fits a model to the counts of some queries. One seed gives one model.
func FitJoins(
	ctx context.Context, schema JoinSchema, queries [][]JoinNode, counts []float64, seed uint64,
) (*Joins, error) {
	problem := joins.Problem{Queries: queries, Counts: counts, Effort: 1, Seed: seed}
	if err := schema.check(queries, counts); err != nil {
		return nil, err
	}
	if err := schema.describe(&problem); err != nil {
		return nil, err
	}
	j := &Joins{JoinSchema: JoinSchema{slices.Clone(schema.Tables), schema.Links}, Queries: len(queries)}
	err := parallel.For(ctx, 2, func(job int) (err error) {
		if job == 0 {
			j.fitted, err = joins.Fit(ctx, problem)
		} else {
			j.LeftOut, err = leftOutError(ctx, problem)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	conditions := make([][]core.Decomposition, len(j.Tables))
	for _, node := range slices.Concat(queries...) {
		conditions[node.Table] = append(conditions[node.Table], node.Condition)
	}
	for t, table := range problem.Tables {
		reach := Model{Space: table.Space, covered: coveredBy(table.Space, conditions[t])}
		reach.coverStatistics(table.Statistics)
		j.covered = append(j.covered, reach.covered)
	}
	j.adoptTables()
	return j, nil
}

// check reports links and queries that do not suit the schema.
func (s *JoinSchema) check(queries [][]JoinNode, counts []float64) error {
	if len(queries) == 0 || len(queries) != len(counts) {
		return fmt.Errorf("there are %d queries and %d counts; give some, and as many of each", len(queries), len(counts))
	}
	for l, link := range s.Links {
		if !isIndex(link.Table, s.Tables) || !isIndex(link.Parent, s.Tables) {
			return fmt.Errorf("link %d names a table that the schema lacks", l+1)
		}
	}
	for i, nodes := range queries {
		if !s.isTree(nodes) || !(counts[i] >= 0) {
			return fmt.Errorf("query %d must be a tree along the schema's links, with a count of 0 or more", i+1)
		}
	}
	return nil
}

func (s *JoinSchema) isTree(nodes []JoinNode) bool {
	for i, node := range nodes {
		if !isIndex(node.Table, s.Tables) || node.Condition.Declined {
			return false
		}
		if i == 0 {
			continue
		}
		if !isIndex(node.Above, nodes[:i]) || !isIndex(node.Link, s.Links) {
			return false
		}
		edge := joins.Edge{Child: node.Table, Parent: nodes[node.Above].Table}
		if node.IsParent {
			edge.Child, edge.Parent = edge.Parent, edge.Child
		}
		if edge != s.Links[node.Link].edge() {
			return false
		}
	}
	return len(nodes) > 0
}

func isIndex[T any](i int, list []T) bool { return 0 <= i && i < len(list) }

// describe sets a problem's tables and links.
func (s *JoinSchema) describe(problem *joins.Problem) error {
	for _, table := range s.Tables {
		space, statistics, err := widen(table.Space, table.Statistics)
		if err != nil {
			return fmt.Errorf("table %q: %w", table.Name, err)
		}
		problem.Tables = append(problem.Tables, joins.Table{Space: space, Rows: table.Rows, Statistics: statistics})
	}
	for _, link := range s.Links {
		described := joins.Link{Edge: link.edge(), Key: link.Key}
		child := problem.Tables[link.Table]
		axis := child.Space.Index(link.Column)
		if k := slices.IndexFunc(child.Statistics, func(s density.Statistics) bool { return s.Axis == axis }); k >= 0 {
			described.Statistics = &child.Statistics[k]
			described.Common = s.Tables[link.Table].Statistics[k].commonShares()
		}
		problem.Links = append(problem.Links, described)
	}
	return nil
}

func (l *Link) edge() joins.Edge { return joins.Edge{Child: l.Table, Parent: l.Parent} }

// adoptTables takes the tables' spaces and sizes from the fitted model.
func (j *Joins) adoptTables() {
	for t := range j.Tables {
		table := &j.Tables[t]
		table.Space, table.Rows, table.Statistics = j.fitted.Tables[t].Space(), j.fitted.Rows(t), nil
	}
}

// leftOutError fits most of a problem's queries, and measures the error on the others.
func leftOutError(ctx context.Context, all joins.Problem) (*Metrics, error) {
	count := len(all.Queries) / labelsPerLeftOut
	if count < fewestLeftOut {
		return nil, nil
	}
	order := rand.New(rand.NewPCG(all.Seed, 2)).Perm(len(all.Queries))
	most := joins.Problem{Tables: all.Tables, Links: all.Links, Effort: leftOutEffort, Seed: all.Seed}
	for _, i := range order[count:] {
		most.Queries = append(most.Queries, all.Queries[i])
		most.Counts = append(most.Counts, all.Counts[i])
	}
	fitted, err := joins.Fit(ctx, most)
	if err != nil {
		return nil, err
	}
	var estimates, truth []float64
	for _, i := range order[:count] {
		estimates = append(estimates, fitted.Count(all.Queries[i]))
		truth = append(truth, all.Counts[i])
	}
	return new(EvaluateCounts(estimates, truth)), nil
}

// EvaluateCounts is [Evaluate] for numbers of rows. The q-error's floor is one row.
func EvaluateCounts(estimates, truth []float64) Metrics { return Evaluate(estimates, truth, 1) }

// Count estimates the number of a query's results. Its conditions are in the tables' spaces, and
// none is declined.
func (j *Joins) Count(query []JoinNode) float64 { return j.fitted.Count(query) }

// Guesses returns what the model can only guess about each of some conditions on one table. They
// are given as a family, and as its decompositions.
func (j *Joins) Guesses(
	ctx context.Context, table int, family core.Membership, conditions []core.Decomposition,
) ([][]Guess, error) {
	alone := Model{
		Space:   j.Tables[table].Space,
		covered: j.covered[table],
		density: &certifiedDensity{Density: j.fitted.Tables[table]},
	}
	answers := make([]Answer, len(conditions))
	err := alone.addGuesses(ctx, &questions{family: family, decomposed: conditions}, answers)
	guesses := make([][]Guess, len(answers))
	for i, answer := range answers {
		for _, g := range answer.Guesses {
			g.Column = j.Tables[table].Name + "." + g.Column
			guesses[i] = append(guesses[i], g)
		}
	}
	return guesses, err
}
