package counts

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// Describe says in two lines how the table was read, with the flag that overrules each choice.
// The first is about its columns, and the second about its headings.
func (t *Table) Describe() (columns, headings string) {
	var down, across []string
	for _, v := range t.variables {
		if v.across {
			across = append(across, v.name)
		} else {
			down = append(down, v.name)
		}
	}
	counted := slices.Compact(t.namesOf(t.counted))
	columns = fmt.Sprintf("counts in %s (--count), by %s (--columns)", words.SomeOf(counted), words.SomeOf(down))
	if across != nil {
		columns += fmt.Sprintf(" and %s (--across)", words.SomeOf(across))
	}
	if leftOut := t.describeLeftOut(); leftOut != nil {
		columns += "; left out: " + strings.Join(leftOut, ", ")
	}
	return columns, strings.Join(t.describeHeadings(), "; ")
}

func (t *Table) describeLeftOut() []string {
	var reasons, leftOut []string
	byReason := make(map[string][]string)
	slices.SortFunc(t.ignored, func(a, b *column) int { return a.position - b.position })
	for _, c := range t.ignored {
		if byReason[c.leftOutAs] == nil {
			reasons = append(reasons, c.leftOutAs)
		}
		byReason[c.leftOutAs] = append(byReason[c.leftOutAs], c.name)
	}
	for _, reason := range reasons {
		leftOut = append(leftOut, fmt.Sprintf("%s (%s)", words.SomeOf(slices.Compact(byReason[reason])), reason))
	}
	if t.notes > 0 {
		leftOut = append(leftOut, words.Counted(t.notes, "line of notes", "lines of notes"))
	}
	return leftOut
}

func (t *Table) describeHeadings() []string {
	var totals, others []string
	for _, v := range t.variables {
		isSum := func(h *heading) bool { return (h.role == aTotal || h.role == aSubtotal) && !isBlank(h.text) }
		if sums := v.those(isSum); sums != nil && !v.ofLimits {
			totals = append(totals, fmt.Sprintf("%s in %q", words.SomeOf(v.textsOf(sums)), v.name))
		}
		var meanings []string
		if v.merged {
			meanings = append(meanings, "the one before")
		}
		for _, code := range v.those(func(h *heading) bool { return isBlank(h.text) && !v.ofLimits }) {
			meanings = append(meanings, map[role]string{aTotal: "a total", aNull: "NULL", aValue: "text"}[v.headings[code].role])
		}
		if meanings != nil {
			others = append(others, fmt.Sprintf("an empty %q is %s (--blank)", v.name, strings.Join(meanings, " or ")))
		}
		if v.cumulative {
			others = append(others, fmt.Sprintf("running totals along %q (--cumulative=false)", v.name))
		}
	}
	if totals == nil {
		return append([]string{"no heading names a total (--total)"}, others...)
	}
	return append([]string{"totals " + words.List(totals) + " (--total, --not-total)"}, others...)
}

// Check tells of what the counts leave in doubt, and of those that do not add up.
func (t *Table) Check(notef func(format string, args ...any)) {
	t.WarnOfNames()
	t.WarnOfMasked()
	if cell := t.repeatedCell(); cell >= 0 {
		if !t.options.Queries {
			t.options.Warnf("line %d has the headings of an earlier one, so no sums were checked; "+
				"--columns names the columns of headings", t.line(cell))
		}
		return
	}
	var sums []sum
	for _, v := range t.variables {
		for _, h := range v.headings {
			if h.doubted && h.role == aValue {
				t.options.Warnf("%q is read as a category, though it is the sum of the others; "+
					"pass --total %[1]q if it is their total", h.text)
			}
		}
		sums = append(sums, t.unequalSums(v)...)
	}
	if !t.options.Queries {
		t.tellOfSums(sums, notef)
	}
}

// WarnOfNames tells of the variables whose names are made up.
func (t *Table) WarnOfNames() {
	for _, v := range t.variables {
		if v.nameless {
			all := v.textsOf(v.those(func(*heading) bool { return true }))
			t.options.Warnf("the headings %s are taken for values of a column %q; --across NAME gives it another name",
				sheet.ListNames(all), v.name)
		}
	}
}

// WarnOfMasked reports whether any cells are masked, and warns of them. The title of a section has none.
func (t *Table) WarnOfMasked() bool {
	masked := 0
	for cell, count := range t.counts {
		if !isKnown(count) && !t.titles[cell/len(t.counted)] {
			masked++
		}
	}
	if masked > 0 {
		t.options.Warnf("%d of the cells have no count, and are left out; write 0 for none", masked)
	}
	return masked > 0
}

// unequalSums returns the sums of a variable's totals that do not hold.
func (t *Table) unequalSums(v *variable) []sum {
	leaves := v.leaves()
	isFirstTwin := t.variables[slices.IndexFunc(t.variables, v.isTwin)] == v
	if !isFirstTwin || v.isBanded() && !areDisjoint(v.bandsOf(leaves)) {
		return nil
	}
	var sums []sum
	for _, code := range v.withRole(aTotal) {
		sums = append(sums, t.sliceBy(v, variablesOf(t.companions(v, code, false))...).sums(code, leaves)...)
	}
	return slices.DeleteFunc(sums, func(s sum) bool { return s.terms == 0 || !isKnown(s.total) || s.shortfall() == 0 })
}

// tellOfSums names the total that its cells fall furthest short of, and the one that they pass by most.
func (t *Table) tellOfSums(sums []sum, notef func(format string, args ...any)) {
	slices.SortStableFunc(sums, func(a, b sum) int { return cmp.Compare(a.shortfall(), b.shortfall()) })
	passed, _ := slices.BinarySearchFunc(sums, 0.0, func(s sum, x float64) int { return cmp.Compare(s.shortfall(), x) })
	describe := func(s sum, how string, like int) string {
		text := fmt.Sprintf("%s: the cells %s the total %s by %s", t.describeCell(s.cell), how,
			words.Estimate(s.total), words.Estimate(math.Abs(s.shortfall())))
		if like > 0 {
			text += ", and likewise " + words.Counted(like, "other total", "other totals")
		}
		return text
	}
	if passed > 0 {
		t.options.Warnf("%s; --total names a subtotal among them, and --tolerance lets proofs allow for rounding",
			describe(sums[0], "pass", passed-1))
	}
	if short := len(sums) - passed; short > 0 {
		notef("%s; the rest are taken to have values that the table does not list",
			describe(sums[len(sums)-1], "fall short of", short-1))
	}
	if size := t.Size(); !size.Stated && size.Rows > 0 && float64(size.Rows) < t.options.Size {
		notef("the cells fall short of the table's %.0f rows by %.0f", t.options.Size, t.options.Size-float64(size.Rows))
	}
}
