package mcv

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// dependentPairs has a kind that goes with a flag, a y that follows x, and noise. The third
// kind has no name.
func dependentPairs() *model.Model {
	m := &model.Model{TotalRows: 1000, Space: core.Space{
		{Name: "kind", Type: core.Text, Categories: []string{"a", "b"}}, {Name: "flag", Type: core.Boolean, Nullable: true},
		{Name: "x"}, {Name: "y"}, {Name: "noise"},
	}}
	const count = 30_000
	random := rand.New(rand.NewPCG(1, 1))
	m.Points.Dim, m.Weights = len(m.Space), slices.Repeat([]float64{1.0 / count}, count)
	for p := range count {
		x := random.Float64()
		m.Points.Append([]float64{float64(p % 3), []float64{1, core.Null, 0}[p%3], x, x + random.Float64()/10, random.Float64()})
	}
	return m
}

func TestListsRestateTheDependence(t *testing.T) {
	lists, err := Choose(t.Context(), dependentPairs(), Options{Groups: 5, Items: 300})
	if err != nil || len(lists) != 2 || fmt.Sprint(lists[0].Columns, lists[1].Columns) != "[x y] [kind flag]" {
		t.Fatalf("got %d lists, %v", len(lists), err)
	}

	// The planner's sum for x < a AND y > b, where the true share is known.
	var total float64
	for _, item := range lists[0].Items {
		total += item.Frequency
	}
	if len(lists[0].Items) != 300 || total > 1-reserve/2 {
		t.Errorf("%d items have a share of %v, which must leave some for the fallback", len(lists[0].Items), total)
	}
	for _, c := range [][3]float64{{0.5, 0.3, 0.25}, {0.3, 0.6, 0}, {0.9, 0.8, 0.15}} {
		var frequency, base float64
		for _, item := range lists[0].Items {
			x, _ := strconv.ParseFloat(*item.Values[0], 64)
			if y, _ := strconv.ParseFloat(*item.Values[1], 64); x < c[0] && y > c[1] {
				frequency, base = frequency+item.Frequency, base+item.Base
			}
		}
		if got := frequency + min(max(c[0]*(1.05-c[1])-base, 0), 1-total); math.Abs(got-c[2]) > 0.02 {
			t.Errorf("x < %v AND y > %v gets %v, want %v", c[0], c[1], got, c[2])
		}
	}

	// Pairs that never occur are listed too, and the kind without a name is not.
	got := make(map[string]float64)
	for _, item := range lists[1].Items {
		key := *item.Values[0] + " NULL"
		if item.Values[1] != nil {
			key = *item.Values[0] + " " + *item.Values[1]
		}
		got[key] = math.Round(item.Frequency * 100)
	}
	if want := "map[a NULL:0 a false:0 a true:33 b NULL:33 b false:0 b true:0]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestGroupsAreForTheWorkload(t *testing.T) {
	d := new(dependence)
	for _, pair := range []struct {
		i, j int
		bits float64
	}{{0, 1, 1}, {1, 2, 1}, {3, 4, 3}, {5, 6, 0.5}} {
		d.pairs[pair.i][pair.j], d.pairs[pair.j][pair.i] = pair.bits, pair.bits
	}
	// No query has the most dependent pair, and column 7 depends on nothing.
	asked := []combination{{0b10000111, 10}, {0b1100000, 100}, {0b1001, 1000}}
	if got, want := chooseGroups(asked, d, 9), []set{0b1100000, 0b111}; !slices.Equal(got, want) {
		t.Errorf("got %b, want %b", got, want)
	}
}
