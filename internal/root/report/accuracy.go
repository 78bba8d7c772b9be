package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/model"
)

// accuracy shows how one workload is estimated.
type accuracy struct {
	Name, Queries string
	HeldOut       bool
	// Numbered says what the queries' numbers count.
	Numbered string
	Scatter  panel
	Metrics  []fact
	// Floor is the least selectivity that q-errors and the scatter tell apart.
	Floor string
	Worst []misfit
	// Ranges is empty unless the estimates have them.
	Ranges []rangeRow
}

// misfit is a row in the table of the worst queries.
type misfit struct {
	Rank, Line                    int
	Query                         string
	Truth, Estimate, Error, Ratio string
	TruthRows, EstimateRows       string
	// Likely is the range, and Guess why the estimate is one. Either may be empty.
	Likely, Guess string
	// Bar is the size of the miss, in percent of the largest.
	Bar int
}

// assess ranks a fitted workload by absolute error, which is what contradictions
// cause, and a held-out one by q-error, which is what misleads a planner.
func assess(g *gallery, w *Workload, heldOut bool) accuracy {
	metrics := model.Evaluate(w.Estimates, w.Truth, w.TotalRows)
	ratio := func(i int) float64 { return metrics.QError(w.Estimates[i], w.Truth[i]) }
	absolute := func(i int) float64 { return math.Abs(w.Estimates[i] - w.Truth[i]) }
	miss := absolute
	listed := 15 // rows in the table of the worst
	if heldOut {
		miss = func(i int) float64 { return math.Log(ratio(i)) }
		listed = 10
	}
	worst := largest(len(w.Truth), listed, miss, func(i int) string {
		_, cells := w.Query(i)
		return fmt.Sprint(condition(cells), w.Truth[i])
	})

	a := accuracy{
		Name:     clip(w.Name, longestFileName),
		Queries:  count(len(w.Truth), "query", "queries"),
		HeldOut:  heldOut,
		Numbered: "Line",
		Floor:    percent(metrics.Floor),
		Ranges:   rangeRows(w),
		Metrics: []fact{
			{Label: "Mean absolute error", Value: brief(metrics.L1)},
			{Label: "Root mean square error", Value: brief(metrics.RMS)},
			{Label: "Largest error", Value: brief(metrics.LInf)},
			{Label: "q-error, median", Value: times(metrics.Q50)},
			{Label: "q-error, 95th percentile", Value: times(metrics.Q95)},
			{Label: "q-error, 99th percentile", Value: times(metrics.Q99)},
			{Label: "q-error, largest", Value: times(metrics.QMax)},
		},
	}
	if w.Features {
		a.Numbered = "Feature"
	}
	if w.TotalRows > 0 {
		a.Floor = "one row"
	}
	const mostMarked = 5
	a.Scatter, _ = g.add(scatterFigure(w, metrics.Floor, worst[:min(len(worst), mostMarked)]))
	for k, i := range worst {
		line, cells := w.Query(i)
		sign := "+"
		if w.Estimates[i] < w.Truth[i] {
			sign = "−"
		}
		row := misfit{
			Rank:     k + 1,
			Line:     line,
			Query:    clip(condition(cells), 400),
			Truth:    percent(w.Truth[i]),
			Estimate: percent(w.Estimates[i]),
			Ratio:    times(ratio(i)),
			Error:    sign + percent(absolute(i)),
			Bar:      int(math.Round(100 * miss(i) / miss(worst[0]))),
		}
		if w.TotalRows > 0 {
			row.TruthRows, row.EstimateRows = rows(w.Truth[i], w.TotalRows), rows(w.Estimates[i], w.TotalRows)
		}
		if w.Answers != nil {
			row.Likely, row.Guess = describeAnswer(w.Answers[i], w.TotalRows)
		}
		a.Worst = append(a.Worst, row)
	}
	return a
}

// times writes a factor, as 1.25× or 130×.
func times(ratio float64) string {
	if ratio < 10 {
		return fmt.Sprintf("%.2f×", ratio)
	}
	return brief(ratio) + "×"
}

// largest returns the few of n items that have the largest scores. Of items with the same identity,
// such as a repeated query, it takes only one. It leaves out scores that are no more than rounding.
func largest(n, few int, score func(int) float64, identity func(int) string) []int {
	const rounding = 1e-12
	scores, order := make([]float64, n), make([]int, n)
	for i := range n {
		scores[i], order[i] = score(i), i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), a-b) })
	var top []int
	seen := make(map[string]bool)
	for _, i := range order {
		if len(top) == few || scores[i] <= rounding {
			break
		}
		if id := identity(i); !seen[id] {
			seen[id] = true
			top = append(top, i)
		}
	}
	return top
}

// condition writes a query's cells the way that its author thinks of them. The cells
// x_min = 1 and x_max = 5 become 1 ≤ x ≤ 5.
func condition(cells []Cell) string {
	if len(cells) == 1 && cells[0].Column == "" {
		return cells[0].Text
	}
	byName := make(map[string]string, len(cells))
	for _, cell := range cells {
		byName[strings.ToLower(cell.Column)] = cell.Text
	}
	if where, ok := byName["where"]; ok {
		return where
	}
	var parts []string
	separator := ", "
	for _, cell := range cells {
		name := strings.ToLower(cell.Column)
		stem, isMin := strings.CutSuffix(name, "_min")
		if high, paired := byName[stem+"_max"]; isMin && paired {
			separator = " AND "
			parts = append(parts, between(cell.Text, cell.Column[:len(cell.Column)-len("_min")], high))
			continue
		}
		stem, isMax := strings.CutSuffix(name, "_max")
		if _, paired := byName[stem+"_min"]; isMax && paired {
			continue // it is written with its lower limit
		}
		if cell.Text != "" {
			parts = append(parts, cell.Column+" = "+cell.Text)
		}
	}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	return cmp.Or(strings.Join(parts, separator), "(every row)")
}

func between(low, name, high string) string {
	switch {
	case low == "" && high == "":
		return ""
	case low == "":
		return name + " ≤ " + high
	case high == "":
		return name + " ≥ " + low
	case low == high:
		return name + " = " + low
	}
	return low + " ≤ " + name + " ≤ " + high
}
