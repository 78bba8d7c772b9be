package model

import (
	"encoding/json"
	"errors"
	"math"
	"strconv"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// The versions of the file. A new one is only for a change that an older reader would misread; a
// new field needs none.
const (
	firstFormat   = 1
	networkFormat = 2 // whose density may be a network
	latestFormat  = networkFormat
)

// format is the oldest version that holds the model, so that as many readers as possible can open it.
func (m *Model) format() int {
	if m.density != nil && m.density.IsNetwork() {
		return networkFormat
	}
	return firstFormat
}

// column is a [core.Axis] as the file holds it.
type column struct {
	Name string    `json:"name"`
	Type core.Type `json:"type"`
	// The ends are numbers, strings for dates and timestamps, or null for none.
	Domain      []json.RawMessage `json:"domain,omitempty"`
	Window      []json.RawMessage `json:"window,omitempty"`
	Categories  []string          `json:"categories,omitempty"`
	Nullable    bool              `json:"nullable,omitempty"`
	Wraps       bool              `json:"wraps,omitempty"`
	Subtype     core.Subtype      `json:"subtype,omitempty"`
	BigIntegers []bigInteger      `json:"big_integers,omitempty"`
	Hidden      bool              `json:"hidden,omitempty"`
}

// bigInteger is written as a string, since many readers of JSON round numbers.
type bigInteger int64

func (n bigInteger) MarshalText() ([]byte, error) { return strconv.AppendInt(nil, int64(n), 10), nil }

func (n *bigInteger) UnmarshalText(text []byte) error {
	value, err := strconv.ParseInt(string(text), 10, 64)
	*n = bigInteger(value)
	return err
}

func convertAll[To, From ~int64](values []From) []To {
	var converted []To
	for _, value := range values {
		converted = append(converted, To(value))
	}
	return converted
}

func columnOf(axis *core.Axis) column {
	return column{
		Name: axis.Name, Type: axis.Type,
		Domain: encodeInterval(axis, axis.Domain), Window: encodeInterval(axis, axis.Window),
		Categories: axis.Categories, Nullable: axis.Nullable, Wraps: axis.Wraps,
		Subtype: axis.Subtype, BigIntegers: convertAll[bigInteger](axis.BigIntegers), Hidden: axis.Hidden,
	}
}

// axis leaves an absent window as the whole line, for the reader to narrow.
func (c *column) axis() (axis core.Axis, err error) {
	axis = core.Axis{
		Name: c.Name, Type: c.Type, Categories: c.Categories, Nullable: c.Nullable, Wraps: c.Wraps,
		Subtype: c.Subtype, BigIntegers: convertAll[int64](c.BigIntegers), Hidden: c.Hidden,
	}
	if axis.Domain, err = decodeInterval(&axis, c.Domain); err == nil {
		axis.Window, err = decodeInterval(&axis, c.Window)
	}
	return axis, err
}

func isTime(axis *core.Axis) bool { return axis.Type == core.Date || axis.Type == core.Timestamp }

func encodeInterval(axis *core.Axis, interval core.Interval) []json.RawMessage {
	ends := make([]json.RawMessage, 2)
	for k, x := range [2]float64{interval.Min, interval.Max} {
		switch {
		case math.IsInf(x, 0): // is left as null
		case isTime(axis) && x != core.Null && x == math.Round(x):
			ends[k] = appendTime(nil, axis, x)
		default:
			ends[k] = literal.AppendNumber(nil, x)
		}
	}
	return ends
}

var errInterval = errors.New("a domain or window must be a list of two values")

func decodeInterval(axis *core.Axis, ends []json.RawMessage) (core.Interval, error) {
	interval := core.Everything()
	if ends == nil {
		return interval, nil
	}
	if len(ends) != 2 {
		return interval, errInterval
	}
	for k, end := range [2]*float64{&interval.Min, &interval.Max} {
		if json.Unmarshal(ends[k], end) == nil { // null changes nothing
			continue
		}
		var text string
		if !isTime(axis) || json.Unmarshal(ends[k], &text) != nil {
			return interval, errInterval
		}
		var err error
		if *end, err = literal.Parse(axis, text); err != nil {
			return interval, err
		}
	}
	return interval, nil
}

// fitRecord is the "fit" field.
type fitRecord struct {
	Loss       core.Loss    `json:"loss"`
	Delta      float64      `json:"delta"`
	Error      float64      `json:"error"`
	LowerBound float64      `json:"lower_bound"`
	Certified  bool         `json:"certified"`
	Status     *core.Status `json:"status"`
	Rounds     int          `json:"rounds"`
	Queries    int          `json:"queries,omitempty"`
}

func fitOf(m *Model) fitRecord {
	return fitRecord{m.Loss, m.Delta, m.Error, m.LowerBound, m.Certified, &m.Status, m.Round, m.Queries}
}

func (f *fitRecord) applyTo(m *Model) {
	m.Loss = f.Loss
	m.Delta = f.Delta
	m.Certified = f.Certified
	m.Queries = f.Queries
	m.Bracket = core.Bracket{Round: f.Rounds, LowerBound: f.LowerBound, Error: f.Error}
	switch {
	case f.Status != nil:
		m.Status = *f.Status
	case !f.Certified: // a file may leave the status out
		m.Status = core.EffortSpent
	}
}

// traceEntry is a [core.Bracket] as the file holds it.
type traceEntry struct {
	Round      int     `json:"round"`
	LowerBound float64 `json:"lower_bound"`
	Error      float64 `json:"error"`
}
