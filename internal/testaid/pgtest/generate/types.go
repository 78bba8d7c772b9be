package generate

// dataType is a column type with the values that rows and queries draw from.
type dataType struct {
	name   string
	values []string
	// numeric says that its finite values need no quotes.
	numeric bool
	// relatives are other types that its values can take in a comparison.
	relatives []string
	// operands are expressions of the column %s that have the same kind of values.
	operands []string
	// tests are whole conditions on the column %s.
	tests []string
}

var (
	words = []string{
		"ann", "ANN", "bob", "a b", "it's", "Köln", "=1+1", "t.a $1", "1.1", "1.10", "007", "NULL", `a"b`, `c\d`,
		"{x,y}", "2024-03-01", "x  (cost=1", "two\nlines", "t",
	}
	days = []string{
		"2023-12-31", "2024-01-02", "2024-02-29", "2024-03-01", "2024-03-10", "2024-03-25", "2024-11-03",
		"1999-04-05", "infinity", "-infinity",
	}
	times = []string{
		"2024-01-01 23:00:00", "2024-01-02", "2024-01-02 03:00:00", "2024-02-29 12:30:00.5", "2024-03-01",
		"2024-03-01 00:00:00.000001", "2024-03-01 04:59:59", "2024-03-24 20:00:00", "2024-03-25 02:00:00",
		"2024-11-03 06:30:00", "infinity",
	}
	reals = []string{"-2.5", "0", "0.1", "0.3", "1", "1.5", "2", "7.7", "16777217", "1e20", "NaN", "Infinity", "-Infinity"}
)

var (
	keyType = &dataType{
		name:      "integer",
		values:    []string{"0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11"},
		numeric:   true,
		relatives: []string{"bigint", "numeric", "float8"},
		operands:  []string{"%s::numeric", "%s + 1"},
		tests:     []string{"%s < 4.5"},
	}
	caselessType = &dataType{name: "text COLLATE caseless", values: words[:4]}
	textType     = &dataType{
		name:      "text",
		values:    words,
		relatives: []string{"varchar"},
		operands:  []string{"lower(%s)"},
		tests:     []string{"%s LIKE 'a%%'"},
	}
)

var dataTypes = []*dataType{
	keyType, caselessType, textType,
	{
		name:      "smallint",
		values:    []string{"-32768", "-5", "0", "1", "7", "30", "32767"},
		numeric:   true,
		relatives: []string{"bigint"},
	},
	{
		name: "bigint",
		values: []string{
			"-1", "5", "3000000000", "9007199254740993", "1700000000000000002", "1700000000000000003",
			"9223372036854775807",
		},
		numeric:   true,
		relatives: []string{"numeric"},
	},
	{
		name:      "numeric(6, 2)",
		values:    []string{"-1", "0", "0.10", "2", "2.5", "3", "19.99", "20", "NaN"},
		numeric:   true,
		relatives: []string{"float8"},
		operands:  []string{"round(%s)"},
	},
	{name: "positive", values: []string{"1", "2", "3", "50"}, numeric: true, relatives: []string{"integer"}},
	{
		name:      "real",
		values:    reals,
		numeric:   true,
		relatives: []string{"float8", "numeric"},
		operands:  []string{"%s::float8", "%s::numeric"},
	},
	{
		name:      "double precision",
		values:    reals,
		numeric:   true,
		relatives: []string{"real"},
		operands:  []string{"%s::numeric"},
	},
	{
		name:   "boolean",
		values: []string{"true", "false", "t", "no"},
		tests:  []string{"%s", "NOT %s", "%s IS TRUE", "%s IS NOT FALSE", "%s::text = 'true'"},
	},
	{name: "varchar(12)", values: words, relatives: []string{"text"}},
	{
		name:      "char(4)",
		values:    []string{"a", "a  ", "ab", "abcd", "1", "01"},
		relatives: []string{"text"},
		operands:  []string{"%s::text"},
	},
	{name: "date", values: days, relatives: []string{"timestamp", "timestamptz"}, operands: []string{"%s::timestamp"}},
	{
		name:      "timestamp",
		values:    times,
		relatives: []string{"date", "timestamptz"},
		operands:  []string{"%s::date", "date_trunc('day', %s)", "%s AT TIME ZONE 'UTC'"},
		tests:     []string{"extract(epoch FROM %s::timestamptz) < 1709260000"},
	},
	{
		name:      "timestamptz",
		values:    times,
		relatives: []string{"date", "timestamp"},
		operands:  []string{"%s::date", "%s::timestamp", "date_trunc('day', %s)", "%s + '1 day'::interval"},
		tests:     []string{"extract(hour FROM %s) < 4", "(%s AT TIME ZONE 'UTC')::date = '2024-03-01'"},
	},
	{
		name: "uuid",
		values: []string{
			"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "A0EEBC999C0B4EF8BB6D6BB9BD380A11",
			"00000000-0000-0000-0000-000000000001", "ffffffff-0000-0000-0000-000000000000",
		},
	},
	{name: "mood", values: []string{"sad", "so-so", "Glad", "10"}},
	{name: "time", values: []string{"09:00", "09:00:00", "23:59:59"}},
	{name: "interval", values: []string{"1 day", "24 hours", "1 month"}},
	{name: "inet", values: []string{"192.0.2.1", "192.0.2.1/32", "192.0.2.0/24"}},
	{name: "jsonb", values: []string{`{"k": "x"}`, `{"k": 1}`, `{"k": 1.0}`}, tests: []string{"%s ->> 'k' = 'x'"}},
	{name: "bytea", values: []string{`\x61`, "a", `\x00`}},
	{name: "int[]", values: []string{"{1}", "{1,2}", "{}"}, tests: []string{"1 = ANY (%s)"}},
}
