package table

import (
	"cmp"
	"math"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// parquetColumn builds a column of any type from Parquet's values.
type parquetColumn struct {
	*textColumn
	source *parquetSource
	// index is the column's place in the file, and rows the number of values that it should have.
	index, rows int
	decode      decoder
}

func (c *parquetColumn) addValue(value parquet.Value) {
	switch {
	case value.IsNull():
		c.values = append(c.values, core.Null)
	case len(c.values) >= c.rows:
		c.values = append(c.values, core.Null) // one too many, which the caller reports
	case c.decode.integer != nil:
		c.addInteger(c.decode.integer(value))
	case c.decode.digits != nil:
		c.addDecimal(c.decode.digits(value))
	case c.decode.number != nil:
		c.values = append(c.values, c.decode.number(value))
	default:
		c.addText(c.decode.text(value))
	}
}

func (c *parquetColumn) addInteger(n int64) {
	if c.Type == core.Timestamp && (n == infiniteMicros || n == -infiniteMicros) {
		c.values = append(c.values, math.Inf(cmp.Compare(n, 0)))
		return
	}
	c.setBig(len(c.values), c.rows, n)
	c.values = append(c.values, float64(n))
}

// addDecimal also notes what the float loses of a decimal.
func (c *parquetColumn) addDecimal(digits string) {
	row := len(c.values)
	x, _ := strconv.ParseFloat(digits, 64) // too large gives infinity
	if coord.IsBig(x) {
		n, _ := coord.ParseInteger(digits)
		c.setBig(row, c.rows, n)
	} else if excess := literal.Excess(digits, x); excess != 0 {
		c.source.excesses[[2]int{c.index, row}] = excess
	}
	c.values = append(c.values, x)
}

// addText copies a text, and counts its memory, only if it is new.
func (c *parquetColumn) addText(text []byte) {
	if code, known := c.codes[string(text)]; known {
		c.values = append(c.values, float64(code))
		return
	}
	const overhead = 64 // of a string in a list and a map
	c.source.room -= int64(len(text)) + overhead
	c.add(string(text))
}
