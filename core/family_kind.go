package core

import (
	"context"
	"errors"
	"fmt"
)

// Kind is a type of range, such as boxes or balls: it turns a workload's columns
// into a [RangeFamily].
type Kind struct {
	// Name is what users pass to --family.
	Name string
	// Columns shows a workload's header, as "a,b,…,radius". A file that has its last column
	// may choose the family. A column with several names is written "wkt or geometry".
	Columns string
	// Summary says in one line when a point is inside a range.
	Summary string

	// Read builds one range for each record, in order. It reports a bad record
	// with a [*RangeError], and accepts no records at all.
	Read func(ctx context.Context, records Records, options ReadOptions) (RangeFamily, error)

	// Examples returns a few dozen varied ranges for the conformance suite. It
	// is optional.
	Examples func(ctx context.Context, seed uint64) (*Table, error)

	// Random returns count ranges that suit the given rows of a table. It is
	// optional. A missing cell is [Null], on an axis that is Nullable; no range may
	// be placed on it as if it were a value.
	Random func(ctx context.Context, space Space, rows Points, count int, seed uint64) (*Table, error)
}

// Records is a workload without its labels: one record a range. Column names
// match in any letter case. A column that no family asks for is ignored.
type Records interface {
	// Len is the number of records.
	Len() int
	// Columns lists the names in the header, in order.
	Columns() []string
	// Numbers reads a column as numbers, which may be infinite. An empty cell,
	// and nothing else, gives NaN. The caller may keep and change the result.
	Numbers(column string) ([]float64, error)
	// Text reads a column as it was written, without the spaces around it.
	Text(column string) ([]string, error)
}

// ErrUnsupported marks a [RangeError] whose record is well formed, but says
// something that the family cannot model.
var ErrUnsupported = errors.New("not supported")

// RangeError is a fault in one record. Whoever read the file adds its name and
// line.
type RangeError struct {
	// Record counts from 0.
	Record int
	// Column is the header's name for the cell at fault, if there is just one.
	Column string
	// Err gives the cause and the cure.
	Err error
}

func (e *RangeError) Error() string {
	if e.Column == "" {
		return fmt.Sprintf("range %d: %v", e.Record+1, e.Err)
	}
	return fmt.Sprintf("range %d, column %s: %v", e.Record+1, e.Column, e.Err)
}

func (e *RangeError) Unwrap() error { return e.Err }
