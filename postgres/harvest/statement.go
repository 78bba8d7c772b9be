package harvest

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// statement is what a plan's query text reveals and its nodes do not. The text
// may hold several statements, with no sign of which one was planned, so this
// covers them all.
type statement struct {
	// unparsed says that there is a text, but that nothing is known of it.
	unparsed bool
	// references are the tables and views that it names.
	references []reference
	// cursor says that it has DECLARE, and collates that it has COLLATE outside ORDER BY.
	cursor, collates bool
	// nullTests counts IS NULL and the like.
	nullTests int
	// callsBuiltIn and callsOther tell PostgreSQL's functions from those that may run queries.
	callsBuiltIn, callsOther bool
	// simple says that it reads one table, once, and that the planner can apply only
	// one WHERE clause to that. skeletons are then those of the clause, and untyped
	// says which of its columns it compares only with constants that have no type.
	simple    bool
	skeletons skeletons
	untyped   nameSet
	// searchPath is the first schema of a search_path that it sets, and leavesUTC
	// says that it sets another time zone.
	searchPath string
	leavesUTC  bool
	// prepares are its PREPARE statements.
	prepares []*ast.PrepareStmt
	// limits are its SELECTs with LIMIT or OFFSET, and outermost is the SELECT whose
	// rows go to the client, if there is just one.
	limits    []*ast.SelectStmt
	outermost *ast.SelectStmt
}

// reference is one mention of a table or a view.
type reference struct {
	schema, name string
	// alias is the name by which the statement knows it, which may be its own.
	alias string
	// renames says that the alias has a list of columns, and only that it has ONLY.
	renames, only bool
}

// readStatement parses a query's text and resolves its names.
func readStatement(text string) *statement {
	if text == "" {
		return &statement{}
	}
	trees := parse(text)
	if len(trees) == 0 {
		return &statement{unparsed: true, callsOther: true}
	}
	r := resolver{statement: &statement{}}
	for _, tree := range trees {
		syntax.Walk(tree.GetStmt(), r.visit)
		r.nullTests += countNullTests(tree.GetStmt())
	}
	if planned := plannedOf(trees); len(planned) == 1 {
		r.simple = len(r.references) == 1 && r.direct && !r.otherConditions
		r.skeletons = conjunctSkeletons(r.where)
		r.untyped = untypedColumns(r.where)
		only := planned[0]
		query := cmp.Or(only.GetPrepareStmt().GetQuery(), only.GetExplainStmt().GetQuery(), only)
		r.outermost = query.GetSelectStmt()
	}
	return r.statement
}

// resolver fills in a statement along a walk of its tree.
type resolver struct {
	*statement
	// commonTables are the names that WITH has defined at this point of the walk.
	commonTables []string
	// direct says that a table is the whole FROM clause of a SELECT, and
	// otherConditions that there is a condition besides that SELECT's WHERE.
	direct, otherConditions bool
	where                   *ast.Node
	// sorting says that the walk is inside ORDER BY.
	sorting bool
}

func (r *resolver) visit(part any) bool {
	switch part := part.(type) {
	case *ast.SelectStmt:
		r.visitSelect(part)
		return false
	case interface{ GetWithClause() *ast.WithClause }: // a statement that writes
		r.otherConditions = true
		r.visitScope(part, part.GetWithClause(), nil)
		return false
	case *ast.WithClause: // visitScope has been there
		return false
	case *ast.LockingClause, *ast.IntoClause: // their names are not read
		return false
	case *ast.RangeVar:
		r.visitName(part)
	case *ast.JoinExpr:
		r.otherConditions = true
	case *ast.DeclareCursorStmt:
		r.cursor = true
	case *ast.DoStmt, *ast.CallStmt:
		r.callsOther = true
	case *ast.VariableSetStmt:
		r.visitSetting(part)
	case *ast.PrepareStmt:
		r.prepares = append(r.prepares, part)
	case *ast.SortBy:
		outer := r.sorting
		r.sorting = true
		syntax.WalkInside(part, r.visit)
		r.sorting = outer
		return false
	case *ast.CollateClause:
		r.collates = r.collates || !r.sorting
	case *ast.FuncCall:
		if isBuiltIn(part) {
			r.callsBuiltIn = true
		} else {
			r.callsOther = true
		}
	}
	return true
}

func (r *resolver) visitSelect(s *ast.SelectStmt) {
	if s.GetLimitCount() != nil || s.GetLimitOffset() != nil {
		r.limits = append(r.limits, s)
	}
	outer := r.sorting
	r.sorting = false
	r.visitScope(s, s.GetWithClause(), func() {
		from := s.GetFromClause()
		if len(from) == 1 && from[0].GetRangeVar() != nil && !r.isCommonTable(from[0].GetRangeVar()) {
			r.direct = true
			r.where = s.GetWhereClause()
		} else if len(from) > 1 || s.GetWhereClause() != nil {
			r.otherConditions = true
		}
	})
	r.sorting = outer
	// The planner moves a HAVING without an aggregate to WHERE.
	forEachAtom(s.GetHavingClause(), func(atom *ast.Node) {
		r.otherConditions = r.otherConditions || !hasAggregate(atom)
	})
}

