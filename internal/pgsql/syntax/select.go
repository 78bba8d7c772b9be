package syntax

import (
	"strings"

	"github.com/sqlc-dev/oliphant"
	"github.com/sqlc-dev/oliphant/ast"
)

// Regroups reports whether LIMIT, OFFSET, DISTINCT, GROUP BY or HAVING changes the number of rows
// that a SELECT's FROM and WHERE give.
func Regroups(s *ast.SelectStmt) bool {
	// LIMIT ALL, LIMIT NULL, OFFSET NULL and OFFSET 0 change nothing.
	noLimit := s.GetLimitCount() == nil || s.GetLimitCount().GetAConst().GetIsnull()
	offset := s.GetLimitOffset().GetAConst()
	zeroOffset := offset.GetIval() != nil && offset.GetIval().GetIval() == 0
	noOffset := s.GetLimitOffset() == nil || offset.GetIsnull() || zeroOffset
	return !noLimit || !noOffset || len(s.DistinctClause)+len(s.GroupClause) > 0 || s.HavingClause != nil
}

// Deparse writes an expression as SQL. The library can only write whole statements.
func Deparse(node *ast.Node) (string, error) {
	selection := &ast.SelectStmt{
		TargetList: []*ast.Node{oliphant.MakeResTargetNodeWithVal(node, 0)},
		Op:         ast.SetOperation_SETOP_NONE, LimitOption: ast.LimitOption_LIMIT_OPTION_DEFAULT,
	}
	statement := &ast.Node{Node: &ast.Node_SelectStmt{SelectStmt: selection}}
	text, err := oliphant.Deparse(&ast.ParseResult{Stmts: []*ast.RawStmt{{Stmt: statement}}})
	return strings.TrimPrefix(text, "SELECT "), err
}
