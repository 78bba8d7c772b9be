package wire

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
)

// Convert changes the type of each number in a list. It never returns nil, which
// as a list of ranges would mean all of them.
func Convert[To, From ~int | ~uint8 | ~uint32](from []From) []To {
	to := make([]To, len(from))
	for k, x := range from {
		to[k] = To(x)
	}
	return to
}

// Strings returns a copy of the texts with invalid UTF-8 replaced, since protobuf refuses it.
func Strings(texts []string) []string {
	valid := make([]string, len(texts))
	for k, text := range texts {
		valid[k] = validText(text)
	}
	return valid
}

func validText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

func fromInterval(v core.Interval) *Interval { return &Interval{Min: v.Min, Max: v.Max} }

func (v *Interval) or(unset core.Interval) core.Interval {
	if v == nil {
		return unset
	}
	return core.Interval{Min: v.Min, Max: v.Max}
}

// FromSpace converts a space. Nil stays nil.
func FromSpace(space core.Space) *Space {
	if space == nil {
		return nil
	}
	axes := make([]*Axis, len(space))
	for j, a := range space {
		axes[j] = &Axis{
			Name:        validText(a.Name),
			Type:        Type(a.Type),
			Domain:      fromInterval(a.Domain),
			Window:      fromInterval(a.Window),
			Categories:  Strings(a.Categories),
			Nullable:    a.Nullable,
			Wraps:       a.Wraps,
			Subtype:     a.Subtype.String(),
			BigIntegers: a.BigIntegers,
			Hidden:      a.Hidden,
		}
	}
	return &Space{Axes: axes}
}

// Core undoes [FromSpace].
func (s *Space) Core() core.Space {
	if s == nil {
		return nil
	}
	space := make(core.Space, len(s.Axes))
	for j, a := range s.Axes {
		space[j] = core.Axis{
			Name:        a.Name,
			Type:        core.Type(a.Type),
			Domain:      a.Domain.or(core.Everything()),
			Window:      a.Window.or(core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}),
			Categories:  a.Categories,
			Nullable:    a.Nullable,
			Wraps:       a.Wraps,
			BigIntegers: a.BigIntegers,
			Hidden:      a.Hidden,
		}
		if space[j].Subtype.UnmarshalText([]byte(a.Subtype)) != nil {
			space[j].Subtype = 0 // it is of a later version
		}
	}
	return space
}

// FromReadOptions converts options. Skip is a function and cannot be sent, so the plugin
// is only told whether it is set.
func FromReadOptions(o core.ReadOptions) *ReadOptions {
	options := &ReadOptions{
		OrderText:       o.OrderText,
		MaxDerived:      int64(o.MaxDerived),
		Space:           FromSpace(o.Space),
		Known:           FromSpace(o.Known),
		Columns:         Strings(o.Columns),
		SkipUnsupported: o.Skip != nil,
		Domains:         make(map[string]*Interval),
		Types:           make(map[string]Type),
	}
	for name, domain := range o.Domains {
		options.Domains[validText(name)] = fromInterval(domain)
	}
	for name, t := range o.Types {
		options.Types[validText(name)] = Type(t)
	}
	return options
}

// Core undoes [FromReadOptions], with skip as the Skip if one was set.
func (o *ReadOptions) Core(skip func(*core.RangeError)) core.ReadOptions {
	options := core.ReadOptions{
		OrderText:  o.GetOrderText(),
		MaxDerived: int(o.GetMaxDerived()),
		Space:      o.GetSpace().Core(),
		Known:      o.GetKnown().Core(),
		Columns:    o.GetColumns(),
		Domains:    make(map[string]core.Interval),
		Types:      make(map[string]core.Type),
	}
	for name, domain := range o.GetDomains() {
		options.Domains[name] = domain.or(core.Everything())
	}
	for name, t := range o.GetTypes() {
		options.Types[name] = core.Type(t)
	}
	if o.GetSkipUnsupported() {
		options.Skip = skip
	}
	return options
}

// FromError converts an error about bad input.
func FromError(err error) *Refusal {
	refusal := &Refusal{Message: validText(err.Error()), Unsupported: errors.Is(err, core.ErrUnsupported)}
	if bad, ok := errors.AsType[*core.RangeError](err); ok {
		refusal.Message = validText(bad.Err.Error())
		refusal.Column = validText(bad.Column)
		refusal.Record = new(uint32(bad.Record))
	}
	return refusal
}

// Err undoes [FromError].
func (r *Refusal) Err() error {
	if r.Record == nil {
		return reason{r.Message, r.Unsupported}
	}
	return r.RangeError()
}

// RangeError is [Refusal.Err] for a refusal that names a record.
func (r *Refusal) RangeError() *core.RangeError {
	return &core.RangeError{Record: int(r.GetRecord()), Column: r.Column, Err: reason{r.Message, r.Unsupported}}
}

type reason struct {
	message     string
	unsupported bool
}

func (r reason) Error() string { return r.message }

func (r reason) Is(target error) bool { return r.unsupported && target == core.ErrUnsupported }

// FromTable converts a table whose rows are all as long as its header.
func FromTable(table *core.Table) (*Table, error) {
	for r, row := range table.Rows {
		if len(row) != len(table.Header) {
			return nil, fmt.Errorf("row %d has %d cells for %d columns", r+1, len(row), len(table.Header))
		}
	}
	return &Table{Header: Strings(table.Header), Cells: Strings(slices.Concat(table.Rows...))}, nil
}

// Core undoes [FromTable].
func (t *Table) Core() (*core.Table, error) {
	if len(t.Header) == 0 || len(t.Cells)%len(t.Header) != 0 {
		return nil, fmt.Errorf("%d cells do not make rows of %d columns", len(t.Cells), len(t.Header))
	}
	return &core.Table{Header: t.Header, Rows: slices.Collect(slices.Chunk(t.Cells, len(t.Header)))}, nil
}
