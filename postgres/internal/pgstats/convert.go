package pgstats

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/model"
)

// NeedsSize reports whether a count of distinct values is given as a share of the rows.
func NeedsSize(rows []Row) bool {
	return slices.ContainsFunc(rows, func(r Row) bool { return len(r.NDistinct) > 0 && r.NDistinct[0] == '-' })
}

// Convert returns the statistics of a table of so many rows. A column that is not among the
// known ones gets the narrowest type that holds its values.
func Convert(rows []Row, known core.Space, totalRows int64) ([]model.Statistics, error) {
	var all []model.Statistics
	arrays := pgtype.NewMap()
	for k, row := range rows {
		// A table with children has a second row for each column, which covers them too.
		if slices.ContainsFunc(rows, func(r Row) bool { return r.Column == row.Column && r.Inherited && !row.Inherited }) {
			continue
		}
		if slices.ContainsFunc(rows[:k], func(r Row) bool { return r.Column == row.Column && r.Inherited == row.Inherited }) {
			return nil, fmt.Errorf("%s: column %.80q has statistics twice, perhaps of two tables; %s", row.Place, row.Column, howToWrite)
		}
		s, field, err := convert(arrays, &row, totalRows)
		if err != nil {
			return nil, fmt.Errorf("%s: column %s: %w; %s", row.Place, field, err, howToWrite)
		}
		if j := slices.IndexFunc(known, func(a core.Axis) bool { return a.Name == s.Column }); j >= 0 {
			s.Type, s.Subtype = known[j].Type, known[j].Subtype
		} else {
			s.Type, s.Subtype = inferType(&s)
		}
		all = append(all, s)
	}
	return all, nil
}

// convert also returns the field that is at fault.
func convert(arrays *pgtype.Map, row *Row, totalRows int64) (s model.Statistics, field string, err error) {
	if s.Column = row.Column; s.Column == "" {
		return s, "attname", fmt.Errorf("the cell is empty")
	}
	if s.NullShare, err = numberIn(row.NullFrac, 0, 1); err != nil {
		return s, "null_frac", err
	}
	if s.Distinct, err = numberIn(cmp.Or(row.NDistinct, "0"), -1, math.MaxFloat64); err != nil {
		return s, "n_distinct", err
	}
	if s.Distinct < 0 {
		s.Distinct = math.Round(-s.Distinct * float64(totalRows))
	}
	if s.Common, err = elements(arrays, row.MostCommonVals); err != nil {
		return s, "most_common_vals", err
	}
	if s.Bounds, err = elements(arrays, row.HistogramBounds); err != nil {
		return s, "histogram_bounds", err
	}
	shares, err := elements(arrays, row.MostCommonFreqs)
	if err == nil && len(shares) != len(s.Common) {
		err = fmt.Errorf("there are %d shares for %d values", len(shares), len(s.Common))
	}
	s.Shares = make([]float64, len(shares))
	for k := 0; k < len(shares) && err == nil; k++ {
		s.Shares[k], err = numberIn(shares[k], 0, 1)
	}
	return s, "most_common_freqs", err
}

func numberIn(text string, least, most float64) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(least <= x && x <= most) {
		return 0, fmt.Errorf("%.40q is no value that pg_stats has there", text)
	}
	return x, nil
}

func elements(arrays *pgtype.Map, text string) (values []string, err error) {
	if text != "" && arrays.Scan(pgtype.TextArrayOID, pgtype.TextFormatCode, []byte(text), &values) != nil {
		return nil, fmt.Errorf("%.40q is not an array such as {1,2}", text)
	}
	return values, nil
}

// The forms in which PostgreSQL prints values. A number with a leading 0 is text.
var forms = []struct {
	core.Type
	core.Subtype
	*regexp.Regexp
}{
	{core.Boolean, 0, regexp.MustCompile(`^[tf]$`)},
	{core.Integer, 0, regexp.MustCompile(`^-?(0|[1-9]\d*)$`)},
	{core.Real, 0, regexp.MustCompile(`^(-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?|-?Infinity|NaN)$`)},
	{core.Date, 0, regexp.MustCompile(`^(\d{4}-\d\d-\d\d|-?infinity)$`)},
	{core.Timestamp, 0, regexp.MustCompile(`^(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?([-+][\d:]+)?|-?infinity)$`)},
	{core.Text, core.UUID, regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)},
}

// inferType also needs the bounds to be in the type's order, which those of text that looks
// like numbers seldom are.
func inferType(s *model.Statistics) (core.Type, core.Subtype) {
	values := slices.Concat(s.Common, s.Bounds)
	for _, form := range forms {
		axis, last := core.Axis{Type: form.Type}, math.Inf(-1)
		suits := len(values) > 0
		for k := 0; k < len(values) && suits; k++ {
			x, err := literal.Parse(&axis, values[k])
			if suits = err == nil && form.MatchString(values[k]) && (k < len(s.Common) || x >= last); k >= len(s.Common) {
				last = x
			}
		}
		if suits {
			return form.Type, form.Subtype
		}
	}
	return core.Text, 0
}
