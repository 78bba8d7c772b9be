package proof

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/prove"
	"github.com/selfit-dev/selfit/workload"
)

// mostNamed is the most queries that one sentence lists.
const mostNamed = 20

// longestShape is the most characters that are shown of a polygon.
const longestShape = 60

// Query is a range of a workload, as its user knows it.
type Query struct {
	File string
	// Line is 0 for an earlier size of a table that grew.
	Line        int
	Condition   string
	Selectivity float64
	// Name tells the query from the others in a sentence.
	Name string

	// cells is the whole condition, of which a region's shows only the start.
	cells string
}

// describeQueries names each range by its line: "line 7", or "b.csv:7" if there are several
// files, or "line 7 (count 2)" if the line has several counts. A region has its name too.
func describeQueries(file *workload.File, labels []prove.Label) []Query {
	described := make([]Query, len(labels))
	named := make(map[string][]*Query)
	for i, condition := range conditionsOf(file) {
		q := &described[i]
		q.File = file.NameOf(i)
		q.Line = file.Line(i)
		q.Condition = condition
		q.Name = "line " + strconv.Itoa(q.Line)
		if q.File != file.Name() {
			q.Name = q.File + ":" + strconv.Itoa(q.Line)
		}
		q.cells = condition
		if file.ShapeColumn() != "" {
			q.Name = file.Place(i)
		}
		if file.HasRegions() && len(condition) > longestShape {
			q.Condition = fmt.Sprintf("%.*s…", longestShape, condition)
		}
		named[q.Name] = append(named[q.Name], q)
	}
	for _, namesakes := range named {
		if len(namesakes) == 1 {
			continue
		}
		for k, q := range namesakes {
			q.Name += fmt.Sprintf(" (count %d)", k+1)
		}
	}
	for i := file.Len(); i < len(labels); i++ {
		described[i] = Query{File: file.Name(), Name: "an earlier size", Condition: "all the rows of that time"}
	}
	for i, label := range labels {
		described[i].Selectivity, _ = label.Value.Float64()
	}
	return described
}

// conditionsOf returns each record's condition, or else its cells, as "x_min=0 x_max=1".
func conditionsOf(file *workload.File) []string {
	if file.HasConditions() {
		if conditions, err := file.Text(family.ConditionColumn); err == nil {
			return conditions
		}
	}
	header, used := file.Header(), queries.RangeColumns(file)
	conditions := make([]string, file.Len())
	for record := range conditions {
		row := file.AppendRow(nil, record)
		var cells []string
		for _, c := range used {
			if row[c] != "" {
				cells = append(cells, header[c]+"="+row[c])
			}
		}
		conditions[record] = strings.Join(cells, " ")
	}
	return conditions
}

// shape tells the common sorts of conflict apart, among those whose weights are all 1 or -1.
//
// A conflict says that no row is in more than depth more of the queries with weight 1 than of
// those with weight -1. With one of each and a depth of 0, a row in the first is also in the
// second: the first lies inside it, and cannot have more rows.
type shape struct {
	// plus and minus count the queries with weight 1 and -1, up to several.
	plus, minus int
	depth       int64
}

// several stands for two or more in a shape.
const several = 2

// Explain puts a conflict's inequality into words. The table has totalRows, or 0 if that is unknown.
func (f *Findings) Explain(c prove.Conflict, totalRows int64) string {
	var plusNames, minusNames []string
	for k, i := range c.Ranges {
		if c.Weights[k] > 0 {
			plusNames = append(plusNames, f.Queries[i].Name)
		} else {
			minusNames = append(minusNames, f.Queries[i].Name)
		}
	}
	share, _ := c.Excess.Float64()
	excess, more := words.Amount(share, totalRows), words.AmountMore(share, totalRows)
	plus, minus := words.List(plusNames), words.List(minusNames)

	var s shape // the zero shape is none of the common ones
	if !slices.ContainsFunc(c.Weights, func(w int64) bool { return w != 1 && w != -1 }) {
		s = shape{min(len(plusNames), several), min(len(minusNames), several), c.Depth}
	}
	switch {
	case s == shape{1, 0, 0}:
		return fmt.Sprintf("%s can match no row, but has %s", plus, excess)
	case s == shape{0, 1, -1}:
		return fmt.Sprintf("%s matches every row, but lacks %s", minus, excess)
	case s == shape{1, 1, 0} && f.Queries[c.Ranges[0]].cells == f.Queries[c.Ranges[1]].cells:
		return fmt.Sprintf("%s is the same query as %s but has %s", plus, minus, more)
	case s == shape{1, 1, 0}:
		return fmt.Sprintf("%s lies inside %s but has %s", plus, minus, more)
	case s == shape{several, 0, 1}:
		return fmt.Sprintf("%s share no row, but have %s than the table", plus, more)
	case s == shape{0, several, -1}:
		return fmt.Sprintf("%s cover the table, but together lack %s", minus, excess)
	case s == shape{1, several, 0}:
		return fmt.Sprintf("%s is covered by %s, but has %s than they have together", plus, minus, more)
	case s == shape{several, 1, 0}:
		return fmt.Sprintf("%s share no row and lie inside %s, but together have %s", plus, minus, more)
	case s == shape{several, 1, 1} && len(plusNames) == 2:
		return fmt.Sprintf("the rows that are in both %s lie inside %s, but must be %s than it has", plus, minus, more)
	case s == shape{several, several, 0}:
		return fmt.Sprintf("each row is in at least as many of %s as of %s, but the latter together have %s",
			minus, plus, more)
	case len(c.Ranges) > mostNamed:
		return fmt.Sprintf("%d queries disagree by at least %s in all", len(c.Ranges), excess)
	}
	return fmt.Sprintf("%s disagree by at least %s in all", words.List(slices.Concat(plusNames, minusNames)), excess)
}
