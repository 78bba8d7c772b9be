package harvest

import (
	"bytes"
	"cmp"
	"math"
	"strconv"
	"strings"
)

// plan is one statement, as EXPLAIN or auto_explain writes it.
type plan struct {
	Root *node
	// Query is empty in EXPLAIN's output.
	Query string
	// Parameters are those of a prepared statement, as $1 = '7', $2 = NULL.
	Parameters string
	// SearchPath is shown under log_settings, if it is not the default.
	SearchPath string
	// fromText says that it was in the text format, which does not escape constants.
	fromText bool
	origin
}

// node has the fields of a plan node that bear on the count of a scan or a join.
type node struct {
	Type         string
	Relationship string
	SubplanName  string
	Children     []*node

	Relation string
	Schema   string
	Alias    string
	Index    string

	IndexCond   string
	RecheckCond string
	Filter      string
	OrderBy     string

	JoinType   string
	HashCond   string
	MergeCond  string
	JoinFilter string

	Strategy       string
	RunCondition   string
	ParallelAware  bool
	Workers        int64
	PlannedWorkers int64

	Estimate float64
	Loops    int64
	Rows     *average
	Removed  average

	// unreached says that a Limit node ran out of input.
	unreached bool
}

// maxPlanDepth keeps a damaged file from exhausting the stack.
const maxPlanDepth = 5000

// textField returns the field for one of EXPLAIN's keys, or nil.
func (n *node) textField(key string) *string {
	switch key {
	case "Node Type":
		return &n.Type
	case "Parent Relationship":
		return &n.Relationship
	case "Subplan Name":
		return &n.SubplanName
	case "Relation Name":
		return &n.Relation
	case "Schema":
		return &n.Schema
	case "Alias":
		return &n.Alias
	case "Index Name":
		return &n.Index
	case "Index Cond":
		return &n.IndexCond
	case "Recheck Cond":
		return &n.RecheckCond
	case "Filter":
		return &n.Filter
	case "Order By":
		return &n.OrderBy
	case "Join Type":
		return &n.JoinType
	case "Hash Cond":
		return &n.HashCond
	case "Merge Cond":
		return &n.MergeCond
	case "Join Filter":
		return &n.JoinFilter
	case "Strategy":
		return &n.Strategy
	case "Run Condition":
		return &n.RunCondition
	}
	return nil
}

// numberFields sets the field for each of EXPLAIN's keys that has a number.
var numberFields = map[string]func(n *node, text string) (err error){
	"Workers Planned": func(n *node, text string) (err error) {
		n.PlannedWorkers, err = strconv.ParseInt(text, 10, 32)
		return err
	},
	"Workers Launched": func(n *node, text string) (err error) {
		n.Workers, err = strconv.ParseInt(text, 10, 32)
		return err
	},
	"Plan Rows": func(n *node, text string) (err error) {
		n.Estimate, err = strconv.ParseFloat(text, 64)
		return err
	},
	"Actual Loops": func(n *node, text string) (err error) {
		n.Loops, err = strconv.ParseInt(text, 10, 64)
		return err
	},
	"Actual Rows": func(n *node, text string) error {
		n.Rows = new(average)
		return n.Rows.parse(text)
	},
	"Rows Removed by Filter": func(n *node, text string) error { return n.Removed.parse(text) },
}

func (n *node) usesIndex() bool { return n.Type == "Index Scan" || n.Type == "Index Only Scan" }

// isPlainScan reports whether a node looks at every row that may meet its condition.
func (n *node) isPlainScan() bool {
	return n.usesIndex() || n.Type == "Seq Scan" || n.Type == "Bitmap Heap Scan"
}

// innerJoin is the JoinType of a join that is neither an outer, a semi- nor an anti-join.
const innerJoin = "Inner"

func (n *node) isJoin() bool { return n.Type == "Nested Loop" || strings.HasSuffix(n.Type, " Join") }

// shownAlias is the name by which the plan knows a scan's table.
func (n *node) shownAlias() string { return cmp.Or(n.Alias, n.Relation) }

// average is a number of rows per loop, rounded for print.
type average struct {
	value float64
	// halfStep is the most that the rounding changed it.
	halfStep float64
}

// mostRows keeps sums and products of counts far from overflow.
const mostRows = 1e13

func (a *average) parse(text string) (err error) {
	a.value, err = strconv.ParseFloat(text, 64)
	if err == nil && !(0 <= a.value && a.value <= mostRows) {
		return strconv.ErrRange
	}
	// PostgreSQL 18 prints two decimals. Any other number of them is a JSON tool's doing.
	_, decimals, _ := strings.Cut(text, ".")
	a.halfStep = 0.5
	if len(decimals) == 2 || a.value != math.Round(a.value) {
		a.halfStep = 0.005
	}
	return err
}

// count is a number of rows that is off by at most margin.
type count struct{ value, margin int64 }

// times returns the rows of all the loops together. An average of 33 in three loops stands
// for 99, give or take 1, and one of 33.33 for exactly 100.
func (a average) times(loops int64) count {
	total, margin := a.value*float64(loops), a.halfStep*float64(loops)
	if margin < 0.5 {
		return count{int64(math.Round(total)), 0}
	}
	return count{int64(math.Round(total)), int64(margin + math.Abs(total-math.Round(total)))}
}

func (c count) plus(other count) count { return count{c.value + other.value, c.margin + other.margin} }

// agrees reports whether both could stand for the same number.
func (c count) agrees(other count) bool {
	return max(c.value-other.value, other.value-c.value) <= c.margin+other.margin
}

// decodePlans returns an entry's plans, and those before a fault too.
func decodePlans(e entry) (plans []*plan, fault reason) {
	switch text := bytes.TrimSpace(e.text); {
	case len(text) == 0:
		return nil, brokenPlan
	case text[0] == '{' || text[0] == '[':
		plans, fault = decodeJSON(string(text))
	case text[0] == '<' || bytes.Contains(text, []byte("\n  Node Type: ")):
		return nil, otherFormat
	default:
		p, fault := decodeText(string(text))
		if fault != "" {
			return nil, fault
		}
		p.fromText = true
		if e.escaped {
			p.Query = escapedSpaces.Replace(p.Query)
		}
		plans = []*plan{p}
	}
	for _, p := range plans {
		p.origin = e.origin
		p.logged = p.logged || p.Query != ""
	}
	return plans, fault
}

var escapedSpaces = strings.NewReplacer("#011", " ", "#015", " ", "^M", " ")
