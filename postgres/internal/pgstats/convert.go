package pgstats

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/model"
)

// NeedsSize reports whether a count of distinct values is given as a share of the rows.
func NeedsSize(rows []Row) bool {
	return slices.ContainsFunc(rows, func(r Row) bool { return strings.HasPrefix(r.NDistinct, "-") })
}

// Convert returns the statistics of a table of so many rows. A column that is not among the
// known ones gets the narrowest type that holds its values.
func Convert(rows []Row, known core.Space, totalRows int64) ([]model.Statistics, error) {
	var all []model.Statistics
	arrays := pgtype.NewMap()
	for k, row := range rows {
		// A table with children has a second row for each column, which covers them too.
		coversChildren := func(r Row) bool { return r.Column == row.Column && r.Inherited }
		if !row.Inherited && slices.ContainsFunc(rows, coversChildren) {
			continue
		}
		isRepeat := func(r Row) bool { return r.Column == row.Column && r.Inherited == row.Inherited }
		if slices.ContainsFunc(rows[:k], isRepeat) {
			return nil, fmt.Errorf("%s: column %.80q has statistics twice, perhaps of two tables; %s",
				row.Place, row.Column, howToWrite)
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

// convert reads one row. With an error, it returns the name of the field that is at fault.
func convert(arrays *pgtype.Map, row *Row, totalRows int64) (s model.Statistics, field string, err error) {
	s.Column = row.Column
	if s.Column == "" {
		return s, "attname", fmt.Errorf("the cell is empty")
	}
	s.NullShare, err = numberIn(row.NullFrac, 0, 1)
	if err != nil {
		return s, "null_frac", err
	}
	s.Distinct, err = numberIn(cmp.Or(row.NDistinct, "0"), -1, math.MaxFloat64)
	if err != nil {
		return s, "n_distinct", err
	}
	if s.Distinct < 0 { // a share of the rows: -0.5 is one value for every two
		s.Distinct = math.Round(-s.Distinct * float64(totalRows))
	}
	s.Common, err = elements(arrays, row.MostCommonVals)
	if err != nil {
		return s, "most_common_vals", err
	}
	s.Bounds, err = elements(arrays, row.HistogramBounds)
	if err != nil {
		return s, "histogram_bounds", err
	}
	s.Shares, err = readShares(arrays, row.MostCommonFreqs, len(s.Common))
	if err != nil {
		return s, "most_common_freqs", err
	}
	return s, "", nil
}

// readShares reads an array that must have a share for each of so many values.
func readShares(arrays *pgtype.Map, text string, values int) ([]float64, error) {
	texts, err := elements(arrays, text)
	if err != nil {
		return nil, err
	}
	if len(texts) != values {
		return nil, fmt.Errorf("there are %d shares for %d values", len(texts), values)
	}
	shares := make([]float64, values)
	for k := range shares {
		shares[k], err = numberIn(texts[k], 0, 1)
		if err != nil {
			return nil, err
		}
	}
	return shares, nil
}

func numberIn(text string, least, most float64) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(least <= x && x <= most) {
		return 0, fmt.Errorf("%.40q is no value that pg_stats has there", text)
	}
	return x, nil
}

// elements reads the text of an array. NULL, which is the empty text, has none.
func elements(arrays *pgtype.Map, text string) (values []string, err error) {
	if text != "" && arrays.Scan(pgtype.TextArrayOID, pgtype.TextFormatCode, []byte(text), &values) != nil {
		return nil, fmt.Errorf("%.40q is not an array such as {1,2}", text)
	}
	return values, nil
}

// form is the way in which PostgreSQL prints the values of a type.
type form struct {
	core.Type
	core.Subtype
	pattern *regexp.Regexp
}

// forms has the narrowest first. A number with a leading 0 matches none, and so is text.
var forms = []form{
	{core.Boolean, 0, regexp.MustCompile(`^[tf]$`)},
	{core.Integer, 0, regexp.MustCompile(`^-?(0|[1-9]\d*)$`)},
	{core.Real, 0, regexp.MustCompile(`^(-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?|-?Infinity|NaN)$`)},
	{core.Date, 0, regexp.MustCompile(`^(\d{4,}-\d\d-\d\d( BC)?|-?infinity)$`)},
	{core.Timestamp, 0, regexp.MustCompile(`^(\d{4,}-\d\d-\d\d [\d:.]{8,}([-+][\d:]+)?( BC)?|-?infinity)$`)},
	{core.Text, core.UUID, regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)},
}

// inferType returns the narrowest type that prints a column's values as they stand.
func inferType(s *model.Statistics) (core.Type, core.Subtype) {
	if len(s.Common)+len(s.Bounds) > 0 {
		for _, f := range forms {
			if f.suits(s) {
				return f.Type, f.Subtype
			}
		}
	}
	return core.Text, 0
}

// suits reports whether all the values have the form, and the bounds are in its order. That tells
// numbers from text that looks like them, in which "10" comes before "9".
func (f form) suits(s *model.Statistics) bool {
	column := literal.NewColumn(&core.Axis{Type: f.Type})
	read := func(text string) (float64, bool) {
		x, ok := column.Stored(text)
		return x, ok && f.pattern.MatchString(text)
	}
	for _, text := range s.Common {
		if _, ok := read(text); !ok {
			return false
		}
	}
	last := math.Inf(-1)
	for _, text := range s.Bounds {
		x, ok := read(text)
		if inOrder := x >= last; !ok || !inOrder {
			return false
		}
		last = x
	}
	return true
}
