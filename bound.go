package selfit

import (
	"context"
	"io"
	"math/big"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/problem"
	"github.com/selfit-dev/selfit/internal/root/proof"
	"github.com/selfit-dev/selfit/internal/root/queries"
)

// ProofOptions steers the proofs of bounds and conflicts. The zero value is a good default.
type ProofOptions struct {
	// Tolerance is how far each label may be off, as a share of the table such as new(0.001).
	// If it is nil, a count is exact, and a selectivity is good to half its last digit.
	Tolerance *float64
	// Effort multiplies the limits on work, and 0 means 1. Less may loosen a result, but never
	// makes it false.
	Effort float64
}

// startProof starts a call that proves something about the workload.
func (w *Workload) startProof(options ProofOptions) error {
	w.startCall()
	if w.problem == nil {
		return message.WrongCallf("statistics alone prove nothing; give a workload")
	}
	if t := options.Tolerance; t != nil && !(0 <= *t && *t <= 1) {
		return message.WrongCallf("the tolerance is %v; give a share of the table from 0 to 1, such as 0.001", *t)
	}
	return nil
}

// Bound holds a query's selectivity in every table that agrees with a workload.
type Bound struct {
	Least, Most *big.Rat
	// LeastRows and MostRows are the same in whole rows. They are 0 if the table's size is unknown.
	LeastRows, MostRows int64
	// Tight says that the two ends are also shown to be the best possible. If not, more effort may
	// narrow them.
	Tight bool
}

// Bounds is what a workload proves about new queries.
type Bounds struct {
	// Queries has one entry for each query that was not skipped, in order.
	Queries []Bound
	// Skipped lists the positions in the file, from 0, of the queries that were skipped.
	Skipped []int
	// TotalRows is the size of the table, or 0 if that is unknown.
	TotalRows int64
	// Assumptions each complete "The bounds assume that …". Allowed says which guesses they do
	// without, and each completes "The bounds allow for …".
	Assumptions, Allowed []string
	Messages

	text queries.Rows
}

// Bound proves the least and the most selectivity that one condition can have. It needs no model.
// If no table agrees with the workload, its error matches
// [github.com/selfit-dev/selfit/prove.ErrContradictory].
func (w *Workload) Bound(ctx context.Context, options ProofOptions, condition string) (*Bounds, error) {
	if err := w.startProof(options); err != nil {
		return nil, err
	}
	return w.bound(ctx, options, &problem.NewQueries{Condition: condition})
}

// BoundFile is [Workload.Bound] for a file of queries, which is read with the workload's options.
func (w *Workload) BoundFile(ctx context.Context, options ProofOptions, file File) (*Bounds, error) {
	if err := w.startProof(options); err != nil {
		return nil, err
	}
	records, err := w.reader.ReadFile(ctx, file.input())
	if err != nil {
		return nil, err
	}
	return w.bound(ctx, options, &problem.NewQueries{File: records})
}

func (w *Workload) bound(ctx context.Context, options ProofOptions, q *problem.NewQueries) (*Bounds, error) {
	p, err := w.problem.WithQueries(ctx, q)
	if err != nil {
		return nil, err
	}
	proven, premises, err := proof.Bound(ctx, p, proof.Options(options))
	if err != nil {
		return nil, err
	}
	b := &Bounds{
		Skipped:     q.Skipped,
		TotalRows:   p.TotalRows,
		Assumptions: premises.Assumptions,
		Allowed:     premises.Allowed,
		Messages:    w.endCall(),
		text:        oneCondition(q.Condition),
	}
	if q.File != nil {
		b.text = q.File
	}
	for _, ends := range proven {
		bound := Bound{Least: ends.Least, Most: ends.Most, Tight: ends.Tight}
		// A count is whole, so from 2.5 to 7.5 rows means from 3 to 7.
		bound.LeastRows, bound.MostRows = ceilTimes(ends.Least, b.TotalRows), floorTimes(ends.Most, b.TotalRows)
		if p.Rescaled() || bound.LeastRows > bound.MostRows {
			// A share that is carried to another size need not be whole rows: a third of 400 is 133 to 134.
			bound.LeastRows, bound.MostRows = floorTimes(ends.Least, b.TotalRows), ceilTimes(ends.Most, b.TotalRows)
		}
		b.Queries = append(b.Queries, bound)
	}
	return b, nil
}

// floorTimes returns a selectivity times a scale, rounded down.
func floorTimes(x *big.Rat, scale int64) int64 {
	product := new(big.Int).Mul(x.Num(), big.NewInt(scale))
	return product.Div(product, x.Denom()).Int64() // the divisor is positive, so Div rounds down
}

// ceilTimes returns a selectivity times a scale, rounded up.
func ceilTimes(x *big.Rat, scale int64) int64 { return -floorTimes(x, -scale) }

// Decimals writes the two ends to twelve decimals, rounded outwards so that they stay true.
func (b Bound) Decimals() (least, most string) {
	const decimals, scale = 12, 1e12
	write := func(scaled int64) string {
		text := big.NewRat(scaled, scale).FloatString(decimals)
		return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return write(floorTimes(b.Least, scale)), write(ceilTimes(b.Most, scale))
}

// WriteCSV writes the queries again with the columns least, most and tight, in place of any
// earlier ones, and with least_rows and most_rows if the table's size is known. The cells of a
// skipped query are empty.
func (b *Bounds) WriteCSV(w io.Writer) error {
	all := []string{"least", "most", "tight", "least_rows", "most_rows"}
	columns := all
	if b.TotalRows == 0 {
		columns = all[:3]
	}
	cells := func(i int) []string {
		bound := b.Queries[i]
		least, most := bound.Decimals()
		leastRows, mostRows := strconv.FormatInt(bound.LeastRows, 10), strconv.FormatInt(bound.MostRows, 10)
		return []string{least, most, strconv.FormatBool(bound.Tight), leastRows, mostRows}[:len(columns)]
	}
	stale := queries.Positions(b.text.Header(), all...)
	return queries.Annotation{Columns: columns, Stale: stale, Skipped: b.Skipped, Cells: cells}.Write(w, b.text)
}

// oneCondition is a lone condition, as the rows of a file would have it.
type oneCondition string

func (c oneCondition) Header() []string                       { return []string{family.ConditionColumn} }
func (c oneCondition) Len() int                               { return 1 }
func (c oneCondition) AppendRow(dst []string, _ int) []string { return append(dst, string(c)) }
