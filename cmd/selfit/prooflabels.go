package main

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/prove"
	"github.com/selfit-dev/selfit/workload"
)

// mostTrustedDigits of a selectivity count as exact. Any more hold the rounding of the sum that made it.
const mostTrustedDigits = 12

// decimalOf returns the shortest decimal that reads as x, which is finite.
func decimalOf(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return exact
}

// proofWorkload gives each of the problem's ranges its exact label. A new query has none.
// A nil tolerance means each label's own precision.
func (p *problem) proofWorkload(tolerance *big.Rat) prove.Workload {
	labels := exactLabels(p.file, p.labels[:p.file.Len()])
	for i := range labels {
		if tolerance != nil {
			labels[i].Tolerance = tolerance
		}
		if p.flags.appendOnly && p.sizes != nil {
			share := big.NewRat(p.sizes[i], p.totalRows)
			labels[i].Value.Mul(labels[i].Value, share)
			labels[i].Tolerance = share.Mul(share, labels[i].Tolerance)
		}
	}
	labels = append(labels, make([]prove.Label, len(p.labels)-len(labels))...)
	for _, share := range p.Selectivities[len(labels):] { // the earlier sizes of a table that grew
		size := prove.Count(int64(math.Round(share*float64(p.totalRows))), p.totalRows)
		size.Trusted = true
		labels = append(labels, size)
	}
	return prove.Workload{Family: p.Family, Labels: labels}
}

// exactLabels takes a whole count as exact, any other count as good to half a row, and a
// selectivity as rounded.
func exactLabels(file *workload.File, selectivities []float64) []prove.Label {
	labels, sizes, roundings := make([]prove.Label, file.Len()), file.Sizes(), roundingsOf(file, selectivities)
	rows, _ := file.Numbers("rows") // nil if the counts have another name, or there are none
	for i, s := range selectivities {
		size := float64(sizes[i])
		count, joined := math.Round(s*size), file.NameOf(i) != file.Name()
		rounding, _ := roundings[i].Float64()
		if rows != nil && rows[i] == math.Round(rows[i]) && rows[i] >= 0 && rows[i] <= size && math.Abs(rows[i]/size-s) <= rounding {
			count, s = rows[i], rows[i]/size
		}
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

// roundingsOf returns half a unit of the last digit of each selectivity, or 0 where none is
// written. Programs write so many decimals or so many digits, and may drop the zeros at the
// end. So the file's longest of each kind stands for all, and the coarser of the two counts.
func roundingsOf(file *workload.File, selectivities []float64) []*big.Rat {
	column := slices.IndexFunc(file.Header(), func(name string) bool { return sheet.Fold(name) == "selectivity" })
	firstPlace := func(s float64) int { // 1 for tenths
		_, exponent, _ := strings.Cut(strconv.FormatFloat(s, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return max(-power, 1)
	}
	written := make([]bool, len(selectivities))
	decimals, digits := 0, 0
	var row []string
	for i := 0; i < len(selectivities) && column >= 0; i++ {
		row = file.AppendRow(row[:0], i)
		mantissa, exponent, _ := strings.Cut(strings.ToLower(strings.TrimSpace(row[column])), "e")
		_, fraction, _ := strings.Cut(mantissa, ".")
		power, _ := strconv.Atoi(exponent)
		written[i], decimals = mantissa != "", max(decimals, len(fraction)-power)
		if s := selectivities[i]; s > 0 {
			digits = max(digits, len(fraction)-power-firstPlace(s)+1)
		}
	}
	if decimals == 0 { // all of the rows, or none
		decimals = mostTrustedDigits
	}
	roundings := make([]*big.Rat, len(selectivities))
	for i, s := range selectivities {
		place := min(decimals, mostTrustedDigits)
		if s > 0 && digits > 0 {
			place = min(place, firstPlace(s)+digits-1)
		}
		if roundings[i] = new(big.Rat); written[i] {
			roundings[i].SetFrac64(1, 2*int64(math.Pow10(place)))
		}
	}
	return roundings
}
