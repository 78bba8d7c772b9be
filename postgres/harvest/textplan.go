package harvest

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// EXPLAIN's text format has a line for each node, and below it one for each of the
// node's properties. A child's line starts with an arrow, further to the right.
//
//	Aggregate  (cost=20.00..20.01 rows=1 width=8) (actual rows=1 loops=1)
//	  ->  Seq Scan on crate c  (cost=0.00..19.50 rows=200 width=0) (actual rows=200 loops=1)
//	        Filter: (kg < 10)
//	        Rows Removed by Filter: 800

const (
	queryLabel      = "Query Text: "
	parametersLabel = "Query Parameters: "
)

// decodeText reads a plan in the text format into the tree that JSON gives.
func decodeText(text string) (*plan, reason) {
	rows := strings.Split(text, "\n")
	p := &plan{}
	top := 0
	if strings.HasPrefix(text, queryLabel) {
		// If two rows look like the top node, one is in the query's own text, and nothing says which.
		isTop := func(row string) bool { return indentOfRow(row) == 0 && isNodeRow(row) }
		top = slices.IndexFunc(rows[1:], isTop) + 1
		if top == 0 || slices.ContainsFunc(rows[top+1:], isTop) {
			return nil, brokenPlan
		}
		p.Query = strings.TrimPrefix(strings.Join(rows[:top], "\n"), queryLabel)
		if at := strings.LastIndex(p.Query, "\n"+parametersLabel); at >= 0 {
			p.Query, p.Parameters = p.Query[:at], p.Query[at+1+len(parametersLabel):]
		}
	}
	p.Root = readTree(rows[top:])
	if p.Root == nil {
		return nil, brokenPlan
	}
	for _, row := range rows[top:] {
		if _, path, found := strings.Cut(row, "search_path = '"); found && strings.HasPrefix(row, "Settings: ") {
			p.SearchPath, _, _ = strings.Cut(path, "'")
		}
	}
	return p, ""
}

// treeBuilder holds the path from the top node to the latest.
type treeBuilder struct {
	path    []*node
	columns []int // where each node of the path starts
	// label is a line such as "InitPlan 1", which introduces the next node.
	label       string
	labelColumn int
}

// readTree returns nil for a tree that is damaged.
func readTree(rows []string) *node {
	root := readNodeRow(rows[0])
	if root == nil {
		return nil
	}
	b := treeBuilder{path: []*node{root}, columns: []int{-1}}
	for i := 1; i < len(rows); i++ {
		column := indentOfRow(rows[i])
		if column == 0 && rows[i] != "" { // the totals after the tree
			break
		}
		row, further, closed := joinQuoted(rows[i:])
		i += further
		if !closed || !b.add(row[column:], column) {
			return nil
		}
	}
	if b.label != "" || !isWhole(root) {
		return nil
	}
	return root
}

// joinQuoted returns the first row, joined with so many further ones as it takes to close its
// quotes. A line break inside quotes is part of a constant or a name.
func joinQuoted(rows []string) (row string, further int, closed bool) {
	if hasBareNames(strings.TrimLeft(rows[0], " ")) {
		return rows[0], 0, true
	}
	var quote byte
	for i, row := range rows {
		quote = openQuote(row, quote)
		if quote == 0 {
			return strings.Join(rows[:i+1], "\n"), i, true
		}
	}
	return "", 0, false
}

// hasBareNames reports whether a row prints names without their quotes.
func hasBareNames(row string) bool {
	return isSubplanLabel(row) ||
		strings.HasPrefix(row, "Replaces: ") ||
		strings.HasPrefix(row, "Conflict Arbiter Indexes: ")
}

func isSubplanLabel(row string) bool {
	return strings.HasPrefix(row, "InitPlan") || strings.HasPrefix(row, "SubPlan") || strings.HasPrefix(row, "CTE ")
}

func (b *treeBuilder) add(row string, column int) bool {
	if heading, isNode := strings.CutPrefix(row, "->"); isNode {
		return b.addChild(readNodeRow(strings.TrimLeft(heading, " ")), column)
	}
	if isSubplanLabel(row) {
		b.label, b.labelColumn = row, column
		return true
	}
	key, value, _ := strings.Cut(row, ": ")
	return b.path[len(b.path)-1].set(key, value)
}

