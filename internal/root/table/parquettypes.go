package table

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
)

// decoder reads a Parquet value that is not NULL. Just one of its functions is set.
type decoder struct {
	subtype core.Subtype
	number  func(parquet.Value) float64
	integer func(parquet.Value) int64
	digits  func(parquet.Value) string
	text    func(parquet.Value) []byte
}

// decoderFor reports false for lists, groups, times of day and the like.
func decoderFor(field *parquet.Column) (core.Type, decoder, bool) {
	if !field.Leaf() || field.Repeated() {
		return 0, decoder{}, false
	}
	var logical format.LogicalTypeValue
	if declared := field.Type().LogicalType(); declared != nil {
		logical = declared.Value
	}
	switch logical := logical.(type) {
	case *format.DateType:
		return core.Date, decoder{number: days}, true
	case *format.TimestampType:
		d := decoder{integer: microseconds(logical.Unit.Value.Duration())}
		if !logical.IsAdjustedToUTC {
			d.subtype = core.LocalTime
		}
		return core.Timestamp, d, true
	case *format.DecimalType:
		digits := func(v parquet.Value) string { return decimal(v, logical.Scale) }
		return core.Real, decoder{subtype: core.Numeric, digits: digits}, true
	case *format.UUIDType:
		return core.Text, decoder{subtype: core.UUID, text: uuid}, true
	case *format.IntType:
		if !logical.IsSigned {
			return core.Integer, unsigned(field.Type().Kind()), true
		}
	case nil, *format.StringType, *format.EnumType, *format.NullType:
		// The physical type says all.
	default:
		return 0, decoder{}, false
	}
	switch field.Type().Kind() {
	case parquet.Boolean:
		return core.Boolean, decoder{number: func(v parquet.Value) float64 { return float64(v.Byte()) }}, true
	case parquet.Int32, parquet.Int64:
		return core.Integer, decoder{integer: signed}, true
	case parquet.Int96:
		return core.Timestamp, decoder{integer: julianTime}, true
	case parquet.Float:
		number := func(v parquet.Value) float64 { return float64(v.Float()) }
		return core.Real, decoder{subtype: core.Float4, number: number}, true
	case parquet.Double:
		return core.Real, decoder{subtype: core.Float8, number: parquet.Value.Double}, true
	}
	return core.Text, decoder{text: parquet.Value.ByteArray}, true
}

// unsigned reads 64 bits as digits, since they may not fit an int64.
func unsigned(kind parquet.Kind) decoder {
	if kind == parquet.Int32 {
		return decoder{integer: func(v parquet.Value) int64 { return int64(v.Uint32()) }}
	}
	return decoder{digits: func(v parquet.Value) string { return strconv.FormatUint(v.Uint64(), 10) }}
}

func signed(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

// days knows that DuckDB writes the infinite dates as the outermost integers.
func days(v parquet.Value) float64 {
	if day := v.Int32(); day == math.MaxInt32 || day <= -math.MaxInt32 {
		return math.Inf(int(day))
	}
	return float64(v.Int32())
}

// microseconds gives ±[infiniteMicros] for an infinite time.
func microseconds(unit time.Duration) func(parquet.Value) int64 {
	return func(v parquet.Value) int64 {
		n := v.Int64()
		switch scale := int64(unit / time.Microsecond); {
		case n >= infiniteMicros/max(scale, 1):
			return infiniteMicros
		case n <= -infiniteMicros/max(scale, 1):
			return -infiniteMicros
		case scale == 0: // nanoseconds
			return time.Unix(0, n).UnixMicro()
		default:
			return n * scale
		}
	}
}

// infiniteMicros is how DuckDB writes an infinite timestamp.
const infiniteMicros = math.MaxInt64

// julianTime reads the timestamps of Spark and Impala: nanoseconds into a Julian day.
func julianTime(v parquet.Value) int64 {
	const unixEpoch = 2440588
	parts := v.Int96()
	day := int64(parts[2]) - unixEpoch
	nanos := int64(parts[1])<<32 | int64(parts[0])
	return day*dates.MicrosPerDay + nanos/1000
}

// decimal writes a value with so many decimals exactly: 1.25 as 125e-2.
func decimal(v parquet.Value, scale int32) string {
	exponent := "e" + strconv.Itoa(-int(scale))
	if kind := v.Kind(); kind == parquet.Int32 || kind == parquet.Int64 {
		return strconv.FormatInt(signed(v), 10) + exponent
	}
	twosComplement := v.ByteArray()
	unscaled := new(big.Int).SetBytes(twosComplement)
	if len(twosComplement) > 0 && twosComplement[0] >= 0x80 {
		unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(twosComplement))))
	}
	return unscaled.String() + exponent
}

func uuid(v parquet.Value) []byte {
	b := v.ByteArray()
	return fmt.Appendf(nil, "%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}
