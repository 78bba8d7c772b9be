package postgres

import (
	"context"
	"io"
	"strconv"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/postgres/harvest"
	"github.com/selfit-dev/selfit/ranges/sql"
	"github.com/selfit-dev/selfit/workload"
)

// HarvestOptions says what to harvest, and how the workload will be fitted.
type HarvestOptions struct {
	harvest.Options
	// OrderText says that the fit will compare text by its bytes, as [core.ReadOptions.OrderText]
	// does. Conditions such as name < 'm' are then kept.
	OrderText bool
}

// NewHarvester returns a harvester that skips the conditions that a fit would refuse, given the
// same catalog. That is what sets it apart from [harvest.New]. If the options have a Family,
// that one judges the conditions in place of sql.
//
// Give it logs with [harvest.Harvester.Read], and then call [WriteWorkload].
func NewHarvester(options HarvestOptions) *harvest.Harvester {
	if options.Family.Read == nil && options.FamilyFor == nil {
		options.FamilyFor = func(facts *catalog.Table) core.Kind {
			return sqlAsInFit(KnownColumns(facts), options.OrderText)
		}
	}
	return harvest.New(options.Options)
}

// sqlAsInFit returns the family sql, set up as a fit sets it up.
func sqlAsInFit(known core.Space, orderText bool) core.Kind {
	kind := sql.Kind()
	read := kind.Read
	kind.Read = func(ctx context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
		options.Known = known
		options.OrderText = orderText
		options.MaxDerived = sql.DefaultMaxDerived
		return read(ctx, records, options)
	}
	return kind
}

// WriteWorkload writes a harvester's queries as a workload: CSV with the columns where, rows and
// total_rows, of which a workload of joins lacks the last. It returns their number, and an account
// of what was skipped, whose Queries are nil.
//
// Having no query is an error. That and any other fault of the logs are found before anything
// is written. The number is then 0, and the result still says what was skipped.
func WriteWorkload(
	ctx context.Context, w io.Writer, h *harvest.Harvester,
) (queries int, result harvest.Result, err error) {
	out := workload.NewWriter(w)
	result, err = h.Stream(ctx, func(q harvest.Query) error {
		queries++
		row := []string{q.Where, strconv.FormatInt(q.Rows, 10)}
		if q.TotalRows > 0 {
			row = append(row, strconv.FormatInt(q.TotalRows, 10))
		}
		if queries == 1 {
			if err := out.Write([]string{"where", "rows", "total_rows"}[:len(row)]); err != nil {
				return err
			}
		}
		return out.Write(row)
	})
	if err != nil {
		return queries, result, err
	}
	return queries, result, out.Flush()
}
