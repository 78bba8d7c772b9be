package workload

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var layoutTrials = flag.Int("layouts", 1500, "how many random tables to write and read")

// A variable's values are 0, 1 and so on, and this stands for all of them.
const allValues = -1

// population is a true table: the count of each combination of some variables' values.
type population struct {
	sizes  []int
	counts map[[3]int]int
	// null is the variable whose last value is NULL, or -1.
	null int
}

var variableNames = []string{"kind", "place", "tongue"}

func (p *population) count(headings [3]int) int {
	sum := 0
	for cell, count := range p.counts {
		matches := true
		for v := range p.sizes {
			matches = matches && (headings[v] == allValues || headings[v] == cell[v])
		}
		if matches {
			sum += count
		}
	}
	return sum
}

// style is one way to print a population.
type style struct {
	// down is how many variables are in the stub. The others are above the counts.
	down int
	// total heads the totals, unless there are none. With nested, an outer total has no inner values.
	total                     string
	hasTotals, nested, before bool
	merged, shares, masks     bool
	title, notes              bool
	delimiter                 string
}

func randomTable(random *rand.Rand) (*population, style) {
	chance := func(n int) bool { return random.IntN(n) == 0 }
	p := &population{counts: make(map[[3]int]int), null: -1}
	for range 1 + random.IntN(3) {
		p.sizes = append(p.sizes, 2+random.IntN(3))
	}
	most := []int{4, 40, 5000}[random.IntN(3)]
	for _, cell := range p.positions(0, len(p.sizes), style{}) {
		p.counts[cell] = random.IntN(most)
	}
	s := style{
		down:      1 + random.IntN(len(p.sizes)),
		total:     []string{"Total", "All", "Insgesamt", "合計", ""}[random.IntN(5)],
		hasTotals: !chance(3), nested: chance(2), before: chance(3),
		merged: chance(3), shares: chance(4), masks: chance(5), title: chance(3), notes: chance(3),
		delimiter: []string{",", ";", "\t"}[random.IntN(3)],
	}
	if s.total == "" { // as a database writes
		s.down, s.merged, s.masks = len(p.sizes), false, false
		if chance(2) {
			p.null = random.IntN(len(p.sizes))
		}
	}
	return p, s
}

// positions lists the headings along one side of a table, which has some of its variables.
func (p *population) positions(first, end int, s style) [][3]int {
	if first == end {
		return [][3]int{{}}
	}
	var values, totals [][3]int
	inner := p.positions(first+1, end, s)
	for value := range p.sizes[first] {
		for _, headings := range inner {
			headings[first] = value
			values = append(values, headings)
		}
	}
	for _, headings := range inner {
		headings[first] = allValues
		if s.hasTotals && (!s.nested || slices.Max(headings[first:end]) == allValues) {
			totals = append(totals, headings)
		}
	}
	if s.before {
		return append(totals, values...)
	}
	return append(values, totals...)
}

// headings returns the text of a variable at each position along a side that starts at variable first.
func (p *population) headings(positions [][3]int, first, v, end int, s style) []string {
	texts := make([]string, len(positions))
	for i, at := range positions {
		switch {
		case s.merged && v < end-1 && i > 0 && slices.Equal(at[first:v+1], positions[i-1][first:v+1]):
		case at[v] == allValues:
			texts[i] = s.total
		case v != p.null || at[v] < p.sizes[v]-1:
			texts[i] = fmt.Sprint(variableNames[v], at[v])
		}
	}
	return texts
}

// print returns the table's text, and the cells that it shows.
func (p *population) print(s style, random *rand.Rand) (string, [][3]int) {
	n := len(p.sizes)
	rows, columns := p.positions(0, s.down, s), p.positions(s.down, n, s)
	var table [][]string
	for v := s.down; v < max(n, s.down+1); v++ {
		line, headings := make([]string, s.down), []string{"count"}
		if v < n {
			headings = p.headings(columns, s.down, v, n, s)
		}
		line = append(line, headings...)
		if v >= n-1 {
			copy(line, variableNames[:s.down])
		}
		table = append(table, line)
	}
	hasShares := s.shares && len(table) == 1
	if hasShares {
		table[0] = append(table[0], "part")
	}
	var shown [][3]int
	for r, row := range rows {
		var line []string
		for v := range s.down {
			line = append(line, p.headings(rows, 0, v, s.down, s)[r])
		}
		for _, cell := range columns {
			copy(cell[:s.down], row[:])
			if count := p.count(cell); s.masks && !slices.Contains(cell[:n], allValues) && random.IntN(6) == 0 {
				line = append(line, []string{"*", "..", fmt.Sprint("<", count+1+random.IntN(3))}[random.IntN(3)])
			} else {
				line, shown = append(line, strconv.Itoa(count)), append(shown, cell)
			}
		}
		if hasShares {
			whole := [3]int{allValues, allValues, allValues}
			part := whole
			copy(part[:s.down], row[:])
			line = append(line, fmt.Sprintf("%.1f", 100*float64(p.count(part))/float64(max(1, p.count(whole)))))
		}
		table = append(table, line)
	}
	var text strings.Builder
	if s.title {
		text.WriteString("Table 7: people, by kind\n\n")
	}
	for _, line := range table {
		text.WriteString(strings.Join(line, s.delimiter) + "\n")
	}
	if s.notes {
		text.WriteString("\nSource: a survey, 2021\n* Fewer than 5\n")
	}
	return text.String(), shown
}