func (b *treeBuilder) addChild(child *node, column int) bool {
	if child == nil || len(b.path) > maxPlanDepth {
		return false
	}
	if b.label != "" {
		column = b.labelColumn
	}
	// The parent is the latest node that starts further to the left.
	depth := len(b.path)
	for b.columns[depth-1] >= column {
		depth--
	}
	parent := b.path[depth-1]
	switch {
	case b.label != "":
		child.SubplanName = b.label
		b.label = ""
		child.Relationship = "InitPlan"
		if strings.HasPrefix(child.SubplanName, "SubPlan") {
			child.Relationship = "SubPlan"
		}
	case parent.hasMembers():
		child.Relationship = "Member"
	case slices.ContainsFunc(parent.Children, func(n *node) bool { return n.Relationship == "Outer" }):
		child.Relationship = "Inner"
	default:
		child.Relationship = "Outer"
	}
	parent.Children = append(parent.Children, child)
	b.path = append(b.path[:depth], child)
	b.columns = append(b.columns[:depth], column)
	return true
}

// hasMembers reports whether a node takes any number of inputs, not an outer and an inner one.
func (n *node) hasMembers() bool {
	return slices.Contains([]string{"Append", "Merge Append", "BitmapAnd", "BitmapOr", "Custom Scan"}, n.Type)
}

// isWhole reports whether each node has the children that it must have. Unlike
// JSON, text shows in no other way that lines or indentation were lost.
func isWhole(n *node) bool {
	inputs, rows := 0, 0.0
	for _, child := range n.Children {
		if !isWhole(child) {
			return false
		}
		if child.SubplanName != "" {
			continue
		}
		inputs++
		if child.Rows != nil {
			rows += child.Rows.value * float64(child.Loops)
		}
	}
	switch {
	case n.Type == "Append" && n.Loops == 1 && n.Rows != nil:
		// Its branches must account for its rows, give or take one each for rounding.
		repeats := slices.ContainsFunc(n.Children, func(child *node) bool { return child.Loops > 1 })
		return repeats || rows+float64(inputs) >= n.Rows.value
	case n.hasMembers(), n.Type == "SetOp", n.Type == "ModifyTable":
		return true
	case n.isJoin(), n.Type == "Recursive Union":
		return inputs == 2
	case n.Type == "Seq Scan", n.usesIndex():
		return inputs == 0
	}
	return inputs <= 1
}

// set takes a property of the text format. It fails on a number that is none, and
// on a second condition of one kind, which must belong to a node whose own line was lost.
func (n *node) set(key, value string) bool {
	if set := numberFields[key]; set != nil {
		return set(n, strings.TrimSpace(value)) == nil
	}
	text := n.textField(key)
	if text == nil {
		return true
	}
	fresh := *text == ""
	*text = value
	return fresh
}

// openQuote returns the quote that is open after a row, given the one that was open before it.
func openQuote(row string, quote byte) byte {
	for i := range len(row) {
		if b := row[i]; b == quote {
			quote = 0
		} else if quote == 0 && (b == '\'' || b == '"') {
			quote = b
		}
	}
	return quote
}

func indentOfRow(row string) int { return len(row) - len(strings.TrimLeft(row, " ")) }

// isTopNode reports whether a line, which may be indented, is a node without an arrow.
func isTopNode(text []byte) bool {
	return bytes.HasSuffix(text, []byte(")")) && isNodeRow(string(bytes.TrimLeft(text, " ")))
}

func isNodeRow(row string) bool { return readNodeRow(row) != nil }

// readNodeRow returns nil for a row that is no node with estimates or counts.
func readNodeRow(row string) *node {
	row = strings.TrimRight(row, " ")
	n := &node{}
	measured := false
	// Take the brackets of figures off the end, one at a time.
	for strings.HasSuffix(row, ")") && strings.Contains(row, " (") {
		start := strings.LastIndex(row, " (")
		figures := row[start+2 : len(row)-1]
		if !strings.HasPrefix(figures, "cost=") && !strings.HasPrefix(figures, "actual ") && figures != "never executed" {
			break
		}
		if !n.readFigures(figures) {
			return nil
		}
		row = strings.TrimRight(row[:start], " ")
		measured = true
	}
	if !measured || !n.readHeading(row) {
		return nil
	}
	return n
}

