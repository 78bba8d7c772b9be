package core

// Type is what an axis holds. Every type but Real has whole coordinates.
type Type uint8

// The types of an axis.
const (
	Real      Type = iota
	Integer        // a whole number
	Date           // days since 1970-01-01
	Timestamp      // microseconds since 1970-01-01 00:00 UTC
	Boolean        // 0 or 1
	Text           // an index into the axis's categories, which have no order
)

var typeNames = []string{"real", "integer", "date", "timestamp", "boolean", "text"}

func (t Type) String() string { return nameOf(typeNames, t) }

// MarshalText returns the type's name.
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText accepts real, integer, date, timestamp, boolean or text.
func (t *Type) UnmarshalText(text []byte) error { return parseName(typeNames, text, t) }

// Subtype refines a [Type] where a database's type changes how values compare.
type Subtype uint8

// The subtypes. The zero value adds nothing to the type.
const (
	Float4    Subtype = 1 + iota // Real, held in 32 bits
	Float8                       // Real, held in 64 bits
	Numeric                      // Real, held as exact decimals
	LocalTime                    // Timestamp without a time zone
	UUID                         // Text, in which letter case and hyphens do not count
	Char                         // Text, in which trailing spaces do not count
	Caseless                     // Text, in which letter case does not count
	// Enum is Text with a fixed list of labels. If the domain has no unnamed
	// categories, then the named ones are that list, in its order.
	Enum
	// Bytewise is Text that is ordered by its bytes. Its categories are sorted, and
	// unnamed category k stands for all the strings that follow exactly k of them.
	Bytewise
	// Opaque is Text whose values are not understood, so that only NULL can be
	// told from the rest.
	Opaque
)

var subtypeNames = []string{
	"", "float4", "float8", "numeric", "localtime", "uuid", "char", "caseless", "enum", "bytewise", "opaque",
}

// Type returns the type that a subtype other than zero refines.
func (s Subtype) Type() Type {
	switch s {
	case Float4, Float8, Numeric:
		return Real
	case LocalTime:
		return Timestamp
	}
	return Text
}

func (s Subtype) String() string { return nameOf(subtypeNames, s) }

// MarshalText returns the subtype's name, which is empty for zero.
func (s Subtype) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText accepts what MarshalText returns.
func (s *Subtype) UnmarshalText(text []byte) error { return parseName(subtypeNames, text, s) }
