package harvest

// reason says why something was skipped, and the cure if there is one.
type reason string

const (
	notJSON    reason = "the plan is not JSON; set auto_explain.log_format = json, or use EXPLAIN (ANALYZE, FORMAT JSON)"
	brokenPlan reason = "the plan is cut off or damaged"
	noCounts   reason = "the plan has no row counts; set auto_explain.log_analyze = on, or use EXPLAIN (ANALYZE, FORMAT JSON)"

	neverExecuted reason = "the scan was never executed"
	otherScan     reason = "the scan is not a sequential, index or bitmap scan, and may read only a sample"
	partOfTable   reason = "the scan is one branch of a partitioned or inherited table, or of a UNION"
	repeated      reason = "the scan ran several times, and only the average is shown"
	roundedAway   reason = "a parallel scan rounded the count; --rounded says which of these to keep"

	underLimit   reason = "a LIMIT, min() or max() may have stopped the scan early"
	underJoin    reason = "a join may have stopped the scan early, or read rows twice"
	underSubplan reason = "a subquery such as EXISTS may have stopped the scan early"
	underWindow  reason = "a window's run condition may have stopped the scan early"
	underWrite   reason = "the statement changes a table"
	underUnknown reason = "the scan is below a node that is not known to read all of it"
	underCursor  reason = "a cursor or a function may have stopped the scan early"
	shortScan    reason = "a sequential scan saw fewer rows than the table has, so it stopped early"
	otherSize    reason = "the scan does not fit the table's size; check --total-rows"

	noCondition   reason = "the scan has no condition"
	notConstant   reason = "the condition has a parameter, a subquery or another table's column"
	partialIndex  reason = "an index scan may hide part of the query's condition, as a partial index does"
	namedIndex    reason = "--skip-index names the scan's index"
	ambiguousDate reason = "a date such as 01/03/2020 is ambiguous; pass --date-order dmy or mdy"
	badEncoding   reason = "the condition is in an unknown encoding; name it with --encoding"
	unsupported   reason = "the condition cannot be modelled, as with LIKE, a function or a narrowing cast"
)
