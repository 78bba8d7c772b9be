package proof

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/root/problem"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/prove"
	"github.com/selfit-dev/selfit/workload"
)

// mostTrustedDigits of a selectivity count as exact. Any more hold the rounding of the sum that made it.
const mostTrustedDigits = 12

// decimalOf returns the shortest decimal that reads as x, which is finite. For 0.1 that is
// 1/10, which is what the user wrote, and not the float nearest to it.
func decimalOf(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return exact
}

// workloadOf gives each of a problem's ranges its exact label. A new query has none.
func (o Options) workloadOf(p *problem.Problem) prove.Workload {
	labels := exactLabels(p.File, p.Labels[:p.File.Len()])
	for i := range labels {
		label := &labels[i]
		if o.Tolerance != nil {
			label.Tolerance = decimalOf(*o.Tolerance)
		}
		if p.Grew() { // a share of the table of its time becomes one of the final table
			scale := big.NewRat(p.Sizes[i], p.TotalRows)
			label.Value = new(big.Rat).Mul(label.Value, scale)
			label.Tolerance = new(big.Rat).Mul(label.Tolerance, scale)
		}
	}
	newQueries := len(p.Labels) - len(labels)
	labels = append(labels, make([]prove.Label, newQueries)...)
	for _, share := range p.Selectivities[len(labels):] { // the earlier sizes of a table that grew
		rows := math.Round(share * float64(p.TotalRows))
		size := prove.Count(int64(rows), p.TotalRows)
		size.Trusted = true
		labels = append(labels, size)
	}
	return prove.Workload{Family: p.Family, Labels: labels}
}

// exactLabels takes a whole count as exact, any other count as good to half a row, and a
// selectivity as rounded to the digits that the file shows.
func exactLabels(file *workload.File, selectivities []float64) []prove.Label {
	labels := make([]prove.Label, file.Len())
	sizes := file.Sizes()
	roundings := roundingsOf(file, selectivities)
	rows, _ := file.Numbers("rows") // nil if the counts have another name, or there are none
	for i, s := range selectivities {
		size := float64(sizes[i])
		count := math.Round(s * size)
		// A file may have both 1 of 3 rows and the selectivity 0.333. The count is then the label.
		if rows != nil && roundsTo(rows[i], size, s, roundings[i]) {
			count = rows[i]
			s = count / size
		}
		// A joined file has only selectivities, though its parts may have had counts.
		joined := file.NameOf(i) != file.Name()
		switch {
		case size > 0 && count/size == s && (file.HasCounts() || joined):
			labels[i] = prove.Label{Value: big.NewRat(int64(count), sizes[i]), Tolerance: new(big.Rat)}
		case size > 0 && roundings[i].Sign() == 0:
			labels[i] = prove.Label{Value: decimalOf(s), Tolerance: big.NewRat(1, 2*sizes[i])}
		default:
			labels[i] = prove.Label{Value: decimalOf(s), Tolerance: roundings[i]}
		}
	}
	return labels
}

// roundsTo reports whether a count is a whole number of a table's rows, whose share is within a
// rounding of the selectivity.
func roundsTo(count, size, selectivity float64, rounding *big.Rat) bool {
	allowed, _ := rounding.Float64()
	isCount := count == math.Round(count) && 0 <= count && count <= size
	return isCount && math.Abs(count/size-selectivity) <= allowed
}

// roundingsOf returns how far rounding may have moved each selectivity: half a unit of its last
// digit, or 0 where the file has none written.
//
// A program writes either so many decimals or so many significant digits, and may drop the zeros
// at the end. So the most of each that the file shows stands for all its cells, and the coarser
// of the two counts. In a file with 0.5, 0.25 and 0.0012, there are up to four decimals and two
// digits. The 0.5 may then stand for 0.50, and is good to 0.005.
func roundingsOf(file *workload.File, selectivities []float64) []*big.Rat {
	cells := selectivityCells(file)
	mostDecimals, mostDigits := 0, 0
	for i, cell := range cells {
		decimals := decimalsIn(cell)
		mostDecimals = max(mostDecimals, decimals)
		if s := selectivities[i]; s > 0 {
			mostDigits = max(mostDigits, decimals-firstPlace(s)+1)
		}
	}
	if mostDecimals == 0 { // the labels are 0 and 1, for none of the rows and all of them
		mostDecimals = mostTrustedDigits
	}
	roundings := make([]*big.Rat, len(selectivities))
	for i, s := range selectivities {
		roundings[i] = new(big.Rat)
		if cells == nil || cells[i] == "" {
			continue
		}
		lastPlace := min(mostDecimals, mostTrustedDigits)
		if s > 0 && mostDigits > 0 {
			lastPlace = min(lastPlace, firstPlace(s)+mostDigits-1)
		}
		roundings[i].SetFrac64(1, 2*int64(math.Pow10(lastPlace)))
	}
	return roundings
}

// selectivityCells returns the column selectivity as it is written, or nil if there is none.
func selectivityCells(file *workload.File) []string {
	positions := queries.Positions(file.Header(), "selectivity")
	if len(positions) == 0 {
		return nil
	}
	cells := make([]string, 0, file.Len())
	var row []string
	for record := range file.Len() {
		row = file.AppendRow(row[:0], record)
		cells = append(cells, strings.TrimSpace(row[positions[0]]))
	}
	return cells
}

// decimalsIn returns the decimal place of a number's last digit: 3 for 0.250, and 4 for 2.5e-3.
func decimalsIn(text string) int {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	_, fraction, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // 0 if there is none
	return len(fraction) - power
}

// firstPlace returns the decimal place of a selectivity's first digit other than 0: 1 for 0.25,
// and 3 for 0.0025. The selectivity 1 counts with the tenths.
func firstPlace(selectivity float64) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(selectivity, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return max(-power, 1)
}