// cellText writes a cell as a reading has it.
func (p *population) cellText(cell [3]int) string {
	var terms []string
	for v, size := range p.sizes {
		if v == p.null && cell[v] == size-1 {
			terms = append(terms, variableNames[v]+" IS NULL")
		} else if cell[v] != allValues {
			terms = append(terms, fmt.Sprintf("%s = '%[1]s%d'", variableNames[v], cell[v]))
		}
	}
	if terms == nil {
		terms = []string{"TRUE"}
	}
	return fmt.Sprint(p.count(cell), " ", strings.Join(terms, " AND "))
}

// hasEmptyValue reports whether some value has no rows at all. A total may then equal its one
// other part, and nothing tells those from two equal categories.
func (p *population) hasEmptyValue() bool {
	for v, size := range p.sizes {
		for value := range size {
			headings := [3]int{allValues, allValues, allValues}
			headings[v] = value
			if p.count(headings) == 0 {
				return true
			}
		}
	}
	return false
}

func TestRandomLayoutsGiveTheirCellsOrARefusal(t *testing.T) {
	read, refused, misread := 0, 0, 0
	for seed := range uint64(*layoutTrials) {
		random := rand.New(rand.NewPCG(seed, 1))
		p, s := randomTable(random)
		if p.hasEmptyValue() && s.hasTotals && !slices.Contains([]string{"Total", "All"}, s.total) {
			continue
		}
		text, shown := p.print(s, random)
		across := variableNames[s.down:]
		r := readTable(t, text, Options{}, TableOptions{Certain: true, Across: func(string, []string) (name string, madeUp bool) {
			if len(across) > 0 {
				name, across = across[0], across[1:]
			}
			return name, false
		}})
		// Counts such as 50, 30 and 20 are read as they stand, with a warning that names the other reading.
		if r.err != nil || !r.isTable || strings.Contains(r.said, "though it is the sum of the others") {
			refused++
			continue
		}
		read++
		var want []string
		for _, cell := range shown {
			want = append(want, p.cellText(cell))
		}
		slices.Sort(want)
		slices.Sort(r.cells)
		size := int64(p.count([3]int{allValues, allValues, allValues}))
		if !slices.Equal(r.cells, want) || r.size != size && (r.size != 0 || !s.masks) {
			misread++
			if misread <= 3 {
				t.Errorf("seed %d: got %d rows for %d from\n%s%s", seed, r.size, size, text, r.said)
			}
		}
	}
	t.Logf("read %d, of which %d wrongly, and refused %d", read, misread, refused)
	if refused > read/10 {
		t.Errorf("refused %d tables, and read only %d", refused, read)
	}
}

func TestALongTableThatEndsInItsTotalRaisesNoQuestion(t *testing.T) {
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 2))
		p, _ := randomTable(random)
		p.null = -1
		for _, cell := range p.positions(0, len(p.sizes), style{}) {
			p.counts[cell] = random.IntN(4)
		}
		p.counts[[3]int{}]++ // a table has a row
		n := len(p.sizes)
		text, shown := p.print(style{down: n, delimiter: ","}, random)
		size := p.count([3]int{allValues, allValues, allValues})
		text += fmt.Sprintln(strings.Repeat("Total,", n), size)
		var want []string
		for _, cell := range shown {
			want = append(want, p.cellText(cell))
		}
		r := readTable(t, text, Options{}, TableOptions{})
		if !slices.Equal(r.cells, append(want, fmt.Sprint(size, " TRUE"))) || strings.Count(r.said, "\n") != 2 {
			t.Fatalf("seed %d: %v\n%s%s", seed, r.err, text, r.said)
		}
	}
}
