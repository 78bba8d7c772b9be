package workload

import (
	"fmt"
	"strconv"

	"github.com/selfit-dev/selfit/internal/base/dates"
)

// Limits of a workload, beside 1 MiB a row and 4,096 columns.
const (
	maxRows  = 10_000_000
	maxBytes = 1 << 30
)

// Options supplies what a file does not say itself. The zero value detects
// everything that can be told for certain.
type Options struct {
	// TotalRows is the size of the table, for a workload that has a column rows
	// and no total_rows.
	TotalRows int64
	// Layout names the columns of a file that has no header.
	Layout Layout
	// Encoding is a WHATWG name such as windows-1251. A byte-order mark overrides it.
	Encoding string
	// Delimiter is the ASCII character between cells.
	Delimiter byte
	// Decimal is the decimal mark, '.' or ','. The other may separate thousands.
	Decimal byte
	// HeaderLine is the line of the header, counted from 1.
	HeaderLine int
	// DateOrder says how to read 01/03/2020 in a condition.
	DateOrder DateOrder
	// Noisy accepts labels below 0 or above the total, and takes them for those limits.
	Noisy bool
	// Count names the column of counts, if it is not called rows. In a wide table it may name several.
	Count []string
	// Tables allows for a published table of counts, which may have several rows of header, and notes
	// that do not fit them. The file is then for [File.AsTable], which tells those apart.
	Tables bool
	// Warn, if set, hears of what was assumed about the file.
	Warn func(message string)
}

// DateOrder is the order of day and month in a date that ends in its year.
type DateOrder uint8

// The orders. Without one, only other dates of the file can tell.
const (
	DayFirst   = DateOrder(dates.DayFirst)
	MonthFirst = DateOrder(dates.MonthFirst)
)

// Layout is the order of the columns in a file of boxes. Without a header the
// coordinates are named x1, x2 and so on, and an odd last column is the selectivity.
type Layout uint8

// The layouts.
const (
	Headed   Layout = iota // the file has a header
	QuickSel               // min and max of each coordinate in turn
	PtsHist                // all the mins, then all the maxes
)

func (l Layout) header(width int) []string {
	dim := width / 2
	names := make([]string, 2*dim, width)
	for j := range dim {
		low, high := 2*j, 2*j+1
		if l == PtsHist {
			low, high = j, dim+j
		}
		name := "x" + strconv.Itoa(j+1)
		names[low], names[high] = name+"_min", name+"_max"
	}
	if width%2 == 1 {
		names = append(names, selectivityColumn)
	}
	return names
}

func (o Options) check() error {
	switch {
	case o.TotalRows < 0:
		return fmt.Errorf("a table cannot have %d rows; give --total-rows a positive number", o.TotalRows)
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("%q cannot be the decimal mark; use a point or a comma", o.Decimal)
	case o.Layout > PtsHist:
		return fmt.Errorf("there is no layout %d", o.Layout)
	}
	return nil
}
