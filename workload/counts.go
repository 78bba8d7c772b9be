package workload

import (
	"errors"
	"fmt"

	"github.com/selfit-dev/selfit/core"
)

// Counts reads each record's rows, for queries such as joins, which are no share of one table. Its
// errors already name their place.
func (f *File) Counts() ([]float64, error) {
	const most = 1e19 // is above any count that a database returns
	if !f.HasCounts() {
		return nil, f.Locate(errors.New("there is no column rows; add one with the count of each query"))
	}
	counts, err := f.Numbers(f.counts.rows)
	if err != nil {
		return nil, f.Locate(err)
	}
	for r, count := range counts {
		if !(0 <= count && count <= most) {
			cause := fmt.Errorf("the count is missing, or not from 0 to %g; write the number of the query's rows", most)
			return nil, f.Locate(&core.RangeError{Record: r, Column: f.counts.rows, Err: cause})
		}
	}
	return counts, nil
}
