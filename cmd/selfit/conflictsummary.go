package main

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/prove"
)

// mostListed is how many conflicts, queries of one, and culprits the text shows.
const mostListed = 20

// conflictsSummary is what conflicts prints.
type conflictsSummary struct {
	// Verdict is conflicts, none-exists or none-found.
	Verdict string `json:"verdict"`
	*selfit.Findings
}

func summarizeConflicts(findings *selfit.Findings) conflictsSummary {
	switch {
	case len(findings.Conflicts) > 0:
		return conflictsSummary{"conflicts", findings}
	case findings.Complete:
		return conflictsSummary{"none-exists", findings}
	}
	return conflictsSummary{"none-found", findings}
}

func (s conflictsSummary) text() string {
	var text strings.Builder
	for k, c := range firstFew(s.Conflicts) {
		fmt.Fprintf(&text, "Conflict %d: %s\n", k+1, c.Explanation)
		var rows table
		for _, q := range c.Queries {
			rows.add("  "+q.Name, words.Amount(q.Selectivity, s.TotalRows), oneLine(q.Condition))
		}
		writeFirstFew(&text, rows)
		text.WriteString("\n")
	}
	if len(s.Conflicts) > mostListed {
		fmt.Fprintf(&text, "--json lists all %d conflicts.\n\n", len(s.Conflicts))
	}
	if len(s.Culprits) > 0 {
		text.WriteString("Likeliest culprits:\n")
		var rows table
		for _, c := range s.Culprits {
			rows.add("  "+c.Name, s.accuse(c))
		}
		writeFirstFew(&text, rows)
	}
	text.WriteString(s.conclusion() + "\n")
	for _, assumption := range s.Assumptions {
		fmt.Fprintf(&text, "This assumes that %s.\n", assumption)
	}
	for _, allowed := range s.Allowed {
		fmt.Fprintf(&text, "This allows for %s.\n", allowed)
	}
	return text.String()
}

func firstFew[T any](list []T) []T { return list[:min(len(list), mostListed)] }

func writeFirstFew(text *strings.Builder, rows table) {
	_ = writeTable(text, firstFew(rows)) // a builder never fails
	if len(rows) > mostListed {
		fmt.Fprintf(text, "  and %d more, which --json lists\n", len(rows)-mostListed)
	}
}

// accuse gives the evidence against a culprit.
func (s conflictsSummary) accuse(c selfit.Culprit) string {
	evidence := "though another line of its conflict could be at fault"
	if len(c.Conflicts) > 1 {
		evidence = "and it is in two separate conflicts"
	}
	estimate := c.Estimate
	if s.TotalRows > 0 { // to the nearest row
		estimate = math.Round(words.Rows(estimate, s.TotalRows)) / float64(s.TotalRows)
	}
	return fmt.Sprintf("has %s where the rest suggest %s, %s",
		words.Amount(c.Selectivity, s.TotalRows), words.Amount(estimate, s.TotalRows), evidence)
}

func (s conflictsSummary) conclusion() string {
	switch {
	case len(s.Conflicts) > 0 && s.Complete:
		return "Without the culprits, the queries agree."
	case len(s.Conflicts) > 0:
		return "There may be further conflicts; run this again without the culprits, which -o leaves out."
	case s.Complete:
		return fmt.Sprintf("No conflict exists: a distribution matches every label, to within its tolerance and %g.",
			prove.Accuracy)
	}
	return "No conflict was found, but one may exist; a larger --effort looks further."
}

// oneLine keeps a user's text from breaking a table or steering a terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
