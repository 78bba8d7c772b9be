package harvest

// position is what the nodes above say about how a node was run.
type position struct {
	// stop is why it may not have been read to its end, if there is a reason.
	stop reason
	// drained says that a node above reads all of it, whatever the client does.
	drained bool
	// writes says that the statement changes a table.
	writes bool
	// gather is the nearest Gather above, and sameRows says whether that returned
	// just the node's rows, all of them.
	gather   *node
	sameRows bool
	// appendedBy is the topmost Append that takes the node's rows as one branch.
	appendedBy *node
	// inSubplan says that the node belongs to a subquery that is planned apart.
	inSubplan bool
}

// rootPosition is that of a plan's top node. EXPLAIN fetches all the rows, and so
// has a client that got none.
func (p *plan) rootPosition() position {
	return position{drained: !p.logged || p.Root.Rows != nil && p.Root.Rows.value == 0}
}

// walk visits every node with its position.
func walk(n *node, at position, visit func(*node, position)) {
	visit(n, at)
	for _, child := range n.Children {
		walk(child, at.below(n, child), visit)
	}
}

// below returns the position of a node's child. A node that is not listed here is
// taken to stop early.
func (at position) below(parent, child *node) position {
	keepsRows := at.sameRows && parent.Type == "Sort"
	at.sameRows = false
	if child.Relationship == "InitPlan" || child.Relationship == "SubPlan" {
		at.appendedBy = nil
		at.inSubplan = true
		return at.stopped(underSubplan)
	}
	if at.appendedBy == nil && (parent.Type == "Append" || parent.Type == "Merge Append") {
		at.appendedBy = parent
	}
	switch parent.Type {
	case "Sort", "Hash":
		at = at.readToEnd()
		at.sameRows = keepsRows
	case "Aggregate":
		if parent.Strategy == "Plain" || parent.Strategy == "Hashed" {
			return at.readToEnd()
		}
	case "Gather", "Gather Merge":
		at.gather = parent
		at.sameRows = at.stop == "" && parent.Filter == ""
	case "Append", "Merge Append", "Group", "Incremental Sort", "LockRows", "Materialize",
		"ProjectSet", "Result", "Subquery Scan", "Unique":
		// These read as far as they are read themselves.
	case "WindowAgg":
		if parent.RunCondition != "" {
			return at.stopped(underWindow)
		}
	case "Nested Loop":
		if child.Relationship != "Outer" {
			return at.stopped(underJoin)
		}
	case "Hash Join":
		if child.Relationship == "Outer" && !hasHashedRows(parent) {
			return at.stopped(underJoin)
		}
	case "Merge Join":
		return at.stopped(underJoin)
	case "Limit":
		// A Limit that gave no rows has read all its input. One in a subplan is still refused,
		// since the planner makes such a one of min(x), and adds a condition of its own.
		if parent.Rows != nil && parent.Rows.value == 0 && parent.Loops == 1 && !at.inSubplan {
			return at.readToEnd()
		}
		if !parent.unreached {
			return at.stopped(underLimit)
		}
	case "ModifyTable":
		at.writes = true
	default:
		return at.stopped(underUnknown)
	}
	return at
}

func (at position) readToEnd() position {
	at.stop, at.drained = "", true
	return at
}

func (at position) stopped(why reason) position {
	at.stop, at.drained = why, false
	return at
}

// hasHashedRows reports whether a hash join had any reason to read its outer side.
func hasHashedRows(join *node) bool {
	for _, child := range join.Children {
		if child.Relationship == "Inner" {
			return child.Rows != nil && child.Rows.value > 0
		}
	}
	return false
}

// rowsOf returns how many rows a scan gave, and how many it looked at.
func rowsOf(scan *node, at position) (gave, saw count, skip reason) {
	const mostWorkers = 1024 // PostgreSQL's own limit
	processes := int64(1)
	if at.gather != nil {
		processes += min(at.gather.Workers, mostWorkers)
	}
	switch {
	case scan.Rows == nil:
		return gave, saw, noCounts
	case scan.Loops <= 0:
		return gave, saw, neverExecuted
	case at.writes:
		return gave, saw, underWrite
	case at.stop != "" && (scan.Type != "Seq Scan" || scan.Loops > 1):
		// A sequential scan that ran once is let through, as it may prove to have seen every row.
		return gave, saw, at.stop
	case scan.Loops > processes, at.gather != nil && at.gather.Loops != 1:
		return gave, saw, repeated
	case scan.ParallelAware && at.gather == nil: // one worker's share of a plan
		return gave, saw, underUnknown
	}
	// Processes share a parallel-aware scan, and each runs the whole of any other.
	shares := int64(1)
	if scan.ParallelAware {
		shares = scan.Loops
	}
	gave, removed := scan.Rows.times(shares), scan.Removed.times(shares)
	// A Gather that passed on just these rows shows their number without rounding.
	if at.sameRows && scan.ParallelAware && at.gather.Rows != nil {
		if exact := at.gather.Rows.times(1); exact.agrees(gave) {
			gave = exact
		}
	}
	return gave, gave.plus(removed), ""
}
