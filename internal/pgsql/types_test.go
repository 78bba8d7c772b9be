package pgsql

import (
	"math"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func TestTypeFor(t *testing.T) {
	for _, c := range []struct {
		axis core.Axis
		want string
	}{
		{core.Axis{Type: core.Integer, Domain: core.Interval{Min: math.MinInt32, Max: math.MaxInt32}}, "int4"},
		{core.Axis{Type: core.Integer, Domain: core.Interval{Max: math.MaxInt32 + 1}}, "int8"},
		{core.Axis{Type: core.Real}, "float8"},
		{core.Axis{Type: core.Real, Subtype: core.Float4}, "float4"},
		{core.Axis{Type: core.Timestamp}, "timestamptz"},
		{core.Axis{Type: core.Timestamp, Subtype: core.LocalTime}, "timestamp"},
		{core.Axis{Type: core.Text, Subtype: core.Enum}, "text"},
		{core.Axis{Type: core.Text, Subtype: core.UUID}, "uuid"},
	} {
		if got := TypeFor(&c.axis).Name; got != c.want {
			t.Errorf("%v %v: got %s, want %s", c.axis.Type, c.axis.Subtype, got, c.want)
		}
	}
}
