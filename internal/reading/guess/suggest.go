package guess

import (
	"fmt"
	"strings"

	"github.com/selfit-dev/selfit/core"
)

// These constants are empirical.
const (
	// lettersPerTypo keeps short codes, which are all alike, from suggesting one another.
	lettersPerTypo, mostTypos = 5, 2
	// mostComparisons bounds the work of one call on a column of many categories.
	mostComparisons = 1_000_000
)

// Suggester finds the category that was most likely meant.
type Suggester struct {
	Space core.Space
	// folded has, for each axis that was needed, its categories by their plain spelling.
	folded      map[int]map[string]string
	comparisons int
}

func fold(text string) string { return strings.ToLower(strings.Join(strings.Fields(text), " ")) }

// For returns a category that differs only in letter case, in spaces or by a typo or two, or
// else the empty string.
func (s *Suggester) For(u Unseen) string {
	categories := s.Space[u.Axis].Categories
	if s.folded == nil {
		s.folded = make(map[int]map[string]string)
	}
	if s.folded[u.Axis] == nil {
		s.folded[u.Axis] = make(map[string]string, len(categories))
		for _, name := range categories {
			s.folded[u.Axis][fold(name)] = name
		}
	}
	if name, ok := s.folded[u.Axis][fold(u.Name)]; ok {
		return name
	}
	s.comparisons += len(categories)
	// A name with a digit is likely a key, and one that is a digit away is another key.
	if s.comparisons > mostComparisons || strings.ContainsAny(u.Name, "0123456789") {
		return ""
	}
	letters := []rune(fold(u.Name))
	best := ""
	least := min(len(letters)/lettersPerTypo, mostTypos) + 1 // the distance to beat
	for _, name := range categories {
		other := []rune(fold(name))
		if max(len(other)-len(letters), len(letters)-len(other)) >= least {
			continue // the lengths alone are too far apart
		}
		if distance := editDistance(letters, other); distance < least {
			best, least = name, distance
		}
	}
	return best
}

// NeverSaw tells of an unseen category, and of the suggestion if there is one. It completes
// "The model …".
func NeverSaw(column, value, suggestion string) string {
	text := fmt.Sprintf("never saw %s in %.80q", quoted(value), column)
	if suggestion != "" {
		text += fmt.Sprintf("; did you mean %s?", quoted(suggestion))
	}
	return text
}

// quoted writes a value on one line, in SQL's quotes.
func quoted(value string) string {
	text := fmt.Sprintf("%.80q", value)
	return "'" + text[1:len(text)-1] + "'"
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b []rune) int {
	var rows [3][]int // for this letter of a, and the two before
	for r := range rows {
		rows[r] = make([]int, len(b)+1)
	}
	for j := range rows[0] {
		rows[0][j] = j
	}
	for i := range a {
		rows[0], rows[1], rows[2] = rows[2], rows[0], rows[1]
		rows[0][0] = i + 1
		for j := range b {
			cost := rows[1][j]
			if a[i] != b[j] {
				cost = 1 + min(cost, rows[0][j], rows[1][j+1])
			}
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				cost = min(cost, 1+rows[2][j-1])
			}
			rows[0][j+1] = cost
		}
	}
	return rows[0][len(b)]
}
