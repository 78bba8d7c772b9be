package sql_test

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func exact(text string) *big.Rat {
	x, _ := new(big.Rat).SetString(text)
	return x
}

// checkComparisons compares a column with a constant in every way, plain and negated, at
// some coordinates. Each verdict must be that of exact arithmetic, in which valueOf gives
// what a coordinate stands for.
func checkComparisons(t *testing.T, axis core.Axis, column, constant string, want *big.Rat, at []float64, valueOf func(float64) *big.Rat) {
	t.Helper()
	axis.Name, axis.Domain = "x", core.Everything()
	for op, holds := range map[string][3]bool{
		"<": {true, false, false}, "<=": {true, true, false}, "=": {false, true, false},
		"<>": {true, false, true}, ">=": {false, true, true}, ">": {false, false, true},
	} {
		condition := fmt.Sprint(column, " ", op, " ", constant)
		ranges := compile(t, core.ReadOptions{Known: core.Space{axis}}, condition, "NOT "+condition)
		classifier, _ := core.As[core.BoxClassifier](ranges)
		for _, x := range at {
			sides := make([]core.Side, 2)
			if err := classifier.ClassifyBox(t.Context(), sides, nil, []core.Interval{{Min: x, Max: x}}); err != nil {
				t.Fatal(err)
			}
			inside := holds[valueOf(x).Cmp(want)+1]
			if (sides[0] == core.Inside) != inside || (sides[1] == core.Outside) != inside {
				t.Errorf("%s at %v is %t, but it and its negation have the sides %v", condition, x, inside, sides)
			}
		}
	}
}

// around returns x, and so many floats on either side of it.
func around(x float64, count int) []float64 {
	all := []float64{x}
	below, above := x, x
	for range count {
		below, above = math.Nextafter(below, math.Inf(-1)), math.Nextafter(above, math.Inf(1))
		all = append(all, below, above)
	}
	return all
}

func TestComparisonsAreExactAtTheirEnds(t *testing.T) {
	itself := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	checkComparisons(t, core.Axis{Subtype: core.Float8}, "x", "2.5", exact("2.5"), around(2.5, 1), itself)

	// As floats, these constants are all 3.
	for _, constant := range []string{"3", "3.0000000000000000001", "2.9999999999999999999"} {
		checkComparisons(t, core.Axis{Type: core.Integer}, "x", constant, exact(constant), []float64{2, 3, 4}, itself)
	}

	justAfterDayTen := new(big.Rat).Add(exact("10"), big.NewRat(1, 24*60*60*1e6))
	checkComparisons(t, core.Axis{Type: core.Date}, "x", "TIMESTAMP '1970-01-11 00:00:00.000001'", justAfterDayTen, []float64{9, 10, 11}, itself)
}

// A cast to numeric keeps 15 digits of a float8, and 6 of a float4.
func TestCastToNumericIsExactAtItsEnds(t *testing.T) {
	for subtype, digits := range map[core.Subtype]int{core.Float8: 15, core.Float4: 6} {
		rounded := func(x float64) *big.Rat { return exact(new(big.Rat).SetFloat64(x).FloatString(digits)) }
		half, _ := strconv.ParseFloat("0."+strings.Repeat("0", digits)+"5", 64)
		at := append(around(0.3-half, 3), around(0.3+half, 3)...)
		checkComparisons(t, core.Axis{Subtype: subtype}, "x::numeric", "0.3", exact("0.3"), at, rounded)
	}
}

// As floats, 1.000001 seconds are 1000000.9999999999 microseconds.
func TestIntervalsAreExactToTheMicrosecond(t *testing.T) {
	itself := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	constant := "TIMESTAMP '1970-01-01' + INTERVAL '1.000001 seconds'"
	checkComparisons(t, core.Axis{Type: core.Timestamp}, "x", constant, exact("1000001"), []float64{1000000, 1000001, 1000002}, itself)
}

// Only a NULL in x escapes the last range, and so reaches the depth 0.1 + 0.2.
func TestNullWinsOnlyBeyondRounding(t *testing.T) {
	ranges := compile(t, core.ReadOptions{}, "y = 1", "y = 1", "y = 2", "y = 1 AND (x < 5 OR x >= 5)")
	for rival, wantNull := range map[float64]bool{0.3: false, 0.3 - 1e-14: true} {
		weights := []float64{0.1, 0.2, rival, -0.25}
		answer, err := ranges.Deepest(t.Context(), core.DepthQuery{Weights: weights, Prove: true, Effort: 1e6})
		if err != nil {
			t.Fatal(err)
		}
		if isNull := answer.Point[0] == core.Null; isNull != wantNull || answer.Bound < 0.3 {
			t.Errorf("against %v: got %+v", rival, answer)
		}
	}
}

// A tie with the hint sends the search on to the NULLs. That it finds nothing there is no proof.
func TestASearchAmongNullsProvesNothing(t *testing.T) {
	ranges := compile(t, core.ReadOptions{}, "x < 5")
	hint := core.Points{Dim: 1, Coords: []float64{4}}
	answer, err := ranges.Deepest(t.Context(), core.DepthQuery{Weights: []float64{1}, Oracle: core.OracleSearch, Hints: hint})
	if err != nil || answer.Depth != 1 || !math.IsInf(answer.Bound, 1) {
		t.Errorf("got %+v, %v", answer, err)
	}
}
