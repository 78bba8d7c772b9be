package pgsql

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// Type is a row of the table of types.
type Type struct {
	// Name is the name in pg_type, such as int4. That of an array has a leading
	// underscore, and is not in the table.
	Name string
	// Declared is a way to write a modelled type in CREATE TABLE, such as integer.
	Declared string
	Group    Group

	// Modelled says that selfit can compare the type's values, on an axis of the type
	// Axis and the subtype Subtype. Of any other type it can only tell NULL from the rest.
	Modelled bool
	Axis     core.Type
	Subtype  core.Subtype

	// Min and Max are the limits of a type of whole numbers.
	Min, Max int64
	// Collatable says that a COLLATE clause can change how the values compare.
	Collatable bool
	// Styled says that a setting, such as DateStyle, changes how a value is printed.
	Styled bool
	// Extension says that only a database with an extension has the type.
	Extension bool
}

// Group is a set of types whose values are of one sort.
type Group uint8

// The groups. PostgreSQL compares two types of Integers, of Floats or of Times directly,
// without a cast.
const (
	Others    Group = iota
	Integers        // int2, int4 and int8
	ObjectIDs       // oid, which has no sign
	Floats          // float4 and float8
	Decimals        // numeric
	Booleans        // bool
	Times           // date, timestamp and timestamptz
	Strings         // text, varchar, bpchar, name and the one-byte "char"
	UUIDs           // uuid
	Bits            // bit and varbit
)

// types has the types that selfit knows. Where several have the same axis, [TypeFor] takes the first.
var types = []Type{
	Type{Name: "int4", Group: Integers, Min: math.MinInt32, Max: math.MaxInt32}.modelled("integer", core.Integer, 0),
	Type{Name: "int8", Group: Integers, Min: math.MinInt64, Max: math.MaxInt64}.modelled("bigint", core.Integer, 0),
	Type{Name: "int2", Group: Integers, Min: math.MinInt16, Max: math.MaxInt16}.modelled("smallint", core.Integer, 0),
	Type{Name: "oid", Group: ObjectIDs, Max: math.MaxUint32}.modelled("oid", core.Integer, 0),

	Type{Name: "float8", Group: Floats}.modelled("double precision", core.Real, core.Float8),
	Type{Name: "float4", Group: Floats}.modelled("real", core.Real, core.Float4),
	Type{Name: "numeric", Group: Decimals}.modelled("numeric", core.Real, core.Numeric),
	Type{Name: "bool", Group: Booleans}.modelled("boolean", core.Boolean, 0),

	Type{Name: "date", Group: Times, Styled: true}.modelled("date", core.Date, 0),
	Type{Name: "timestamptz", Group: Times, Styled: true}.modelled("timestamptz", core.Timestamp, 0),
	Type{Name: "timestamp", Group: Times, Styled: true}.modelled("timestamp", core.Timestamp, core.LocalTime),

	Type{Name: "text", Group: Strings, Collatable: true}.modelled("text", core.Text, 0),
	Type{Name: "varchar", Group: Strings, Collatable: true}.modelled("varchar", core.Text, 0),
	Type{Name: "name", Group: Strings, Collatable: true}.modelled("name", core.Text, 0),
	Type{Name: "bpchar", Group: Strings, Collatable: true}.modelled("bpchar", core.Text, core.Char),
	Type{Name: "uuid", Group: UUIDs}.modelled("uuid", core.Text, core.UUID),

	// The rest cannot be categories, since one value can be written in several ways, as
	// '1 day' and '24 hours' are, or since the values have an order of their own.
	{Name: "char", Group: Strings}, {Name: "citext", Extension: true},
	{Name: "bit", Group: Bits}, {Name: "varbit", Group: Bits},
	{Name: "interval", Styled: true}, {Name: "money", Styled: true}, {Name: "bytea", Styled: true},
	{Name: "time"}, {Name: "timetz"},
	{Name: "json"}, {Name: "jsonb"}, {Name: "jsonpath"}, {Name: "xml"}, {Name: "tsvector"}, {Name: "tsquery"},
	{Name: "inet"}, {Name: "cidr"}, {Name: "macaddr"}, {Name: "macaddr8"},
	{Name: "tid"}, {Name: "regclass"}, {Name: "pg_lsn"},
	{Name: "point"}, {Name: "line"}, {Name: "lseg"}, {Name: "box"}, {Name: "path"}, {Name: "polygon"}, {Name: "circle"},
	{Name: "int4range"}, {Name: "int8range"}, {Name: "numrange"},
	{Name: "daterange", Styled: true}, {Name: "tsrange", Styled: true}, {Name: "tstzrange", Styled: true},
	{Name: "int4multirange"}, {Name: "int8multirange"}, {Name: "nummultirange"},
	{Name: "datemultirange", Styled: true}, {Name: "tsmultirange", Styled: true},
	{Name: "tstzmultirange", Styled: true},
}

func (t Type) modelled(declared string, axis core.Type, subtype core.Subtype) Type {
	t.Modelled = true
	t.Declared = declared
	t.Axis = axis
	t.Subtype = subtype
	return t
}

var typesByName = func() map[string]*Type {
	byName := make(map[string]*Type, len(types))
	for i := range types {
		byName[types[i].Name] = &types[i]
	}
	return byName
}()

// TypeNamed returns the type that has a name in pg_type. For a name that the table lacks,
// such as an enum's, it returns the zero Type.
func TypeNamed(name string) Type {
	if t := typesByName[name]; t != nil {
		return *t
	}
	return Type{}
}

// TypeFor returns a type that holds the values of an axis.
func TypeFor(axis *core.Axis) Type {
	suits := func(t Type) bool { return t.Modelled && t.Axis == axis.Type }
	if axis.Subtype != 0 {
		if k := slices.IndexFunc(types, func(t Type) bool { return t.Subtype == axis.Subtype }); k >= 0 {
			return types[k]
		}
	}
	if axis.Type == core.Integer && (axis.Domain.Min < math.MinInt32 || axis.Domain.Max > math.MaxInt32) {
		return TypeNamed("int8")
	}
	if k := slices.IndexFunc(types, suits); k >= 0 {
		return types[k]
	}
	return TypeNamed("text")
}

// IsKnown reports whether the type is in the table.
func (t Type) IsKnown() bool { return t.Name != "" }

// IsBuiltIn reports whether the type is known to be in every database.
func (t Type) IsBuiltIn() bool { return t.IsKnown() && !t.Extension }

// IsNumber reports whether the type's values are numbers.
func (t Type) IsNumber() bool { return t.Modelled && (t.Axis == core.Integer || t.Axis == core.Real) }

// Domain returns the limits of int2 and int4, and false for any other type. Those of int8
// are not exact as floats, and a constant such as -1 wraps round when it meets an oid.
func (t Type) Domain() (core.Interval, bool) {
	if t.Group != Integers || t.Max > math.MaxInt32 {
		return core.Interval{}, false
	}
	return core.Interval{Min: float64(t.Min), Max: float64(t.Max)}, true
}
