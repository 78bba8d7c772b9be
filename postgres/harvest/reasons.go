package harvest

import "strings"

// reason says why something was skipped, and the cure if there is one.
type reason string

// The plan.
const (
	otherFormat reason = "the plan is in YAML or XML; set auto_explain.log_format to json or text"
	brokenPlan  reason = "the plan is cut off or damaged"
	noCounts    reason = "the plan has no row counts; set auto_explain.log_analyze = on, or use EXPLAIN ANALYZE"
)

// The count.
const (
	neverExecuted reason = "the scan was never executed"
	otherScan     reason = "the scan is not a sequential, index or bitmap scan, and may read only a sample"
	nearestFirst  reason = "the index scan is in order of distance, and such an index may leave rows out"
	repeated      reason = "the scan ran several times, and only the average is shown"
	roundedAway   reason = "a parallel scan rounded the count; --rounded says which of these to keep"

	underLimit    reason = "a LIMIT, min() or max() may have stopped the scan early"
	underJoin     reason = "a join may have stopped the scan early, or read rows twice"
	underSubplan  reason = "a subquery such as EXISTS may have stopped the scan early"
	underWindow   reason = "a window's run condition may have stopped the scan early"
	underWrite    reason = "the statement changes a table"
	underUnknown  reason = "the scan is below a node that is not known to read all of it"
	underCursor   reason = "a cursor or a function may have stopped the scan early"
	underFunction reason = "the session calls functions, one of which may have run the statement and stopped it early"
	underClient   reason = "the client may have stopped fetching, as --partial-fetches says"
	shortScan     reason = "a sequential scan saw fewer rows than another, so it stopped early or the table's size changed"
	emptyTable    reason = "the table was empty"
	otherSize     reason = "the scan does not fit the table's size; check --total-rows"
)

// The table.
const (
	partOfTable      reason = "the scan may read only a part of a partitioned or inherited table"
	prunedInJoin     reason = "the scan reads only some partitions, and a join may have ruled out the others"
	unknownBranch    reason = "the scan is one branch of a partitioned or inherited table, or of a UNION; pass --catalog"
	onlyParent       reason = "ONLY leaves out the table's children, if it has any; pass --catalog"
	differentParts   reason = "the table's partitions show different conditions"
	severalReadings  reason = "a UNION or a join mixes several scans of the table's partitions"
	simplifiedInPart reason = "the scan reads only some partitions, whose NOT NULL may hide a test for NULL"
	staleCatalog     reason = "the catalog lacks the scan's index or partition; run selfit catalog again"
	otherSchema      reason = "the query names a table or view in another schema; " +
		"to harvest that one, write --table SCHEMA.TABLE"
	unknownSchema reason = "several schemas have the table's name, and the plan does not show which; " +
		"set auto_explain.log_verbose = on"
)

// The condition.
const (
	noCondition  reason = "the scan has no condition"
	hasParameter reason = "the log lacks a parameter's value; " +
		"set plan_cache_mode = force_custom_plan, or from version 16 auto_explain.log_parameter_max_length = -1"
	cutParameter     reason = "a parameter's value may be cut short; set auto_explain.log_parameter_max_length = -1"
	untypedParameter reason = "a parameter's type is unknown, and may change the count; " +
		"set plan_cache_mode = force_custom_plan"
	hasSubquery   reason = "the condition has a subquery, or the result of one"
	hasOtherTable reason = "the condition has another table's column"
	notOfOneRow   reason = "the condition calls a function that may depend on the time, the session or other rows"
	ownOperator   reason = "the condition has an operator from another schema"
	ambiguousDate reason = "a date such as 01/03/2020 is ambiguous; pass --date-order dmy or mdy"
	badEncoding   reason = "the condition is in an unknown encoding; name it with --encoding"
	unescaped     reason = "a constant has a line break or a control character, which only JSON plans keep exactly"
	tooLong       reason = "the condition is too long for a workload's row"

	partialIndex reason = "an index scan does not show all of the query's condition as it was written, " +
		"so the index may be partial; pass --catalog"
	unprovenIndex reason = "an index scan in a join, a view or a subquery may hide the condition of a partial index; " +
		"pass --catalog"
	patternBounds reason = "an index scan shows a pattern as bounds, " +
		"which the column's own collation may order differently"
	namedIndex reason = "--skip-index names the scan's index"

	unparsedQuery   reason = "the query's text cannot be parsed, so its names cannot be resolved"
	renamedColumns  reason = "an alias in the query renames the table's columns"
	aliasInView     reason = "a view or a function gives the table an alias, which may rename its columns; pass --catalog"
	disguisingView  reason = "the query reads a view that renames or collates columns"
	hiddenCollation reason = "a COLLATE clause or a join may have changed how text is compared, which no plan shows"
	sessionZone     reason = "the count depends on the session's time zone, " +
		"since a timestamptz meets a date or a timestamp"
	sessionStyle   reason = "the condition casts a column to text, in a style that depends on the session"
	sessionSetting reason = "the condition calls a function whose result depends on the session's settings"
	possibleStyle  reason = "a function prints a column of unknown type, perhaps in the session's style; pass --catalog"
	possibleZone   reason = "the count may depend on the session's time zone, since the column's type is unknown; " +
		"pass --catalog"

	unsupported reason = "the condition cannot be modelled"
)

// A join.
const (
	otherJoin     reason = "the join is an outer, a semi- or an anti-join, or takes the rows of one"
	notOfTables   reason = "the join takes rows that are not a table's, such as grouped, distinct or limited ones"
	notEquality   reason = "the join has a condition across tables that is not an equality of two columns"
	outsideValue  reason = "the join's condition has a column of a table outside it"
	notTree       reason = "the join has a cycle, joins two tables by several columns, or leaves one unjoined"
	crossJoin     reason = "no equality joins the tables, as when the query sets their key to a constant"
	unlikeKeys    reason = "the join compares columns of different types"
	untypedKey    reason = "the join casts a column to text, which may change what is equal; pass --catalog"
	uncataloged   reason = "the join reads a table without a catalog; pass --catalog for each table"
	partsInJoin   reason = "the join reads a UNION, or partitions that cannot be traced to one mention of their table"
	tooManyTables reason = "the join has too many tables"
	systemTable   reason = "the table is one of PostgreSQL's own"
)

// ofJoin words a doubt about a scan's count for a join's.
func (r reason) ofJoin() reason {
	switch {
	case r == underJoin:
		return "a join above it may have stopped the join early, or read rows twice"
	case strings.Contains(string(r), "the scan"):
		return reason(strings.Replace(string(r), "the scan", "the join", 1))
	}
	return r.inJoin()
}

// inJoin tells the loss of a join from that of a scan for the same reason.
func (r reason) inJoin() reason { return "in a join, " + r }
