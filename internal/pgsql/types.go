package pgsql

import (
	"math"
	"slices"
	"strings"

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
	// Unordered says that the values cannot be sorted, so that CREATE STATISTICS refuses the type.
	Unordered bool

	// Example is a format that makes a value from a number. The numbers from 1 to Examples give
	// different values. It is empty where the values depend on a modifier, or need more than a format.
	Example  string
	Examples int64
	// RangeOf is the type of the ends of a range, or of a multirange if Multirange says so.
	RangeOf    string
	Multirange bool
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
	Type{Name: "uuid", Group: UUIDs}.modelled("uuid", core.Text, core.UUID).like("00000000-0000-4000-8000-%012x"),

	// The rest cannot be categories, since one value can be written in several ways, as
	// '1 day' and '24 hours' are, or since the values have an order of their own.
	{Name: "char", Group: Strings}, {Name: "citext", Extension: true},
	{Name: "bit", Group: Bits}, {Name: "varbit", Group: Bits},
	{Name: "interval", Styled: true}, {Name: "money", Styled: true}, {Name: "time"}, {Name: "timetz"},
	{Name: "inet"}, {Name: "cidr"},
	Type{Name: "bytea", Styled: true}.like(`\x%012x`),
	Type{Name: "jsonb"}.like(`{"other": %d}`),
	Type{Name: "tsvector"}.like("'other%d'"),
	Type{Name: "tsquery"}.like("'other%d'"),
	Type{Name: "macaddr"}.like("0200%08x"),
	Type{Name: "macaddr8"}.like("0200%08x"),
	Type{Name: "pg_lsn"}.like("0/%X"),
	Type{Name: "tid"}.like("(%d,1)"),
	Type{Name: "xid8"}.like("%d"),
	Type{Name: "oidvector"}.like("%d"),
	{Name: "int2vector", Example: "%d", Examples: math.MaxInt16},

	unordered("json", `{"other": %d}`), unordered("jsonpath", "$[%d]"), unordered("xml", "<other>%d</other>"),
	unordered("point", "(%d,0)"), unordered("line", "{1,1,%d}"), unordered("circle", "<(0,0),%d>"),
	unordered("lseg", "[(0,0),(%d,1)]"), unordered("path", "[(0,0),(%d,1)]"),
	unordered("box", "(%d,1),(0,0)"), unordered("polygon", "((0,0),(0,1),(%d,0))"),
	unordered("xid", "%d"), unordered("cid", "%d"), unordered("refcursor", "other%d"),
	unordered("pg_snapshot", "1:%d:"), unordered("txid_snapshot", "1:%d:"),

	objectName("regclass"), objectName("regtype"), objectName("regrole"), objectName("regnamespace"),
	objectName("regproc"), objectName("regprocedure"), objectName("regoper"), objectName("regoperator"),
	objectName("regconfig"), objectName("regdictionary"), objectName("regcollation"),

	{Name: "int4range", RangeOf: "int4"}, {Name: "int4multirange", RangeOf: "int4", Multirange: true},
	{Name: "int8range", RangeOf: "int8"}, {Name: "int8multirange", RangeOf: "int8", Multirange: true},
	{Name: "numrange", RangeOf: "numeric"}, {Name: "nummultirange", RangeOf: "numeric", Multirange: true},
	{Name: "daterange", RangeOf: "date", Styled: true},
	{Name: "tsrange", RangeOf: "timestamp", Styled: true},
	{Name: "tstzrange", RangeOf: "timestamptz", Styled: true},
	{Name: "datemultirange", RangeOf: "date", Multirange: true, Styled: true},
	{Name: "tsmultirange", RangeOf: "timestamp", Multirange: true, Styled: true},
	{Name: "tstzmultirange", RangeOf: "timestamptz", Multirange: true, Styled: true},
}

// like gives the type an example that takes any positive int4.
func (t Type) like(example string) Type {
	t.Example = example
	t.Examples = math.MaxInt32
	return t
}

func unordered(name, example string) Type { return Type{Name: name, Unordered: true}.like(example) }

// objectName is a type whose values name objects of the database, such as tables. It also takes
// an object's number, and needs no object that has it. Numbers from 3,000,000,000 are seldom in use.
func objectName(name string) Type { return Type{Name: name, Example: "3%09d", Examples: 999_999_999} }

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

// ElementOf is like [TypeNamed], but for an array such as _int4 it returns the type of the elements.
func ElementOf(name string) Type { return TypeNamed(strings.TrimPrefix(name, "_")) }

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
