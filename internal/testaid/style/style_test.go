// Package style holds the one rule of the project's style that no linter has.
package style

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

const repositoryRoot = "../../.."

// An if or a switch that changes a variable on its way to the condition does two
// things on one line, and a reader misses the first:
//
//	if total += x; total > limit {
//
// Declaring a variable there is fine, and so is setting err.
func TestNoAssignmentHidesInACondition(t *testing.T) {
	files := token.NewFileSet()
	for _, path := range sourceFiles(t) {
		file, err := parser.ParseFile(files, path, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		if ast.IsGenerated(file) {
			continue
		}
		for node := range ast.Preorder(file) {
			if changesVariable(opening(node)) {
				t.Errorf("%s: give the assignment a line of its own", files.Position(node.Pos()))
			}
		}
	}
}

// sourceFiles lists the repository's Go files, other than tests.
func sourceFiles(t *testing.T) []string {
	var paths []string
	err := filepath.WalkDir(repositoryRoot, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d files: %v", len(paths), err)
	}
	return paths
}

// opening returns the statement before the condition of an if or a switch, or nil.
func opening(node ast.Node) ast.Stmt {
	switch node := node.(type) {
	case *ast.IfStmt:
		return node.Init
	case *ast.SwitchStmt:
		return node.Init
	}
	return nil
}

// changesVariable reports whether a statement does more than declare variables, or
// keep a call's results beside its error.
func changesVariable(statement ast.Stmt) bool {
	assignment, ok := statement.(*ast.AssignStmt)
	if !ok {
		return statement != nil
	}
	last, _ := assignment.Lhs[len(assignment.Lhs)-1].(*ast.Ident)
	keepsError := last != nil && last.Name == "err" && len(assignment.Rhs) == 1
	return assignment.Tok != token.DEFINE && !keepsError
}
