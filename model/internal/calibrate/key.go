package calibrate

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// Key is a hash of a range, however it was written. A saved calibration holds keys, so how
// they are made cannot change. NoKey matches nothing.
type Key uint64

// NoKey is for a range that cannot be told from others.
const NoKey Key = 0

// KeyOfProducts does not depend on the order of the products, or on hidden axes.
func KeyOfProducts(space core.Space, products []core.Product) Key {
	var key Key
	for _, product := range products {
		var words []uint64
		for _, factor := range product {
			if axis := &space[factor.Axis]; !axis.Hidden {
				for _, v := range factor.Intervals {
					low, high := canonicalEnds(axis, v)
					words = append(words, uint64(factor.Axis), math.Float64bits(low), math.Float64bits(high))
				}
			}
		}
		key += hash(words)
	}
	return key
}

// canonicalEnds gives one form to the ways in which families write an interval, such as an open
// end as infinity or as the largest float. It does not clip to the domain, since the number of
// unnamed categories changes after the fit.
func canonicalEnds(axis *core.Axis, v core.Interval) (low, high float64) {
	if axis.Type != core.Real {
		v = core.Interval{Min: math.Ceil(v.Min), Max: math.Floor(v.Max)}
	}
	if !axis.Nullable {
		v.Min = max(v.Min, coord.Lowest)
	}
	// Adding zero turns -0 into 0.
	return max(v.Min, core.Null) + 0, min(v.Max, math.MaxFloat64) + 0
}

// KeyOfPoints is for a range that is known only by the points that it holds.
func KeyOfPoints(inside []uint64) Key {
	if !slices.ContainsFunc(inside, func(word uint64) bool { return word != 0 }) {
		return NoKey
	}
	return hash(inside)
}

func hash(words []uint64) Key {
	h := fnv.New64a()
	bytes, _ := binary.Append(nil, binary.LittleEndian, words) // words have a fixed size
	h.Write(bytes)
	return Key(h.Sum64())
}

// Keys is a set, in order. As text it is base 64.
type Keys []Key

func newKeys(keys []Key) Keys { return slices.Compact(slices.Sorted(slices.Values(keys))) }

func (k Keys) has(key Key) bool {
	_, found := slices.BinarySearch(k, key)
	return found && key != NoKey
}

// MarshalText writes eight bytes a key.
func (k Keys) MarshalText() ([]byte, error) {
	bytes, err := binary.Append(nil, binary.LittleEndian, []Key(k))
	return base64.StdEncoding.AppendEncode(nil, bytes), err
}

// UnmarshalText accepts what MarshalText returns.
func (k *Keys) UnmarshalText(text []byte) error {
	bytes, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil || len(bytes)%8 != 0 {
		return errors.New("the keys of the workload's queries are damaged")
	}
	keys := make([]Key, len(bytes)/8)
	_, err = binary.Decode(bytes, binary.LittleEndian, keys)
	*k = newKeys(keys)
	return err
}
