package harvest

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/pgsql"
)

// collector gathers the scans of one table.
type collector struct {
	*common
	target *target

	scans   store
	skipped tally

	zones      zones
	parameters *parameterTypes
	// parts has a key for each schema in which the table's name was found, and "" if it was
	// found without one. If there is no catalog, the values are the relations that hold its rows.
	parts map[string]nameSet
	// seenName and seenSchema are the table's, if plans show them.
	seenName, seenSchema string
	// sawWhole says that a scan has shown the size of all the parts together.
	sawWhole bool
}

// common is what the collectors of a log share.
type common struct {
	options  Options
	sessions sessions
	// kept counts the scans of all the tables, and held the bytes that they take.
	kept, held int

	statements memo[statement]
	analyses   memo[analysis]
	names      memo[string]
	trees      memo[bool]
}

func newCollector(shared *common, t *target) *collector {
	return &collector{
		common:     shared,
		target:     t,
		skipped:    make(tally),
		zones:      newZones(t.catalog),
		parameters: newParameterTypes(t.catalog),
		parts:      make(map[string]nameSet),
	}
}

// collect reports whether the plan reads the table.
func (c *collector) collect(o *outline, at place) (found bool, err error) {
	readings := c.target.readings(o)
	for _, r := range readings {
		if err := c.noteName(r.parts[0].node, at); err != nil {
			return true, err
		}
		s, skip := c.readScan(r)
		if skip != "" {
			c.skipped.add(skip, at)
			continue
		}
		s.file, s.line = at.file, at.line
		c.keep(s)
		if extra, proven := c.indexCount(r, s); proven {
			c.keep(extra)
		}
	}
	return len(readings) > 0, nil
}

func (c *collector) keep(s scan) {
	c.kept++
	c.held += c.scans.add(s)
	c.sawWhole = c.sawWhole || s.whole && s.sequential
}

// noteParts learns from a reading, usable or not, which relations hold the table's rows.
func (c *collector) noteParts(r reading, schema string) {
	if c.parts[schema] == nil {
		c.parts[schema] = make(nameSet)
	}
	for _, l := range slices.Concat(r.parts, r.strangers) {
		if !c.parts[schema][l.Relation] && c.target.catalog == nil {
			c.parts[schema][strings.Clone(l.Relation)] = true
			c.held += kindBytes
		}
	}
}

// noteName refuses a log in which the plans show that two tables answer to the name.
func (c *collector) noteName(first *node, at place) error {
	if !c.target.isNamed(first.Relation) || c.target.catalog != nil {
		return nil
	}
	if c.seenName != "" && first.Relation != c.seenName {
		const format = "there are the tables %s and %s; " +
			"write --table '%s' for the one with capitals, or the name in lower case"
		quoted := pgsql.QuoteName(pgsql.NameAsTyped(c.target.name))
		return lines.Faultf(at.line, format, lines.Excerpt(c.seenName), lines.Excerpt(first.Relation), quoted)
	}
	c.seenName = first.Relation
	if first.Schema == "" {
		return nil
	}
	if c.seenSchema != "" && first.Schema != c.seenSchema {
		return lines.Faultf(at.line, "the schemas %s and %s both have the table; write --table SCHEMA.TABLE",
			lines.Excerpt(c.seenSchema), lines.Excerpt(first.Schema))
	}
	c.seenSchema = first.Schema
	return nil
}

// eachUsable visits the scans that can be queries, and adds the others to a tally. If
// nothing tells the table's size, it has the fallback, or else there is an error.
//
// A scan depends on those after it too, so this passes over them three times: for the
// sizes that the table is proven to have had, for the scans that finished, and to visit them.
func (c *collector) eachUsable(
	ctx context.Context, fallback int64, skipped tally, visit func(scan) error,
) (tableSize, error) {
	skipped.addAll(c.skipped)
	sizes := newSizes(c.options.TotalRows)
	for s := range c.review(ctx, nil) {
		sizes.noteProof(s)
	}

	templates := newTemplates()
	for s := range c.review(ctx, nil) {
		if sizes.checkFinished(&s) == "" {
			sizes.noteFinished(s)
			templates.note(s)
		}
	}
	source, err := sizes.start(fallback, len(templates.examples) > 0)
	if err == nil {
		err = templates.askFamily(ctx, c.family())
	}

	// After an error nothing is visited, but the tally still gets what is known.
	for s := range c.review(ctx, skipped) {
		skip := sizes.checkFinished(&s)
		if skip == "" && err != nil {
			continue
		}
		if skip == "" {
			skip = sizes.assign(&s)
		}
		if skip == "" {
			skip = templates.check(s, skipped)
		}
		if skip != "" {
			skipped.addScan(skip, s)
		} else if err := visit(s); err != nil {
			return tableSize{}, err
		}
	}
	return tableSize{sizes.current, source}, cmp.Or(ctx.Err(), err)
}

// family returns the family that will read the table's conditions. Its Read is nil if there is none.
func (c *collector) family() core.Kind {
	if c.options.FamilyFor != nil {
		return c.options.FamilyFor(c.target.catalog)
	}
	return c.options.Family
}
