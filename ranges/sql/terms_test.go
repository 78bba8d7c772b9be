package sql

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
)

func TestSharedTermsGiveWhatTheParserDoes(t *testing.T) {
	plain := []string{"a = 1", "b >= -2.5", `"Air Time" < 7`, "name = 'Kent'", "name = '[x] -- y'", "A <= 30"}
	traps := []string{
		"a = 1 OR b = 2", "NOT a = 1", "a BETWEEN 1", "2", "a = 1 -- why", "name = 'x", "y = 'z'", `"p`, `q" = 1`,
		"a = 1 ORDER BY b", "where = 1", "null = 1", "1 = 1", "name < 'K'", "name = 'it''s'", "a = 1;", "user = 'x'",
	}
	rng := rand.New(rand.NewPCG(1, 2))
	conditions := make([]string, 3000)
	for i := range conditions {
		terms := make([]string, 1+rng.IntN(3))
		for k := range terms {
			from := [][]string{plain, plain, traps}[rng.IntN(3)]
			terms[k] = from[rng.IntN(len(from))]
		}
		conditions[i] = strings.Join(terms, termSeparator)
	}
	bytewise := func(string) bool { return false }
	shared, err := parseSharedTerms(t.Context(), conditions, bytewise)
	if err != nil {
		t.Fatal(err)
	}
	for _, term := range plain {
		if _, ok := shared[term]; !ok {
			t.Errorf("%s is not shared", term)
		}
	}
	for _, condition := range conditions {
		got, ok := shared.assemble(condition)
		if !ok {
			continue
		}
		if want, err := parse(condition, bytewise); err != nil || !reflect.DeepEqual(query{where: got}, want) {
			t.Fatalf("%s gives %+v, but the parser gives %+v and %v", condition, got, want, err)
		}
	}
}
