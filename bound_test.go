package selfit_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
)

// These counts are of x = 1, 7, NULL and NULL.
func TestAFormulaThatEveryNumberMeetsDoesNotHoldNull(t *testing.T) {
	options := selfit.Options{Plugin: buildFormulas(t)}
	w := must(selfit.Read(t.Context(), options, text("where,rows,total_rows", "x <= 5 or x >= 3,2,4", "y > 0,4,4")))
	defer w.Close()
	if f := must(w.Conflicts(t.Context(), selfit.ProofOptions{})); len(f.Conflicts) > 0 {
		t.Errorf("got the conflicts %+v", f.Conflicts)
	}
	if m := must(w.Fit(t.Context(), quick)); m.LowerBound != 0 {
		t.Errorf("got the lower bound %v", m.LowerBound)
	}
	one := must(selfit.Read(t.Context(), options, text("where,rows,total_rows", "x > 5,1,4")))
	defer one.Close()
	if b := must(one.Bound(t.Context(), selfit.ProofOptions{}, "x^2 >= 0")).Queries[0]; b.LeastRows != 1 || b.MostRows != 4 {
		t.Errorf("got the bounds %+v", b)
	}
}

// The table has too many counts for one program, and the cell's is among the smallest.
func TestABoundIsNoLooserThanAStatedCount(t *testing.T) {
	const zones, jobs = 130, 10
	random := rand.New(rand.NewPCG(1, 1))
	lines := []string{`zone \ job,j0,j1,j2,j3,j4,j5,j6,j7,j8,j9,Total`}
	var totals [jobs + 1]int
	asLine := func(heading string, counts [jobs + 1]int) string {
		return heading + "," + strings.Join(strings.Fields(strings.Trim(fmt.Sprint(counts), "[]")), ",")
	}
	for zone := range zones {
		var counts [jobs + 1]int
		for job := range jobs {
			counts[job] = 5 + random.IntN(196)
			if zone == 3 {
				counts[job] = 10 + job
			}
			counts[jobs] += counts[job]
		}
		for job, count := range counts {
			totals[job] += count
		}
		lines = append(lines, asLine(fmt.Sprint("Z", zone), counts))
	}
	w := must(selfit.Read(t.Context(), selfit.Options{}, text(append(lines, asLine("Total", totals))...)))
	const cell = "zone = 'Z3' AND job = 'j1'"
	rest := int64(totals[jobs] - 11)
	queries := text("where", cell, "NOT ("+cell+")", cell+" AND x > 4", cell+" OR zone = 'Z3' AND job = 'j2'")
	bounds := must(w.BoundFile(t.Context(), selfit.ProofOptions{Effort: 0.02}, queries)).Queries
	if b := bounds[0]; b.LeastRows != 11 || b.MostRows != 11 || !b.Tight {
		t.Errorf("the cell has the bounds %+v", b)
	}
	if bounds[1].MostRows != rest || bounds[2].MostRows != 11 || bounds[3].LeastRows != 23 {
		t.Errorf("its complement, a part of it, and it with another have the bounds %+v", bounds[1:])
	}
}
