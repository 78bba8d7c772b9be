package semialgebraic

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins/internal/formula"
)

// randomRanges centres annuli and half-discs, in turn, on rows of a table. With more than
// two columns they are shells and half-balls.
func randomRanges(
	ctx context.Context, space core.Space, rows core.Points, count int, seed uint64,
) (*core.Table, error) {
	var centres [][]float64
	for p := range rows.Len() {
		if !slices.ContainsFunc(rows.At(p), isMissing) {
			centres = append(centres, rows.At(p))
		}
	}
	if len(centres) == 0 {
		return nil, errors.New("no row has a number in every column; choose other columns")
	}
	random := rand.New(rand.NewPCG(seed, 0))
	pick := func() []float64 { return centres[random.IntN(len(centres))] }
	table := &core.Table{Header: []string{whereColumn}}
	for i := range count {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// The distance to another row suits the data's spread, whatever its outliers.
		centre := pick()
		radius := 0.0
		for j, x := range pick() {
			radius = math.Hypot(radius, x-centre[j])
		}
		radius *= 0.1 + random.Float64()
		if radius == 0 {
			radius = 1
		}
		shape := annulus
		if i%2 == 1 {
			shape = halfDisc
		}
		text := shape(offsets(space.Names(), centre), radius, random)
		table.Rows = append(table.Rows, []string{text})
	}
	return table, nil
}

// isMissing reports whether x is NULL, NaN or too large to be a place.
func isMissing(x float64) bool { return math.IsNaN(x) || math.Abs(x) >= math.MaxFloat64 }

// offsets writes each coordinate's distance from the centre, as "(x - 1.5)".
func offsets(names []string, centre []float64) []string {
	terms := make([]string, len(names))
	for j, name := range names {
		terms[j] = "(" + formula.QuoteName(name) + signed(-centre[j], -1) + ")"
	}
	return terms
}

// signed writes " + x" or " - x" with the given significant digits, or -1 for all.
func signed(x float64, digits int) string {
	sign := " + "
	if math.Signbit(x) {
		sign = " - "
	}
	return sign + strconv.FormatFloat(math.Abs(x), 'g', digits, 64)
}

func squaredDistance(offsets []string) string { return strings.Join(offsets, "^2 + ") + "^2" }

func annulus(offsets []string, radius float64, random *rand.Rand) string {
	inner := radius * (0.1 + 0.8*random.Float64())
	return fmt.Sprintf("%.4g^2 <= %s <= %.4g^2", inner, squaredDistance(offsets), radius)
}

func halfDisc(offsets []string, radius float64, random *rand.Rand) string {
	height := fmt.Sprintf("%.3g*%s", random.NormFloat64(), offsets[0])
	for _, offset := range offsets[1:] {
		height += signed(random.NormFloat64(), 3) + "*" + offset
	}
	return fmt.Sprintf("%s <= %.4g^2 and %s >= 0", squaredDistance(offsets), radius, height)
}

// examples returns shapes of every sort in the plane, or for odd seeds in space.
func examples(ctx context.Context, seed uint64) (*core.Table, error) {
	random := rand.New(rand.NewPCG(seed, 0))
	names := []string{"x", "y", "z"}[:2+seed%2]
	table := &core.Table{Header: []string{whereColumn}}
	for _, text := range []string{
		"x^2 + y^2 <= 4 and not x*y < 1", "x >= 0 and y >= 0 and x + y <= 3", "x = 1 and -1 <= y <= 2",
		"y >= x^3 - 2*x", "x^2 + y^2 > 9", "x^2 + y^2 < 0", "x*x >= 0", "x*x >= 0", "(x^2 + y^2)^2 <= 8*(x^2 - y^2)",
	} {
		table.Rows = append(table.Rows, []string{text})
	}
	for range 4 {
		centre := make([]float64, len(names))
		for j := range centre {
			centre[j] = math.Round(600*random.Float64()-300) / 100
		}
		at := offsets(names, centre)
		size := 1 + 2*random.Float64()
		for _, text := range []string{
			annulus(at, size, random),
			halfDisc(at, size, random),
			fmt.Sprintf("%s <= %.3g", squaredDistance(at), size),
			fmt.Sprintf("%s^2/%.3g + %s <= 1", at[0], 2*size, squaredDistance(at[1:])),
			fmt.Sprintf("0 <= %s < %.3g and 0 < %s <= 2", at[0], size, at[1]),
			fmt.Sprintf("%s*%s > %.3g or %s <= 0.5", at[0], at[1], size, squaredDistance(at)),
		} {
			table.Rows = append(table.Rows, []string{text})
		}
	}
	return table, ctx.Err()
}
