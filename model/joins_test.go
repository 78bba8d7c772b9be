package model_test

import (
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

func TestFitJoinsRefusesWhatIsNoTree(t *testing.T) {
	schema := model.JoinSchema{Tables: []model.JoinTable{{Name: "a"}, {Name: "b"}}, Links: []model.Link{{Table: 1}}}
	for name, query := range map[string][]model.JoinNode{
		"no node":             {},
		"no such table":       {{Table: 2}},
		"declined":            {{Condition: core.Decomposition{Declined: true}}},
		"above itself":        {{}, {Table: 1, Above: 1}},
		"no link":             {{}, {Table: 1, Link: model.NoLink}},
		"the wrong way round": {{}, {Table: 1, IsParent: true}},
	} {
		if _, err := model.FitJoins(t.Context(), schema, [][]model.JoinNode{query}, []float64{1}, 1); err == nil {
			t.Errorf("%s: there is no error", name)
		}
	}
}
