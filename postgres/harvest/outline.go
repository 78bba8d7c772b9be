package harvest

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// leaf is a node that scans a relation.
type leaf struct {
	*node
	at position
}

// estimate returns the rows that the planner expected. For a parallel scan, a plan shows one
// process's share. The planner reckons that each worker takes 30% of the leader's time, so
// with two workers it has divided by 2.4.
func (l leaf) estimate() float64 {
	if !l.ParallelAware || l.at.gather == nil {
		return l.Estimate
	}
	workers := float64(l.at.gather.PlannedWorkers)
	return l.Estimate * (workers + max(0, 1-0.3*workers))
}

// outline is a plan with its leaves picked out and its query parsed.
type outline struct {
	*plan
	statement *statement
	leaves    []leaf
	joins     bool
	// returnsSets says that a function in a select list returns a set.
	returnsSets bool
	// subplanResults are the $n that stand for the results of subqueries. Before
	// version 17, these and the statement's own parameters look the same.
	subplanResults nameSet
}

func (c *common) outlineOf(p *plan) *outline {
	o := &outline{plan: p, statement: c.statementOf(p.Query)}
	var path []string
	for t := range tokensOf(p.SearchPath) {
		if t.kind == word {
			path = append(path, pgsql.Name(t.text))
		}
	}
	o.statement = o.statement.inSchema(cmp.Or(o.statement.searchPath, firstSchema(path)))
	var limits []*node
	walk(p.Root, position{}, func(n *node, _ position) {
		o.joins = o.joins || n.isJoin()
		o.returnsSets = o.returnsSets || n.Type == "ProjectSet"
		if n.Type == "Limit" {
			limits = append(limits, n)
		}
		o.noteResults(n.SubplanName)
	})
	if len(limits) == 1 {
		limits[0].unreached = o.isUnreached(limits[0])
	}
	walk(p.Root, p.rootPosition(), func(n *node, at position) {
		if n.Relation != "" && n.Type != "ModifyTable" {
			o.leaves = append(o.leaves, leaf{n, at})
		}
	})
	return o
}

// noteResults reads a name such as "InitPlan 1 (returns $0,$1)".
func (o *outline) noteResults(subplan string) {
	_, results, found := strings.Cut(subplan, "(returns ")
	if !found {
		return
	}
	if o.subplanResults == nil {
		o.subplanResults = make(nameSet)
	}
	for result := range strings.SplitSeq(strings.TrimSuffix(results, ")"), ",") {
		o.subplanResults[result] = true
	}
}

// isUnreached reports whether a plan's only Limit node gave fewer rows than it might
// have. The plan does not show how many that is, so the node must be the query's only
// LIMIT, and not one from a view, from min() or from DISTINCT.
func (o *outline) isUnreached(limit *node) bool {
	s := o.statement
	if len(s.limits) != 1 || limit.Rows == nil || limit.Loops != 1 {
		return false
	}
	most, known := o.limitOf(s.limits[0].GetLimitCount())
	isTheQuerys := s.simple || limit == o.Root && s.limits[0] == s.outermost
	return known && limit.Rows.value < most && isTheQuerys
}

// limitOf reads the number after LIMIT, which may be a constant or a logged parameter.
func (o *outline) limitOf(count *ast.Node) (most float64, known bool) {
	if cast := count.GetTypeCast(); cast != nil && groupOf(elementType(cast.GetTypeName())) == pgsql.Integers {
		count = cast.GetArg()
	}
	text := count.GetAConst().GetSval().GetSval()
	switch {
	case count.GetAConst().GetIval() != nil:
		return float64(count.GetAConst().GetIval().GetIval()), true
	case count.GetAConst().GetFval() != nil:
		text = count.GetAConst().GetFval().GetFval()
	case count.GetParamRef() != nil:
		name := "$" + strconv.Itoa(int(count.GetParamRef().GetNumber()))
		text = strings.Trim(parseParameters(o.Parameters)[name], "'")
	}
	whole, err := strconv.ParseInt(text, 10, 64)
	return float64(whole), err == nil
}
