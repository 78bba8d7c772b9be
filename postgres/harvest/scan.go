package harvest

import (
	"cmp"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/dates"
)

// scan is a reading of the table that its own plan gives no cause to doubt. The
// rest of the log still may.
type scan struct {
	kind
	line, process int
	where         string
	rows          count
	// total is the table's size. At first only a sequential scan has it.
	total count
	// estimate is the planner's, or 0.
	estimate float64
}

// kind is the part of a scan that many have in common.
type kind struct {
	file     string
	analysis *analysis
	// unusable is why the scan only tells the table's size.
	unusable   reason
	sequential bool
	// drained says that the plan proves that the scan was read to its end. Failing that,
	// stopped is a particular reason to doubt it, such as a LIMIT, if there is one.
	drained bool
	stopped reason
	// schema is empty if neither the plan nor the query shows it.
	schema string
	// parts counts the relations that were read, and pruned is why the count may be
	// too low if the table has more. whole says that it had no more.
	parts  int
	pruned reason
	whole  bool
	// extra says that this is a second count from one node.
	extra          bool
	uncheckedIndex string
}

func (s *scan) place() place { return place{s.file, s.line} }

// unanalyzed is the analysis of a condition that could not be read.
var unanalyzed = &analysis{}

// readScan makes a scan of a reading. One that is skipped tells nothing, not even the table's size.
func (c *collector) readScan(r reading) (s scan, skip reason) {
	s = scan{
		kind:    kind{sequential: true, drained: true, parts: len(r.parts), analysis: unanalyzed},
		process: r.process,
	}
	s.schema, skip = c.target.schemaOf(r)
	if skip != "" {
		return s, skip
	}
	c.noteParts(r, s.schema)
	for _, part := range r.parts {
		if skip := s.addPart(part); skip != "" {
			return s, skip
		}
	}
	if skip := c.target.checkBranches(r); skip != "" {
		return s, cmp.Or(s.stopped, skip)
	}
	if !s.drained && r.statement.cursor { // it may even have gone backwards
		return s, underCursor
	}
	if !s.drained && r.nested {
		s.stopped = cmp.Or(s.stopped, underCursor)
	}
	s.unusable = c.readCondition(r, &s)
	s.pruned = c.target.checkParts(r, s.analysis)
	s.whole = s.unusable == noCondition && s.pruned == "" && r.direct && r.statement.showsWholeQuery(s.analysis)
	if s.unusable == "" && !c.options.Rounded.keeps(s.rows) {
		s.unusable = roundedAway
	}
	return s, ""
}

// addPart adds a leaf's counts to the scan's, or says why they are of no use.
func (s *scan) addPart(part leaf) reason {
	if !part.isPlainScan() {
		return otherScan
	}
	gave, saw, skip := rowsOf(part.node, part.at)
	if skip != "" {
		return skip
	}
	s.rows = s.rows.plus(gave)
	s.total = s.total.plus(saw)
	s.estimate += part.estimate()
	s.stopped = cmp.Or(s.stopped, part.at.stop)
	s.sequential = s.sequential && part.Type == "Seq Scan"
	s.drained = s.drained && part.at.drained
	return ""
}

func (c *collector) writer(r reading) conditionWriter {
	return conditionWriter{outline: r.outline, types: c.parameters, order: dates.Order(c.options.DateOrder)}
}

// readCondition gives a scan the whole condition that its rows had to meet, or says why it cannot.
func (c *collector) readCondition(r reading, s *scan) reason {
	// The parts of a table all apply the query's condition. If one is known to show
	// all of it, the others need not.
	var doubt reason
	for i, part := range r.parts {
		where, incomplete, skip := c.conditionOf(r, part, s)
		switch {
		case skip != "":
			return skip
		case len(r.parts) > 1 && r.direct && r.statement.holdsForAllParts(c.analyze(where)):
			s.where = where
			return c.checkMeaning(r, s)
		case i == 0:
			s.where = where
		case !sameConjuncts(s.where, where):
			doubt = cmp.Or(doubt, differentParts)
		}
		doubt = cmp.Or(incomplete, doubt)
	}
	if doubt != "" {
		return doubt
	}
	return c.checkMeaning(r, s)
}

// conditionOf returns the condition of one leaf, and why there may be more to it.
// An index scan does not show the predicate of a partial index, as a bitmap scan does.
func (c *collector) conditionOf(r reading, part leaf, s *scan) (where string, incomplete, skip reason) {
	where, skip = c.writer(r).join(part.shownAlias(), part.IndexCond, part.RecheckCond, part.Filter)
	if skip == "" && r.Parameters != "" {
		c.parameters.learn(r.Query, part.node, c.analyze(where))
	}
	if skip != "" || !part.usesIndex() {
		return where, "", skip
	}
	if skip := c.refusesIndex(part); skip != "" {
		return "", "", skip
	}
	switch predicate, known := c.target.predicateOf(part.node); {
	case known:
		return and(where, predicate), "", ""
	case r.direct && r.statement.showsWholeQuery(c.analyze(where)):
		return where, "", ""
	case c.target.catalog != nil:
		return where, staleCatalog, ""
	case r.Query == "" && part.IndexCond != "":
		s.uncheckedIndex = part.Index
		return where, "", ""
	case r.direct && r.statement.simple:
		return where, partialIndex, ""
	}
	return where, unprovenIndex, ""
}

// checkMeaning says why a scan's condition may mean something else outside its query.
func (c *collector) checkMeaning(r reading, s *scan) reason {
	s.analysis = c.analyze(s.where)
	if s.where == "" {
		return noCondition
	}
	if skip := c.target.checkNames(r); skip != "" {
		return skip
	}
	if s.analysis.unstable {
		return notOfOneRow
	}
	if c.target.hidesCollation(r, s.where, s.analysis.textCasts) {
		return hiddenCollation
	}
	if slices.ContainsFunc(s.analysis.textCasts, c.target.printsBySettings) {
		return sessionStyle
	}
	if skip := c.target.checkSettings(s.analysis.settings); skip != "" {
		return skip
	}
	if r.direct {
		c.zones.learn(s.analysis.times, r.statement)
	}
	c.zones.note(s.analysis.times, r.statement)
	return ""
}

func (r Rounded) keeps(rows count) bool {
	withinOnePercent := 100*rows.margin <= rows.value-rows.margin
	return rows.margin == 0 || r == KeepAll || r == KeepLarge && withinOnePercent
}
