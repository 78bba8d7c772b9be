package joins

import (
	"math"
	"testing"
)

// Of 10,000 users, one wrote a tenth of the comments and a fifth of the edits. No label joins the two.
func TestStatisticsShowTheBusyParentsThatLabelsMiss(t *testing.T) {
	const users, comments, edits = 10_000, 50_000, 100_000
	const even, busy = comments * edits / users, comments / 10 * edits / 5
	for _, c := range []struct {
		busyEditor, editsKey string
		shared               bool
	}{{"ann", "id", true}, {"bob", "id", false}, {"ann", "email", false}} {
		p := Problem{
			Tables: []Table{{Rows: users}, {Rows: comments}, {Rows: edits}},
			Links: []Link{
				{Edge: Edge{Child: 1}, Key: "id", Common: map[string]float64{"ann": 0.1}},
				{Edge: Edge{Child: 2}, Key: c.editsKey, Common: map[string]float64{c.busyEditor: 0.2}},
			},
			Counts: []float64{comments, edits},
			Effort: 1,
		}
		p.Queries = [][]Node{star{links: []int{0}}.nodes(&p), star{links: []int{1}}.nodes(&p)}
		m, err := Fit(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		got := m.Count(star{links: []int{0, 1}}.nodes(&p))
		if met := math.Abs(got/(busy+even)-1) < 0.1; met != c.shared || got > 2*busy {
			t.Errorf("%+v: the join has %g rows, and with the busy user in both it would have %d", c, got, busy+even)
		}
	}
}
