package conformance

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/selfit-dev/selfit/core"
)

// source reads each column of a workload once, however many selections are made
// from it. Numbers come from the workload, which alone knows how they are spelt.
type source struct {
	header  []string
	text    []func() ([]string, error)
	numbers []func() ([]float64, error)
}

func newSource(records core.Records) *source {
	s := &source{header: records.Columns()}
	for _, name := range s.header {
		s.text = append(s.text, sync.OnceValues(func() ([]string, error) { return records.Text(name) }))
		s.numbers = append(s.numbers, sync.OnceValues(func() ([]float64, error) { return records.Numbers(name) }))
	}
	return s
}

// cell is a place in a source.
type cell struct{ row, column int }

// selection is [core.Records]: some rows of a source, in any order and with any
// repeats, of which some cells may be rewritten.
type selection struct {
	source *source
	rows   []int
	edits  map[cell]string
}

func (s selection) Len() int          { return len(s.rows) }
func (s selection) Columns() []string { return slices.Clone(s.source.header) }

func (s selection) find(column string) (int, error) {
	c := slices.Index(s.source.header, column)
	if c < 0 {
		c = slices.IndexFunc(s.source.header, func(name string) bool { return strings.EqualFold(name, column) })
	}
	if c < 0 {
		return 0, fmt.Errorf("there is no column %q; add it to the header", column)
	}
	return c, nil
}

func (s selection) Text(column string) ([]string, error) {
	return selectColumn(s, column, s.source.text, func(text string) (string, error) { return text, nil })
}

func (s selection) Numbers(column string) ([]float64, error) {
	return selectColumn(s, column, s.source.numbers, func(text string) (float64, error) {
		if text == "" {
			return math.NaN(), nil
		}
		return strconv.ParseFloat(text, 64)
	})
}

// selectColumn returns a column's values in the selection's rows. It reads edited cells
// with parse.
func selectColumn[E any](
	s selection, column string, columns []func() ([]E, error), parse func(string) (E, error),
) ([]E, error) {
	c, err := s.find(column)
	if err != nil {
		return nil, err
	}
	if len(s.rows) == 0 {
		return []E{}, nil
	}
	all, err := columns[c]()
	if err != nil {
		return nil, err
	}
	values := gather(all, s.rows)
	for r, row := range s.rows {
		if text, edited := s.edits[cell{row, c}]; edited {
			if values[r], err = parse(text); err != nil {
				return nil, &core.RangeError{Record: r, Column: column, Err: fmt.Errorf("%q is not a number", text)}
			}
		}
	}
	return values, nil
}

// cells returns one record as it was written.
func (s selection) cells(r int) []string {
	s.rows = s.rows[r : r+1]
	cells := make([]string, len(s.source.header))
	for c, name := range s.source.header {
		if text, err := s.Text(name); err == nil {
			cells[c] = text[0]
		}
	}
	return cells
}
