package harvest

import (
	"strings"

	"github.com/sqlc-dev/oliphant/ast"
)

type nameSet map[string]bool

func setOf(names string) nameSet {
	set := make(nameSet)
	for name := range strings.FieldsSeq(names) {
		set[name] = true
	}
	return set
}

// PostgreSQL's own functions, which run no query. The lists need not be complete:
// a function that is missing only costs scans.
var (
	aggregates = setOf(`count sum avg min max any_value array_agg string_agg json_agg jsonb_agg json_object_agg jsonb_object_agg
		bool_and bool_or every bit_and bit_or stddev stddev_pop stddev_samp variance var_pop var_samp corr mode
		percentile_cont percentile_disc`)
	// Given a timestamptz, these depend on the session's time zone.
	calendarFunctions = setOf(`age date date_add date_part date_subtract date_trunc extract time timestamp timestamptz timetz to_char`)
	otherFunctions    = setOf(`row_number rank dense_rank percent_rank cume_dist ntile lag lead first_value last_value nth_value
		abs ceil ceiling div exp floor ln log log10 mod pi pow power round sign sqrt trunc width_bucket
		sin cos tan asin acos atan atan2 degrees radians
		ascii btrim char_length chr concat concat_ws decode encode format initcap left length like_escape lower lpad ltrim md5
		octet_length overlay position quote_ident quote_literal regexp_match regexp_matches regexp_replace
		regexp_split_to_array regexp_split_to_table repeat replace reverse right rpad rtrim split_part strpos substr
		starts_with similar_to_escape substring to_number translate upper plainto_tsquery to_tsquery to_tsvector ts_rank websearch_to_tsquery
		date_bin isfinite make_date make_interval make_timestamp overlaps timezone
		to_date to_timestamp daterange int4range int8range numrange tsrange tstzrange
		array_append array_cat array_length array_lower array_position array_remove array_to_json array_to_string
		array_upper cardinality generate_series generate_subscripts string_to_array unnest
		json_array_elements json_array_elements_text json_array_length json_build_array json_build_object json_each
		json_extract_path_text json_typeof jsonb_array_elements jsonb_array_elements_text jsonb_array_length
		jsonb_build_array jsonb_build_object jsonb_each jsonb_each_text jsonb_extract_path jsonb_extract_path_text
		jsonb_object_keys jsonb_set jsonb_typeof row_to_json to_json to_jsonb`)
	// These give other results at another time or in another session.
	unstableFunctions = setOf(`clock_timestamp now random statement_timestamp transaction_timestamp
		col_description current_database current_schema current_schemas current_setting currval format_type
		gen_random_uuid has_schema_privilege has_table_privilege lastval nextval obj_description set_config setval
		to_regclass to_regtype txid_current version`)
)

// isBuiltIn reports whether a call is known to be of one of PostgreSQL's own functions.
func isBuiltIn(call *ast.FuncCall) bool {
	parts := call.GetFuncname()
	if len(parts) > 1 {
		return lastName(parts[:len(parts)-1]) == "pg_catalog"
	}
	name := lastName(parts)
	return aggregates[name] || calendarFunctions[name] || otherFunctions[name] || unstableFunctions[name] || strings.HasPrefix(name, "pg_")
}

// isUnstable reports whether a condition may depend on more than the row.
func isUnstable(condition *ast.Node) (unstable bool) {
	inspect(condition, func(part any) bool {
		switch part := part.(type) {
		case *ast.SQLValueFunction:
			unstable = true
		case *ast.FuncCall:
			name := lastName(part.GetFuncname())
			unstable = unstable || !isBuiltIn(part) || unstableFunctions[name] || strings.HasPrefix(name, "pg_") || name == "age" && len(part.GetArgs()) == 1
		}
		return !unstable
	})
	return unstable
}
