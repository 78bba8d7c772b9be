package postgres_test

import (
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

const statisticsHeader = "attname,null_frac,n_distinct,most_common_vals,most_common_freqs,histogram_bounds\n"

func TestStatisticsTakeWhatIsKnownInOrder(t *testing.T) {
	const file = statisticsHeader + `code,0,-0.5,,,"{1,2,10}"` + "\n"
	columns := []catalog.Column{{Name: "code", Type: "float8"}}
	for _, c := range []struct {
		options  postgres.StatisticsOptions
		kind     core.Type
		distinct float64
		warnings int
	}{
		{postgres.StatisticsOptions{}, core.Integer, 50_000, 1},
		{postgres.StatisticsOptions{Catalog: &catalog.Table{Rows: -1, Columns: columns}}, core.Real, 50_000, 1},
		{postgres.StatisticsOptions{Catalog: &catalog.Table{Rows: 80, Columns: columns}}, core.Real, 40, 0},
		{postgres.StatisticsOptions{Catalog: &catalog.Table{Rows: 80, Columns: columns}, TotalRows: 10, Known: core.Space{{Name: "code", Type: core.Text}}}, core.Text, 5, 0},
	} {
		got, warnings, err := postgres.ReadStatistics(t.Context(), "s.csv", strings.NewReader(file), c.options)
		if err != nil || len(got) != 1 || got[0].Type != c.kind || got[0].Distinct != c.distinct || len(warnings) != c.warnings {
			t.Errorf("%+v: got %+v, %q, %v", c.options, got, warnings, err)
		}
	}
}

func TestStatisticsOfTextThatLooksLikeNumbers(t *testing.T) {
	const file = statisticsHeader + `unsorted,0,3,,,"{1,10,9}"` + "\n" + `padded,0,1,{007},{1},` + "\n"
	got, _, err := postgres.ReadStatistics(t.Context(), "s.csv", strings.NewReader(file), postgres.StatisticsOptions{})
	if err != nil || len(got) != 2 || got[0].Type != core.Text || got[1].Type != core.Text {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFaultInStatisticsHasItsPlace(t *testing.T) {
	const file = statisticsHeader + `a,0,2,"{1,2}",{0.5},` + "\n"
	_, _, err := postgres.ReadStatistics(t.Context(), "s.csv", strings.NewReader(file), postgres.StatisticsOptions{})
	if err == nil || !strings.HasPrefix(err.Error(), "s.csv:2: column most_common_freqs: there are 1 shares for 2 values") {
		t.Errorf("got %v", err)
	}
}
