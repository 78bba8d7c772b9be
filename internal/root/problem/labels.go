package problem

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/prove"
)

// mostTrustedDigits of a selectivity count as exact. Any more hold the rounding of the sum that made it.
const mostTrustedDigits = 12

// ExactLabel is a query's label as a fraction, with how far rounding may have moved it.
type ExactLabel struct {
	prove.Label
	// Loosest is the tolerance by the label's own digits alone. It exceeds Tolerance where the
	// label is taken to have lost zeros, as 0.3 is beside 0.125.
	Loosest *big.Rat
}

// Shortened reports whether the label is taken to be more exact than it is written.
func (l ExactLabel) Shortened() bool { return l.Loosest.Cmp(l.Tolerance) > 0 }

// Decimal returns the shortest decimal that reads as x, which is finite. For 0.1 that is 1/10,
// which is what the user wrote, and not the float nearest to it.
func Decimal(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return exact
}

// Noisy reports whether the user said that the labels have noise.
func (s *source) Noisy() bool { return s.options.Reader.Format.Noisy }

// ExactLabels returns the label of each of the file's records. It takes a whole count as exact,
// any other count as good to half a row, and a selectivity as rounded to the digits that its own
// file shows.
func (s *source) ExactLabels() []ExactLabel {
	labels := make([]ExactLabel, s.File.Len())
	sizes := s.File.Sizes()
	cells := s.selectivityCells()
	rows, _ := s.File.Numbers("rows") // nil if the counts have another name, or there are none
	formats := make(map[string]numberFormat)
	var rounded []int
	for i, cell := range cells {
		share, size := s.Labels[i], float64(sizes[i])
		count := math.Round(share * size)
		switch {
		case cell == "" && count/size == share:
			labels[i] = within(big.NewRat(int64(count), sizes[i]), new(big.Rat))
		case cell == "":
			labels[i] = within(Decimal(share), big.NewRat(1, 2*sizes[i]))
		case rows != nil && roundsTo(rows[i], size, share, decimalsIn(cell)):
			// A record may have both 1 of 3 rows and the selectivity 0.333. The count is then the label.
			labels[i] = within(big.NewRat(int64(rows[i]), sizes[i]), new(big.Rat))
		default:
			origin := s.File.NameOf(i)
			formats[origin] = formats[origin].with(share, decimalsIn(cell))
			rounded = append(rounded, i)
		}
	}
	for _, i := range rounded {
		lastPlace := formats[s.File.NameOf(i)].lastPlace(s.Labels[i])
		labels[i] = within(Decimal(s.Labels[i]), halfUnit(lastPlace))
		if written := decimalsIn(cells[i]); written > 0 {
			labels[i].Loosest = halfUnit(min(written, lastPlace))
		}
	}
	return labels
}

func within(value, tolerance *big.Rat) ExactLabel {
	return ExactLabel{prove.Label{Value: value, Tolerance: tolerance}, tolerance}
}

// halfUnit is how far rounding to so many decimals may move a number: 0.005 for two.
func halfUnit(decimals int) *big.Rat {
	return big.NewRat(1, 2*int64(math.Pow10(min(max(decimals, 0), mostTrustedDigits))))
}

// roundsTo reports whether a count is a whole number of a table's rows, whose share may be
// written as the selectivity with so many decimals.
func roundsTo(count, size, selectivity float64, decimals int) bool {
	if isCount := count == math.Round(count) && 0 <= count && count <= size && size > 0; !isCount {
		return false
	}
	gap := new(big.Rat).Sub(big.NewRat(int64(count), int64(size)), Decimal(selectivity))
	return gap.Abs(gap).Cmp(halfUnit(max(decimals, 1))) <= 0
}

// numberFormat is how one file writes its selectivities.
//
// A program writes either so many decimals or so many significant digits, and may drop the zeros
// at the end. So the most of each that the file shows stands for all its cells, and the coarser
// of the two counts. In a file with 0.5, 0.25 and 0.0012, there are up to four decimals and two
// digits. The 0.5 may then stand for 0.50, and is good to 0.005.
type numberFormat struct{ decimals, digits int }

// with returns the format that also writes a selectivity with so many decimals.
func (f numberFormat) with(selectivity float64, decimals int) numberFormat {
	f.decimals = max(f.decimals, decimals)
	if selectivity > 0 {
		f.digits = max(f.digits, decimals-firstPlace(selectivity)+1)
	}
	return f
}

// lastPlace returns the decimal place that the format rounds a selectivity to.
func (f numberFormat) lastPlace(selectivity float64) int {
	switch {
	case f.decimals == 0: // the labels are 0 and 1, for none of the rows and all of them
		return mostTrustedDigits
	case selectivity > 0 && f.digits > 0:
		return min(f.decimals, firstPlace(selectivity)+f.digits-1)
	}
	return f.decimals
}

// selectivityCells returns each record's selectivity as it is written, or "" if it has only a count.
func (s *source) selectivityCells() []string {
	cells, err := s.File.Text("selectivity")
	if err != nil {
		return make([]string, s.File.Len())
	}
	return cells
}

var plainMarks = strings.NewReplacer(",", ".", "−", "-", "E", "e")

// decimalsIn returns the decimal place of a number's last digit: 3 for 0.250 and for 25,0%, and
// 4 for 2.5e-3.
func decimalsIn(text string) int {
	text, isPercent := strings.CutSuffix(text, "%")
	text = plainMarks.Replace(strings.TrimSpace(text))
	mantissa, exponent, _ := strings.Cut(text, "e")
	_, fraction, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // 0 if there is none
	if isPercent {
		power -= 2
	}
	return len(fraction) - power
}

// firstPlace returns the decimal place of a selectivity's first digit other than 0: 1 for 0.25,
// and 3 for 0.0025. The selectivity 1 counts with the tenths.
func firstPlace(selectivity float64) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(selectivity, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return max(-power, 1)
}

// assumedUnrounded returns the assumption that the labels are exact, if rounding them could
// explain a lower bound of the given size. The true table misses each label by no more than its
// rounding, so the loss of those roundings is the most that they can explain.
func (s *source) assumedUnrounded(loss core.Loss, bound float64) []assumption {
	labels := s.ExactLabels()
	roundings := make([]float64, len(labels))
	coarsest := 0
	for i, label := range labels {
		value, _ := label.Value.Float64()
		loosest, _ := label.Loosest.Float64()
		// A fit takes the selectivity even where a count stands beside it.
		roundings[i] = math.Abs(s.Labels[i]-value) + loosest
		if roundings[i] > roundings[coarsest] {
			coarsest = i
		}
	}
	if bound > loss.Of(roundings, make([]float64, len(roundings))) {
		return nil
	}
	cell := s.selectivityCells()[coarsest]
	if cell == "" {
		return []assumption{stated("the counts are exact, though some are not whole (raise --delta)")}
	}
	return []assumption{stated(
		"the selectivities are exact, and not rounded to %s (give rows and total_rows instead, or raise --delta)",
		words.Counted(decimalsIn(cell), "decimal", "decimals"))}
}

// AssumedZeros says, of a record whose label is [ExactLabel.Shortened], what a proof assumes
// about it. That completes "This assumes that …".
func (s *source) AssumedZeros(record int) string {
	return fmt.Sprintf("short selectivities, such as %s on %s, are as exact as the longest in their file "+
		"(--tolerance says how exact they are)", s.selectivityCells()[record], s.File.Place(record))
}
