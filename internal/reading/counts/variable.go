package counts

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// role is what a heading stands for.
type role uint8

const (
	aValue    role = iota // a category or a band
	aTotal                // all values
	aSubtotal             // the values of some other headings
	aNull                 // the missing value
)

type heading struct {
	text string
	role role
	// settled says that the user gave the role.
	settled bool
	// doubted says that it is a value although it is the sum of the others.
	doubted bool
	// parts lists the headings that a subtotal adds up.
	parts []int
	// band is set if isBand. An inner band lies within another, and so is no part of a sum.
	band          band
	isBand, inner bool
	// limits has the cells of a pair of columns such as age_min and age_max.
	limits [2]string
	// condition is empty for all values.
	condition string
}

// isLeaf reports whether the heading is one of those that divide the rows among them.
func (h *heading) isLeaf() bool { return (h.role == aValue || h.role == aNull) && !h.inner }

// variable is a column of the rows that were counted.
type variable struct {
	name string
	// headings are in the order in which the table first has them.
	headings []heading
	// codes has the heading of each row of the table or, if across, of each of its width columns.
	codes  []int32
	across bool
	width  int
	// ofLimits says that the headings are pairs of limits, whose conditions are already written.
	ofLimits bool
	// nameless says that the name is made up.
	nameless bool
	// merged says that some headings were filled in from the one before.
	merged bool
	// cumulative says that each count includes those of the lower headings.
	cumulative bool
	// unclear is a band that depends on a decimal mark which the file does not show.
	unclear string
}

// newVariable reads some headings by their words. The mark is the decimal mark, or 0.
func newVariable(name string, texts []string, mark byte) *variable {
	v := &variable{name: name, codes: make([]int32, len(texts)), width: 1}
	codes := make(map[string]int32)
	for r, text := range texts {
		code, seen := codes[text]
		if !seen {
			code = int32(len(v.headings))
			codes[text] = code
			v.headings = append(v.headings, heading{text: text})
			if text == "" || isTotalWord(text, name) {
				v.headings[code].role = aTotal
			}
		}
		v.codes[r] = code
	}
	v.readBands(mark)
	return v
}

// code returns the position of a cell's heading.
func (v *variable) code(cell int) int {
	if v.across {
		return int(v.codes[cell%v.width])
	}
	return int(v.codes[cell/v.width])
}

func (v *variable) at(cell int) *heading { return &v.headings[v.code(cell)] }

// those lists the headings that pass a test.
func (v *variable) those(test func(*heading) bool) []int {
	var found []int
	for code := range v.headings {
		if test(&v.headings[code]) {
			found = append(found, code)
		}
	}
	return found
}

func (v *variable) withRole(r role) []int {
	return v.those(func(h *heading) bool { return h.role == r })
}

func (v *variable) leaves() []int { return v.those((*heading).isLeaf) }

func (v *variable) textsOf(codes []int) []string {
	var texts []string
	for _, code := range codes {
		texts = append(texts, v.headings[code].text)
	}
	return texts
}

func (v *variable) columnNames() []string {
	if v.ofLimits {
		return []string{v.name + "_min", v.name + "_max"}
	}
	return []string{v.name}
}

// isTwin reports whether two variables divide the cells alike, as codes and their names do.
func (v *variable) isTwin(other *variable) bool {
	return v.across == other.across && slices.Equal(v.codes, other.codes)
}

// strays lists the values that are neither bands nor words for unknown.
func (v *variable) strays() []int {
	return v.those(func(h *heading) bool { return h.role == aValue && !h.isBand && !isUnknown(h.text) })
}

// isBanded reports whether the variable's values are numbers. One stray makes categories of them all.
func (v *variable) isBanded() bool {
	return len(v.strays()) == 0 && slices.ContainsFunc(v.headings, func(h heading) bool { return h.isBand })
}

// wideBands counts the bands that hold more than one number.
func (v *variable) wideBands() int {
	return len(v.those(func(h *heading) bool { return h.isBand && h.band.low < h.band.high }))
}

func (v *variable) hasTotalsOrBands() bool {
	isSum := func(h heading) bool { return h.role == aSubtotal || h.role == aTotal && h.text != "" }
	return !v.ofLimits && (slices.ContainsFunc(v.headings, isSum) || v.isBanded() && v.wideBands() > 0)
}

// sqlName folds a column's name, so that users can write it without quotes if SQL allows.
func sqlName(name string) string { return pgsql.QuoteName(sheet.Fold(name)) }

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// writeConditions gives each heading the condition that its role calls for.
func (v *variable) writeConditions() error {
	if v.ofLimits {
		return nil
	}
	name, banded := sqlName(v.name), v.isBanded()
	if banded && v.unclear != "" {
		return fmt.Errorf("the heading %q is ambiguous; pass --decimal point or --decimal comma", v.unclear)
	}
	for code := range v.headings {
		switch h := &v.headings[code]; {
		case h.role == aTotal || h.role == aSubtotal:
		case h.role == aNull || banded && !h.isBand:
			h.condition = name + " IS NULL"
		case banded:
			h.condition = h.band.condition(name)
		default:
			h.condition = name + " = " + quote(h.text)
		}
	}
	for _, code := range v.withRole(aSubtotal) {
		v.headings[code].condition = "(" + strings.Join(v.conditionsWithin(code), " OR ") + ")"
	}
	return nil
}

// conditionsWithin lists the conditions of the values that a heading covers.
func (v *variable) conditionsWithin(code int) []string {
	h := &v.headings[code]
	if h.role != aSubtotal {
		return []string{h.condition}
	}
	var conditions []string
	for _, part := range h.parts {
		conditions = append(conditions, v.conditionsWithin(part)...)
	}
	return conditions
}

// warnOfSlips catches a heading that is probably a slip, and changes what a column means.
func (v *variable) warnOfSlips(warnf func(format string, args ...any)) {
	if v.ofLimits {
		return
	}
	strays := slices.Sorted(slices.Values(v.textsOf(v.strays())))
	if v.wideBands() > len(strays) && len(strays) > 0 {
		warnf("column %q has bands, but is read as categories because of %s; write a band, Total or Unknown there",
			v.name, sheet.ListNames(strays))
	}
	spellings := make(map[string]string)
	for _, text := range strays {
		key := strings.TrimRight(sheet.Fold(norm.NFKC.String(text)), ".")
		if other, seen := spellings[key]; seen {
			warnf("column %q has both %q and %q, which are different categories; write them alike if they are one",
				v.name, other, text)
			return
		}
		spellings[key] = text
	}
}
