package catalog

// Table is the content of a catalog file.
type Table struct {
	Schema string `json:"schema"`
	Name   string `json:"name"`
	// Partitioned says that all the rows are in the partitions.
	Partitioned bool `json:"partitioned"`
	// Encoding is the database's, and so that of the server's log, under a name such as LATIN2.
	// It is empty in an older file. The catalog itself is in UTF-8.
	Encoding string `json:"encoding"`
	// RowSecurity says that policies apply to the user, from whom the server then hides all statistics.
	RowSecurity bool `json:"row_security"`
	// Rows is the server's estimate of the size, partitions included, or -1 if a
	// part has never been analysed.
	Rows int64 `json:"rows"`
	// Columns are in the table's order.
	Columns []Column `json:"columns"`
	// Indexes are those of the table and its partitions.
	Indexes []Index `json:"indexes"`
	// Partitions also lists the tables that inherit from this one, at any depth.
	Partitions []Partition `json:"partitions"`
	// OtherSchemas have a table of the same name.
	OtherSchemas []string `json:"other_schemas"`
	// DisguisingViews names the views that read the table through a list of column
	// aliases or a COLLATE clause. Their plans may show a condition that is not the true one.
	DisguisingViews []string `json:"disguising_views"`
	// Statistics is empty before ANALYZE, and covers the columns that the user may read.
	Statistics []Statistics `json:"pg_stats"`
}

// Column is one of a table's columns.
type Column struct {
	Name string `json:"name"`
	// Type is the name in pg_type, such as int8 or bpchar. For a domain it is that
	// of the base type.
	Type string `json:"type"`
	// Declared is the type as CREATE TABLE writes it, such as numeric(6,2).
	Declared string `json:"declared"`
	// Base is Declared for the base type of a domain, and otherwise empty.
	Base string `json:"base"`
	// NotNull says that a valid constraint rules out NULL, in the partitions too.
	NotNull bool `json:"not_null"`
	// Enum has the labels of an enum, in their order.
	Enum []string `json:"enum"`
	// RangeOf is the Type of the ends of a range, or of a multirange if Multirange says so.
	RangeOf    string `json:"range_of"`
	Multirange bool   `json:"multirange"`
	// Virtual says that the column is computed when it is read. It has no statistics.
	Virtual bool `json:"virtual"`
	// Unreadable says that the user may not SELECT the column, or see its statistics.
	Unreadable bool `json:"unreadable"`
	// Collation is empty for a type that has none.
	Collation string `json:"collation"`
	// Nondeterministic says that the collation lets different strings be equal.
	Nondeterministic bool `json:"nondeterministic"`
	// ByteOrder says that the collation sorts as the bytes of UTF-8 do.
	ByteOrder bool `json:"byte_order"`
	// Checks are the valid CHECK constraints on this column alone. Each is true or
	// NULL for every row, in the partitions too.
	Checks []string `json:"checks"`
}

// Index is an index of the table or of a partition.
type Index struct {
	Name   string `json:"name"`
	Schema string `json:"schema"`
	Table  string `json:"table"`
	// Predicate is the WHERE clause of a partial index, and otherwise empty.
	Predicate string `json:"predicate"`
	// Definition is what follows the table's name in CREATE INDEX, from USING on. It is
	// empty for an index that is not valid.
	Definition string `json:"definition"`
	// Keys are the key's columns and expressions, as SQL writes them.
	Keys    []string `json:"keys"`
	Unique  bool     `json:"unique"`
	Primary bool     `json:"primary"`
}

// Partition is a table whose rows belong to another as well.
type Partition struct {
	Schema string `json:"schema"`
	Name   string `json:"name"`
	// Bound is the FOR VALUES clause. It is empty under plain inheritance.
	Bound string `json:"bound"`
	// Partitioned says that it has partitions in turn, and so no rows of its own.
	Partitioned bool `json:"partitioned"`
}

// Statistics is a row of pg_stats. NULL is the empty string.
type Statistics struct {
	Column string `json:"attname"`
	// Inherited says that the row covers the partitions too.
	Inherited       bool   `json:"inherited"`
	NullFrac        string `json:"null_frac"`
	NDistinct       string `json:"n_distinct"`
	MostCommonVals  string `json:"most_common_vals"`
	MostCommonFreqs string `json:"most_common_freqs"`
	HistogramBounds string `json:"histogram_bounds"`
	Correlation     string `json:"correlation"`
	AvgWidth        int    `json:"avg_width"`
}

// Column returns the column with exactly this name, or nil.
func (t *Table) Column(name string) *Column {
	for i := range t.Columns {
		if t.Columns[i].Name == name {
			return &t.Columns[i]
		}
	}
	return nil
}
