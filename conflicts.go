package selfit

import (
	"context"
	"io"
	"slices"
	"strconv"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/proof"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/prove"
	"github.com/selfit-dev/selfit/workload"
)

// Findings is the queries of a workload that cannot all be true.
type Findings struct {
	Conflicts []Conflict `json:"conflicts"`
	// Culprits has the likeliest first. Every conflict holds one.
	Culprits []Culprit `json:"culprits"`
	// Complete says that the queries other than the culprits are shown to agree. Without it there
	// may be further conflicts, even if none was found.
	Complete bool `json:"complete"`
	// Assumptions each complete "The conflicts assume that …". Allowed says which guesses they do
	// without, and each completes "This allows for …".
	Assumptions []string `json:"assumptions,omitempty"`
	Allowed     []string `json:"allowed,omitempty"`
	// TotalRows is the size of the table, or 0 if that is unknown.
	TotalRows int64 `json:"-"`
	Messages

	// cleaned is the workload without the culprits.
	cleaned *workload.File
}

// Conflict is a small set of queries that is proven to agree with no table.
type Conflict struct {
	// Lines has the lines of the queries, in order.
	Lines []int `json:"lines"`
	// Explanation is a sentence such as "line 3 lies inside line 2 but has 12 more rows".
	Explanation string `json:"explanation"`
	// Excess is by how much the labels disagree, as a share of the table. ExcessRows is the same
	// in rows, or 0 if the table's size is unknown.
	Excess     float64 `json:"excess"`
	ExcessRows float64 `json:"excess_rows,omitempty"`
	// Depth is the proof. For any row, the weights of the queries that it matches total at most
	// Depth. So must the selectivities times their weights, but the labels total more.
	Depth   int64   `json:"depth"`
	Queries []Query `json:"queries"`
}

// Query is a query that takes part in a conflict.
type Query struct {
	File string `json:"file"`
	// Line is 0 for an earlier size of a table that grew.
	Line        int     `json:"line"`
	Condition   string  `json:"condition"`
	Selectivity float64 `json:"selectivity"`
	// Weight is its weight in a conflict's proof, and 0 in a [Culprit].
	Weight int64 `json:"weight,omitempty"`
	// Name is what explanations call it, such as "line 3".
	Name string `json:"-"`
}

// Culprit is a query whose label is likely to be wrong. That is a guess, where a conflict is
// proven: any other query of its conflicts could be at fault instead.
type Culprit struct {
	Query
	// Estimate is the selectivity that the other queries suggest.
	Estimate float64 `json:"estimate"`
	// Conflicts has the positions of those that it was blamed for. Any two of them share no other
	// query, so a second is strong evidence.
	Conflicts []int `json:"conflicts"`
}

// Conflicts looks for small sets of queries that cannot all be true. Finding some is no error.
func (w *Workload) Conflicts(ctx context.Context, options ProofOptions) (*Findings, error) {
	if err := w.startProof(options); err != nil {
		return nil, err
	}
	found, err := proof.Conflicts(ctx, w.problem, proof.Options(options))
	if err != nil {
		return nil, err
	}
	f := &Findings{
		Conflicts:   []Conflict{}, // so that JSON has a list, and not null
		Culprits:    []Culprit{},
		Complete:    found.Complete,
		Assumptions: found.Assumptions,
		Allowed:     found.Allowed,
		TotalRows:   w.problem.TotalRows,
		Messages:    w.endCall(),
	}
	for _, c := range found.Conflicts {
		f.Conflicts = append(f.Conflicts, conflictOf(found, c, f.TotalRows))
	}
	var records []int
	for _, c := range found.Culprits {
		f.Culprits = append(f.Culprits, Culprit{queryOf(found.Queries[c.Range]), c.Estimate, c.Conflicts})
		if c.Range < w.problem.File.Len() { // an earlier size of the table has no record
			records = append(records, c.Range)
		}
	}
	f.cleaned = w.problem.File.Without(records)
	return f, nil
}

func queryOf(q proof.Query) Query {
	return Query{File: q.File, Line: q.Line, Condition: q.Condition, Selectivity: q.Selectivity, Name: q.Name}
}

func conflictOf(found *proof.Findings, proven prove.Conflict, totalRows int64) Conflict {
	c := Conflict{Lines: []int{}, Explanation: found.Explain(proven, totalRows), Depth: proven.Depth}
	c.Excess, _ = proven.Excess.Float64()
	c.ExcessRows = words.Rows(c.Excess, totalRows)
	for k, i := range proven.Ranges {
		q := queryOf(found.Queries[i])
		q.Weight = proven.Weights[k]
		c.Queries = append(c.Queries, q)
		if q.Line > 0 {
			c.Lines = append(c.Lines, q.Line)
		}
	}
	slices.Sort(c.Lines)
	c.Lines = slices.Compact(c.Lines)
	return c
}

// WriteWithoutCulprits writes the rest of the workload as CSV. It adds the table's size where no
// column has it, since a culprit may have been the total that told it.
func (f *Findings) WriteWithoutCulprits(w io.Writer) error {
	sizes := f.cleaned.Sizes()
	annotation := queries.Annotation{Cells: func(int) []string { return nil }}
	if !queries.Has(f.cleaned.Header(), "total_rows") && !slices.Contains(sizes, 0) {
		annotation.Columns = []string{"total_rows"}
		annotation.Cells = func(i int) []string { return []string{strconv.FormatInt(sizes[i], 10)} }
	}
	return annotation.Write(w, f.cleaned)
}