func (n *node) readFigures(figures string) bool {
	figure := func(name string) string {
		_, rest, _ := strings.Cut(figures, " "+name+"=")
		value, _, _ := strings.Cut(rest, " ")
		return value
	}
	switch {
	case strings.HasPrefix(figures, "cost="):
		return n.set("Plan Rows", figure("rows"))
	case strings.HasPrefix(figures, "actual "):
		return n.set("Actual Rows", figure("rows")) && n.set("Actual Loops", figure("loops"))
	}
	return n.set("Actual Rows", "0") // never executed
}

// readHeading reads "Type [using index] [on [schema.]relation [alias]]". Both
// keywords are reserved, so as names they would be in quotes.
func (n *node) readHeading(heading string) bool {
	tokens := tokenize(heading)
	words := 0 // of the type, which all start with a capital
	for words < len(tokens) && 'A' <= tokens[words].text[0] && tokens[words].text[0] <= 'Z' {
		words++
	}
	if words == 0 {
		return false
	}
	n.setType(heading[:tokens[words-1].end()])
	rest := tokens[words:]
	if n.Type == "Custom Scan" { // the provider's name is in brackets
		rest = rest[slices.IndexFunc(rest, func(t token) bool { return t.text == ")" })+1:]
	}
	if rest.at(0).text == "using" && len(rest) > 1 {
		n.Index = pgsql.NameAsTyped(rest[1].text)
		rest = rest[2:]
	}
	if len(rest) == 0 {
		return true
	}
	if rest[0].text != "on" || len(rest) == 1 {
		return false
	}
	rest = rest[1:]
	if n.Type == "Bitmap Index Scan" {
		n.Index = pgsql.NameAsTyped(rest[0].text)
	} else if scansRelation[n.Type] {
		if rest.at(1).text == "." && len(rest) > 2 {
			n.Schema = pgsql.NameAsTyped(rest[0].text)
			rest = rest[2:]
		}
		n.Relation = pgsql.NameAsTyped(rest[0].text)
		n.Alias = pgsql.NameAsTyped(rest[len(rest)-1].text)
		return len(rest) <= 2
	}
	return true
}

var scansRelation = nameSet{
	"Seq Scan": true, "Sample Scan": true, "Index Scan": true, "Index Only Scan": true, "Bitmap Heap Scan": true,
	"Tid Scan": true, "Tid Range Scan": true, "Foreign Scan": true, "Custom Scan": true, "ModifyTable": true,
}

var aggregateStrategies = map[string]string{
	"Aggregate": "Plain", "GroupAggregate": "Sorted", "HashAggregate": "Hashed", "MixedAggregate": "Mixed",
}

// setType separates what the text format folds into a node's name.
func (n *node) setType(name string) {
	name, n.ParallelAware = strings.CutPrefix(name, "Parallel ")
	for _, prefix := range []string{"Async ", "Partial ", "Finalize "} {
		name = strings.TrimPrefix(name, prefix)
	}
	first, _, _ := strings.Cut(name, " ")
	switch {
	case aggregateStrategies[name] != "":
		n.Type, n.Strategy = "Aggregate", aggregateStrategies[name]
	case first == "Nested":
		n.Type, n.JoinType = "Nested Loop", joinTypeOf(strings.TrimPrefix(name, "Nested Loop"))
	case strings.HasSuffix(name, " Join"):
		n.Type, n.JoinType = first+" Join", joinTypeOf(strings.TrimPrefix(name, first))
	case strings.HasSuffix(first, "SetOp"):
		n.Type = "SetOp"
	case name == "Insert", name == "Update", name == "Delete", name == "Merge":
		n.Type = "ModifyTable"
	default:
		n.Type = strings.TrimSuffix(name, " Backward")
	}
}

// joinTypeOf reads what follows a join's method, such as " Left Join". An inner join names no type.
func joinTypeOf(rest string) string {
	return cmp.Or(strings.TrimSpace(strings.TrimSuffix(rest, "Join")), innerJoin)
}
