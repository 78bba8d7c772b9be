package sheet

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Limits of every sheet.
const (
	MaxRowLength = 1 << 20 // bytes, in a line or in a row of several lines
	MaxColumns   = 4096
)

// Dialect is what the user says about a file. Zero fields are detected.
type Dialect struct {
	Encoding   string
	Delimiter  byte
	Decimal    byte
	HeaderLine int
}

// Options says how to read a sheet.
type Options struct {
	Dialect
	// FlagPrefix goes before the names of the dialect's flags in messages.
	FlagPrefix string

	// Expected says whether a name, as [Fold] gives it, is one that the caller
	// is looking for. Such names tell the header from a title above it.
	Expected func(name string) bool
	// OnlyExpected leaves every other column's cells out.
	OnlyExpected bool
	// MayBePrinted, if set, says whether a file with such a header may be a table that is laid out
	// for people. See [Sheet.Misfit].
	MayBePrinted func(header []string) bool
	// TableColumns is set for a table, as against queries, and lists the columns that are wanted of
	// it. The points of GeoJSON give those of them that are coordinates.
	TableColumns []string
	// MakeHeader, if set, names the columns of a file that has no header.
	MakeHeader func(width int) []string
	// StatementColumn, if set, allows a file of SQL statements, and names their column.
	StatementColumn string
	// NoHeaderAdvice is the cure for a file that starts with numbers.
	NoHeaderAdvice string
	// KeepVerbatim keeps the spaces around cells, and the apostrophes that may guard
	// them, for [Sheet.Verbatim].
	KeepVerbatim bool
	// IsCount says whether a name, as [Fold] gives it, is that of a column of whole
	// numbers. That tells what 10.500 means there.
	IsCount func(name string) bool
	// KeepBlankRows reads a blank row as a row of empty cells.
	KeepBlankRows bool

	// MaxRows limits the rows, blank ones included, and MaxBytes the memory that
	// the cells take. MaxBytes is a whole number of MiB.
	MaxRows  int
	MaxBytes int64
	// Warn, if set, hears of what was assumed.
	Warn func(message string)
}

func (o *Options) flag(name string) string { return "--" + o.FlagPrefix + name }

// Fold returns the form in which names are compared: letter case and the
// spelling of accents do not count, and a space is an underscore.
func Fold(name string) string {
	return strings.ReplaceAll(strings.ToLower(norm.NFC.String(name)), " ", "_")
}
