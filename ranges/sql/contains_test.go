package sql_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// Lists are tested by vector, by lookup or by search, as their length and spread
// and the number of points left suggest.
func TestListsOfEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for round := range 120 {
		spread, limit := pick(random, 1, 3, 100_000), random.IntN(100)
		value := func() float64 { return float64(spread * (random.IntN(400) - 200)) }
		list, texts := []float64{}, []string{}
		for range 1 + round*round/50 {
			x := value()
			list, texts = append(list, x), append(texts, fmt.Sprint(int(x)))
		}
		in := "IN (" + strings.Join(texts, ", ") + ")"
		options := core.ReadOptions{Types: map[string]core.Type{"x": pick(random, core.Integer, core.Integer, core.Real)}}
		ranges := compile(t, options,
			fmt.Sprint("a < ", limit, " AND x ", in), fmt.Sprint("a < ", limit, " OR x NOT ", in), "x IS NULL OR x "+in)
		points := core.MakePoints(2, 1100)
		for p := range points.Len() {
			copy(points.At(p), []float64{float64(random.IntN(100)), pick(random, value(), value(), value(), core.Null, 1e300)})
		}
		inside, err := ranges.Contains(t.Context(), nil, points)
		if err != nil {
			t.Fatal(err)
		}
		for p := range points.Len() {
			small, x := points.At(p)[0] < float64(limit), points.At(p)[1]
			listed, null := slices.Contains(list, x), x == core.Null
			for i, want := range []bool{small && listed, small || !listed && !null, null || listed} {
				if inside.Get(i, p) != want {
					t.Fatalf("round %d, condition %d: %v should give %v", round, i, points.At(p), want)
				}
			}
		}
	}
}