// hasAggregate leaves out those of subqueries.
func hasAggregate(expression *ast.Node) (found bool) {
	syntax.Walk(expression, func(part any) bool {
		if call, ok := part.(*ast.FuncCall); ok && syntax.FunctionOf(call).Input == pgsql.Aggregate {
			found = true
		}
		_, subquery := part.(*ast.SubLink)
		return !subquery
	})
	return found
}

// visitScope walks a statement, and calls inScope, with its common tables defined.
// Without RECURSIVE each of them sees only those before it.
func (r *resolver) visitScope(body any, with *ast.WithClause, inScope func()) {
	outer := len(r.commonTables)
	for _, item := range with.GetCtes() {
		if with.GetRecursive() {
			r.commonTables = append(r.commonTables, item.GetCommonTableExpr().GetCtename())
		}
	}
	for _, item := range with.GetCtes() {
		syntax.Walk(item.GetCommonTableExpr().GetCtequery(), r.visit)
		r.commonTables = append(r.commonTables, item.GetCommonTableExpr().GetCtename())
	}
	if inScope != nil {
		inScope()
	}
	syntax.WalkInside(body, r.visit)
	r.commonTables = r.commonTables[:outer]
}

func (r *resolver) visitSetting(set *ast.VariableSetStmt) {
	var values []string
	for _, arg := range set.GetArgs() {
		values = append(values, arg.GetAConst().GetSval().GetSval())
	}
	switch strings.ToLower(set.GetName()) {
	case "search_path":
		r.searchPath = cmp.Or(firstSchema(values), r.searchPath)
	case "timezone":
		r.leavesUTC = r.leavesUTC || len(values) > 0 && !strings.EqualFold(values[0], "UTC")
	}
}

// firstSchema returns the first ordinary schema of a search path, or "" if that is the default.
func firstSchema(path []string) string {
	i := slices.IndexFunc(path, func(schema string) bool { return schema != "$user" && schema != pgsql.SystemSchema })
	if i < 0 || path[i] == defaultSchema {
		return ""
	}
	return path[i]
}

// inSchema returns the statement as if it named a schema wherever it has none.
func (s *statement) inSchema(schema string) *statement {
	if schema == "" {
		return s
	}
	qualified := *s
	qualified.references = slices.Clone(s.references)
	for i := range qualified.references {
		qualified.references[i].schema = cmp.Or(s.references[i].schema, schema)
	}
	return &qualified
}

func (r *resolver) isCommonTable(name *ast.RangeVar) bool {
	return name.GetSchemaname() == "" && slices.Contains(r.commonTables, name.GetRelname())
}

func (r *resolver) visitName(name *ast.RangeVar) {
	if r.isCommonTable(name) {
		return
	}
	ref := reference{schema: name.GetSchemaname(), name: name.GetRelname(), alias: name.GetRelname(), only: !name.GetInh()}
	if alias := name.GetAlias(); alias != nil {
		ref.alias = alias.GetAliasname()
		ref.renames = len(alias.GetColnames()) > 0
	}
	r.references = append(r.references, ref)
}

// plannedOf returns the statements that may have a plan.
func plannedOf(trees []*ast.RawStmt) (planned []*ast.Node) {
	for _, tree := range trees {
		switch tree.GetStmt().GetNode().(type) {
		case *ast.Node_TransactionStmt, *ast.Node_VariableSetStmt, *ast.Node_ExecuteStmt, *ast.Node_DeallocateStmt:
		default:
			planned = append(planned, tree.GetStmt())
		}
	}
	return planned
}

// declaredType returns the type that PREPARE gave a parameter such as $1, if any.
func (s *statement) declaredType(parameter string) string {
	number, _ := strconv.Atoi(parameter[1:])
	if len(s.prepares) != 1 || number < 1 || number > len(s.prepares[0].GetArgtypes()) {
		return ""
	}
	name := s.prepares[0].GetArgtypes()[number-1].GetTypeName()
	switch {
	case syntax.LastName(name.GetNames()) == "unknown":
		return ""
	case len(name.GetArrayBounds()) > 0:
		return elementType(name) + "[]"
	}
	return elementType(name)
}

func (s *statement) names(table string) bool {
	return slices.ContainsFunc(s.references, func(ref reference) bool { return ref.name == table })
}

// sourcesOf returns the references that a plan may show under an alias.
func (s *statement) sourcesOf(alias string) []reference {
	var sources []reference
	for _, ref := range s.references {
		if showsAlias(alias, ref.alias) {
			sources = append(sources, ref)
		}
	}
	return sources
}

// showsAlias reports whether a plan can print an alias as shown. It tells equal
// ones apart by _1, _2 and so on, and cuts a long one to make room for that.
func showsAlias(shown, alias string) bool {
	const longestCharacter = 4
	stem := aliasStem(shown)
	mayBeCut := stem != shown && len(shown) > pgsql.MaxNameLength-longestCharacter
	return shown == alias || stem == alias || mayBeCut && strings.HasPrefix(alias, stem)
}

// aliasStem drops the number from an alias such as t_2.
func aliasStem(shown string) string {
	bare := strings.TrimRight(shown, "0123456789")
	if stem, numbered := strings.CutSuffix(bare, "_"); numbered && bare != shown {
		return stem
	}
	return shown
}
