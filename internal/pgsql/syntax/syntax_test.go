package syntax

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/sqlc-dev/oliphant/ast"
)

func nest(open, inside, end string, depth int) string {
	return strings.Repeat(open, depth) + inside + strings.Repeat(end, depth)
}

func TestLimits(t *testing.T) {
	lax := Limits{Depth: 20, Chain: 600, Retried: 3}
	strict := lax
	strict.SubqueryDepth = 6
	for _, c := range []struct {
		text        string
		lax, strict error
	}{
		{nest("(", "1", ")", 20), nil, nil},
		{nest("(", "1", ")", 21), ErrTooDeep, ErrTooDeep},
		{nest("(CASE WHEN a THEN ", "1", " END)", 11), ErrTooDeep, ErrTooDeep},
		{"'" + strings.Repeat("(", 30) + "'", nil, nil},
		{strings.Repeat("NOT ", 601) + "a", ErrTooDeep, ErrTooDeep},
		{strings.Repeat("NOT a AND ", 601) + "a", nil, nil},
		{nest("substring/**/((", "s", "), 1)", 4), ErrTooSlow, ErrTooSlow},
		{strings.Repeat("substring(s, 1), ", 10) + "1", nil, nil},
		{nest("((SELECT ", "1", ") + 1)", 4), ErrTooSlow, ErrDeepSubquery},
		{nest("(((((((((SELECT ", "1", strings.Repeat(") + 1", 9), 2), ErrTooSlow, ErrDeepSubquery},
		{nest("(SELECT ", "1", ")", 8), nil, ErrTooSlow},
		{strings.Repeat(" ", MaxBytes), ErrTooLong, ErrTooLong},
	} {
		for limits, want := range map[Limits]error{lax: c.lax, strict: c.strict} {
			if _, _, err := Parse("SELECT "+c.text, limits); !errors.Is(err, want) {
				t.Errorf("%.50s under %+v: got %v, want %v", c.text, limits, err, want)
			}
		}
	}
}

func TestTheFurthestReadingExplains(t *testing.T) {
	for text, want := range map[string]int{"n >": 4, "SELECT * FROM t WHER n": 22} {
		_, _, err := Parse(text, Limits{}, ConditionPrefix, "")
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Character != want {
			t.Errorf("%s: got %#v, want character %d", text, err, want)
		}
	}
}

func TestWalkGoesInOrderAndCanSkip(t *testing.T) {
	statements, _, err := Parse("f(a, t.b) > c AND d IN (SELECT e) AND CASE WHEN g THEN h END", Limits{}, ConditionPrefix)
	if err != nil {
		t.Fatal(err)
	}
	var columns []string
	Walk(statements, func(part any) bool {
		if column, ok := part.(*ast.ColumnRef); ok {
			columns = append(columns, LastName(column.GetFields()))
		}
		_, isSubquery := part.(*ast.SubLink)
		return !isSubquery
	})
	if want := []string{"a", "b", "c", "g", "h"}; !slices.Equal(columns, want) {
		t.Errorf("got %v, want %v", columns, want)
	}
}
