package shapes

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/selfit-dev/selfit/core"
)

// Placer writes one range, as a record's numbers, that suits two random rows of a
// table.
type Placer func(record, row, other []float64, random *rand.Rand)

// Random is the body of a kind's Random function. It passes over rows with a
// missing value.
func Random(
	ctx context.Context, header []string, rows core.Points, count int, seed uint64, place Placer,
) (*core.Table, error) {
	var usable []int
	for p := range rows.Len() {
		if !slices.ContainsFunc(rows.At(p), func(x float64) bool { return !Known(x) }) {
			usable = append(usable, p)
		}
	}
	if len(usable) == 0 {
		return nil, errors.New(
			"no row of the table has a number in each column, to place ranges on; choose other --columns")
	}
	random := rand.New(rand.NewPCG(seed, 0))
	table := &core.Table{Header: header}
	record := make([]float64, len(header))
	for range count {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		row := rows.At(usable[random.IntN(len(usable))])
		other := rows.At(usable[random.IntN(len(usable))])
		place(record, row, other, random)
		table.AppendNumbers(record...)
	}
	return table, nil
}

// Known reports whether x is a usable number, and not NULL.
func Known(x float64) bool { return math.Abs(x) <= Largest }

// Shorten rounds x to as few significant digits as a person would type.
func Shorten(x float64, digits int) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // its own output always parses
	return short
}
