package pgsql

import (
	"iter"
	"maps"
	"strings"
	"sync"
)

// Function is a row of the table of functions. The zero value is a function of which
// nothing is known. The table need not be complete: a missing function only costs conditions.
type Function struct {
	Name   string
	Origin Origin
	Input  Input
	// Setting is what in the session may change the result of a function of one row.
	Setting Setting
	// UsesZone says that the result for a timestamptz depends on the session's time zone.
	UsesZone bool
	// MakesZoned says that it can turn another value into a timestamptz.
	MakesZoned bool
}

// Origin is where a function comes from.
type Origin uint8

// The origins.
const (
	Unknown      Origin = iota // a user's function, which may do anything
	BuiltIn                    // PostgreSQL's own, which runs no query
	Extension                  // of fuzzystrmatch, pg_trgm, unaccent or PostGIS, in any schema
	OtherDialect               // such as MySQL's year; in PostgreSQL, that name is a user's function
)

// Input is what a function's result is made from.
type Input uint8

// The inputs. Only a function of OneRow can be in a labelled condition.
const (
	Anything  Input = iota // such as the time, chance or the session
	OneRow                 // its arguments alone, but for its Setting and the time zone
	Aggregate              // a group of rows
	Window                 // the rows around this one
	RowToSet               // its arguments, of which it makes many rows
)

// Setting is a way in which a function's result can depend on the session's settings.
type Setting uint8

// The ways.
const (
	NoSetting Setting = iota
	// Printing turns the arguments into text, so a [Type.Styled] one follows DateStyle or the like.
	Printing
	// Locale applies lc_time, lc_numeric or lc_monetary if the format, which is the second
	// argument, asks for it. See [FormatUsesLocale].
	Locale
	// Dictionary takes the session's text search configuration or dictionary, if there is only one argument.
	Dictionary
)

// functionGroups has, for each sort of function, the names of that sort.
var functionGroups = []struct {
	sort  Function
	names string
}{
	{Function{Origin: BuiltIn, Input: OneRow}, `
		abs cbrt ceil ceiling degrees div exp floor ln log log10 mod pi pow power radians round sign sqrt trunc
		width_bucket acos asin atan atan2 cos sin tan

		ascii bit_length btrim char_length character_length chr decode encode initcap is_normalized left length
		like_escape lower lpad ltrim md5 normalize octet_length overlay position quote_ident regexp_count regexp_like
		regexp_match regexp_replace regexp_split_to_array regexp_substr repeat replace reverse right rpad rtrim
		similar_to_escape split_part starts_with string_to_array strpos substr substring translate upper ts_rank

		date_bin isfinite make_date make_interval make_time make_timestamp
		daterange int4range int8range isempty numrange tsrange tstzrange family host masklen

		array_append array_cat array_length array_lower array_position array_remove array_upper cardinality
		num_nonnulls num_nulls

		json_array_length json_extract_path json_extract_path_text json_typeof jsonb_array_length jsonb_exists
		jsonb_extract_path jsonb_extract_path_text jsonb_path_exists jsonb_path_match jsonb_set jsonb_typeof`},

	// Some of these are also the functions behind the casts of the same names.
	{Function{Origin: BuiltIn, Input: OneRow, UsesZone: true}, `
		age date date_add date_part date_subtract date_trunc extract overlaps time timestamp`},
	{Function{Origin: BuiltIn, Input: OneRow, UsesZone: true, MakesZoned: true}, `timestamptz`},
	{Function{Origin: BuiltIn, Input: OneRow, MakesZoned: true}, `timezone`},
	{Function{Origin: BuiltIn, UsesZone: true}, `timetz`}, // gives a time the offset that its zone has today

	{Function{Origin: BuiltIn, Input: OneRow, Setting: Locale}, `to_date to_number`},
	{Function{Origin: BuiltIn, Input: OneRow, Setting: Locale, UsesZone: true}, `to_char`},
	{Function{Origin: BuiltIn, Input: OneRow, Setting: Locale, MakesZoned: true}, `to_timestamp`},
	{Function{Origin: BuiltIn, Input: OneRow, Setting: Printing}, `
		array_to_json array_to_string concat concat_ws format json_build_array json_build_object jsonb_build_array
		jsonb_build_object quote_literal row_to_json to_json to_jsonb`},
	{Function{Origin: BuiltIn, Input: OneRow, Setting: Dictionary}, `
		phraseto_tsquery plainto_tsquery to_tsquery to_tsvector websearch_to_tsquery`},

	{Function{Origin: Extension, Input: OneRow}, `
		levenshtein similarity soundex st_contains st_distance st_dwithin st_geomfromtext st_intersects
		st_makeenvelope st_makepoint st_point st_setsrid st_within st_x st_y`},
	{Function{Origin: Extension, Input: OneRow, Setting: Dictionary}, `unaccent`},
	{Function{Origin: OtherDialect, Input: OneRow}, `year month day`},

	{Function{Origin: BuiltIn, Input: Aggregate}, `
		any_value array_agg avg bit_and bit_or bool_and bool_or corr count every json_agg json_object_agg jsonb_agg
		jsonb_object_agg max min mode percentile_cont percentile_disc stddev stddev_pop stddev_samp string_agg sum
		var_pop var_samp variance`},
	{Function{Origin: BuiltIn, Input: Window}, `
		cume_dist dense_rank first_value lag last_value lead nth_value ntile percent_rank rank row_number`},
	{Function{Origin: BuiltIn, Input: RowToSet}, `
		generate_series generate_subscripts json_array_elements json_array_elements_text json_each
		jsonb_array_elements jsonb_array_elements_text jsonb_each jsonb_each_text jsonb_object_keys regexp_matches
		regexp_split_to_table unnest`},
	{Function{Origin: BuiltIn, Input: Anything}, `
		clock_timestamp col_description current_database current_schema current_schemas current_setting currval
		format_type gen_random_uuid has_schema_privilege has_table_privilege lastval nextval now obj_description
		random set_config setval statement_timestamp to_regclass to_regtype transaction_timestamp txid_current
		version`},
}

var functionsByName = sync.OnceValue(func() map[string]Function {
	byName := make(map[string]Function)
	for _, group := range functionGroups {
		for name := range strings.FieldsSeq(group.names) {
			f := group.sort
			f.Name = name
			byName[name] = f
		}
	}
	return byName
})

// Functions yields the rows of the table, in no fixed order.
func Functions() iter.Seq[Function] { return maps.Values(functionsByName()) }

// SystemSchema holds PostgreSQL's own types and functions.
const SystemSchema = "pg_catalog"

// FunctionNamed returns what is known of a function. The schema is empty if a call names none.
func FunctionNamed(schema, name string) Function {
	f, listed := functionsByName()[name]
	switch {
	case !listed && (schema == SystemSchema || schema == "" && strings.HasPrefix(name, "pg_")):
		return Function{Name: name, Origin: BuiltIn}
	case f.Origin == BuiltIn && schema != "" && schema != SystemSchema:
		return Function{} // a user's, which only has the name of one of PostgreSQL's
	}
	return f
}

// FormatUsesLocale reports whether a format of to_char and its kin may follow the locale.
// In that of a time, TM asks for translated names, as in TMMonth. In that of a number, which
// has the digit 9 or 0, so do L, D, G and S for the currency, point, separator and sign.
func FormatUsesLocale(format string) bool {
	format = strings.ToUpper(format)
	return strings.Contains(format, "TM") || strings.ContainsAny(format, "90") && strings.ContainsAny(format, "LDGS")
}
