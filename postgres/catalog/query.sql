-- Prints a table's catalog for selfit. It reads no rows and changes nothing.
COPY (
WITH RECURSIVE settings AS MATERIALIZED (
  -- They last until the transaction ends, and fix how values are printed.
  SELECT set_config('DateStyle', 'ISO, YMD', true) AS dates,
    set_config('TimeZone', 'UTC', true) AS zone,
    set_config('IntervalStyle', 'postgres', true) AS intervals,
    set_config('extra_float_digits', '1', true) AS digits,
    set_config('standard_conforming_strings', 'on', true) AS strings,
    set_config('quote_all_identifiers', 'off', true) AS quotes,
    -- Printing an index or a constraint waits for any session that is altering the table.
    set_config('lock_timeout', coalesce(nullif(current_setting('lock_timeout'), '0'), '5s'), true) AS patience
), target AS MATERIALIZED (
  SELECT c.oid, c.relname, c.relkind, n.nspname
  FROM settings, pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  -- The last of these is there for its error.
  WHERE c.oid = (SELECT coalesce(to_regclass(:folded), to_regclass(:as_typed), :folded::text::regclass))
), descendants (oid) AS (
  SELECT oid FROM target
  UNION SELECT i.inhrelid FROM descendants d JOIN pg_inherits i ON i.inhparent = d.oid
), ancestors (oid) AS (
  SELECT oid FROM target
  UNION SELECT i.inhparent FROM ancestors a JOIN pg_inherits i ON i.inhrelid = a.oid
), parts AS (
  SELECT c.oid, c.relname, c.relkind, c.reltuples, c.relpartbound, n.nspname
  FROM descendants JOIN pg_class c USING (oid) JOIN pg_namespace n ON n.oid = c.relnamespace
), views AS (
  SELECT DISTINCT r.ev_class AS oid, r.oid AS rule, d.refobjid AS reads
  FROM pg_rewrite r
  JOIN pg_class v ON v.oid = r.ev_class AND v.relkind = 'v'
  JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid AND d.refclassid = 'pg_class'::regclass
), readers (oid) AS (
  (SELECT oid FROM descendants UNION SELECT oid FROM ancestors)
  UNION SELECT views.oid FROM readers JOIN views ON views.reads = readers.oid
), disguising (oid) AS (
  -- The views with column aliases or COLLATE in their stored tree, and those that read them.
  SELECT readers.oid FROM readers JOIN views USING (oid) JOIN pg_rewrite r ON r.oid = views.rule
  WHERE r.ev_action::text ~ E':alias \\{ALIAS :aliasname (\\\\.|[^ \\\\])+ :colnames \\(|\\{COLLATE'
  UNION SELECT views.oid FROM disguising JOIN views ON views.reads = disguising.oid
), enforced AS (
  -- The server does not check the constraints of a foreign table.
  SELECT bool_and(relkind <> 'f') AS everywhere, count(*) = 1 AS alone FROM parts
), types (attnum, oid, modifier) AS (
  SELECT a.attnum, a.atttypid, a.atttypmod FROM target JOIN pg_attribute a ON a.attrelid = target.oid
  WHERE a.attnum > 0 AND NOT a.attisdropped
  UNION ALL SELECT types.attnum, t.typbasetype, t.typtypmod FROM types JOIN pg_type t USING (oid) WHERE t.typtype = 'd'
), locales AS (
  -- Through JSON, since not every version has these columns.
  SELECT c.oid, c.collname, c.collisdeterministic,
    CASE c.collprovider WHEN 'd' THEN coalesce(pg_catalog.to_jsonb(d) ->> 'datlocprovider', 'c') ELSE c.collprovider::text END AS provider,
    CASE c.collprovider WHEN 'd' THEN d.datcollate::text ELSE c.collcollate::text END AS locale
  FROM pg_collation c, pg_database d WHERE d.datname = current_database()
), columns AS (
  SELECT a.attnum, jsonb_strip_nulls(pg_catalog.jsonb_build_object(
    'name', a.attname,
    'type', t.typname,
    'declared', format_type(a.atttypid, a.atttypmod),
    'base', CASE WHEN t.oid <> a.atttypid THEN format_type(t.oid, types.modifier) END,
    'not_null', enforced.everywhere AND NOT EXISTS (
      SELECT FROM parts JOIN pg_attribute p ON p.attrelid = parts.oid AND p.attname = a.attname
      WHERE NOT p.attnotnull OR EXISTS (
        SELECT FROM pg_constraint k
        WHERE k.conrelid = parts.oid AND k.contype = 'n' AND p.attnum = k.conkey[1] AND NOT k.convalidated)),
    'enum', CASE t.typtype WHEN 'e' THEN ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) END,
    -- Through JSON, since not every version has multiranges.
    'range_of', (SELECT s.typname FROM pg_range r JOIN pg_type s ON s.oid = r.rngsubtype
      WHERE t.oid IN (r.rngtypid, (pg_catalog.to_jsonb(r) ->> 'rngmultitypid')::oid)),
    'multirange', nullif(t.typtype = 'm', false),
    'virtual', nullif(a.attgenerated = 'v', false),
    'unreadable', nullif(NOT has_column_privilege(a.attrelid, a.attnum, 'SELECT'), false),
    'collation', l.collname,
    'nondeterministic', NOT l.collisdeterministic,
    'byte_order', (l.provider = 'b' OR l.provider = 'c' AND l.locale IN ('C', 'POSIX'))
      AND current_setting('server_encoding') IN ('UTF8', 'LATIN1'),
    'checks', nullif(ARRAY(
      SELECT pg_get_expr(k.conbin, k.conrelid) FROM pg_constraint k
      WHERE k.conrelid = a.attrelid AND k.contype = 'c' AND k.conkey = ARRAY[a.attnum] AND k.convalidated
        AND enforced.everywhere AND (enforced.alone OR NOT k.connoinherit)
      ORDER BY k.conname), '{}'))) AS entry
  FROM enforced, target
  JOIN pg_attribute a ON a.attrelid = target.oid
  JOIN types USING (attnum)
  JOIN pg_type t ON t.oid = types.oid AND t.typtype <> 'd'
  LEFT JOIN locales l ON l.oid = a.attcollation
)
SELECT CASE WHEN current_setting('server_encoding') <> 'SQL_ASCII' OR line !~ '[^ -~]' THEN line ELSE (
  -- Such a database holds any bytes. Those that are not UTF-8 are taken for Latin-1.
  SELECT string_agg(coalesce(piece[1], convert_from(convert(convert_to(piece[2], 'SQL_ASCII'), 'LATIN1', 'UTF8'), 'SQL_ASCII')), '' ORDER BY place)
  FROM regexp_matches(line, E'([\\x01-\\x7F]+|[\\xC2-\\xDF][\\x80-\\xBF]'
    '|(?:\\xE0[\\xA0-\\xBF]|\\xED[\\x80-\\x9F]|[\\xE1-\\xEC\\xEE\\xEF][\\x80-\\xBF])[\\x80-\\xBF]'
    '|(?:\\xF0[\\x90-\\xBF]|\\xF4[\\x80-\\x8F]|[\\xF1-\\xF3][\\x80-\\xBF])[\\x80-\\xBF]{2})|(.)', 'g')
    WITH ORDINALITY AS pieces (piece, place)) END
FROM target, pg_catalog.unnest(string_to_array(jsonb_pretty(pg_catalog.jsonb_build_object(
  'selfit_catalog', 1,
  'schema', target.nspname,
  'name', target.relname,
  'kind', CASE target.relkind
    WHEN 'r' THEN 'table' WHEN 'p' THEN 'table' WHEN 'm' THEN 'materialized view' WHEN 'f' THEN 'foreign table'
    WHEN 'v' THEN 'view' ELSE 'other' END,
  'partitioned', target.relkind = 'p',
  'encoding', current_setting('server_encoding'),
  'row_security', row_security_active(target.oid),
  'rows', coalesce(
    -- Autovacuum analyses the partitions, and never their parent.
    (SELECT CASE WHEN bool_and(reltuples >= 0) THEN sum(reltuples::float8)::bigint END FROM parts WHERE relkind <> 'p'), -1),
  'columns', ARRAY(SELECT entry FROM columns ORDER BY attnum),
  'indexes', ARRAY(
    SELECT jsonb_strip_nulls(pg_catalog.jsonb_build_object(
      'name', c.relname, 'schema', parts.nspname, 'table', parts.relname, 'predicate', pg_get_expr(i.indpred, i.indrelid),
      'definition', CASE WHEN i.indisvalid THEN
        substring(pg_get_indexdef(c.oid) FROM '^CREATE (?:UNIQUE )?INDEX (?:"[^"]*"|[^ "])+ ON (?:ONLY )?(?:"[^"]*"|[^ "])+ (USING .*)$') END,
      'keys', ARRAY(SELECT pg_get_indexdef(c.oid, k, false) FROM pg_catalog.generate_series(1, i.indnkeyatts) k ORDER BY k),
      'unique', i.indisunique, 'primary', i.indisprimary))
    FROM parts JOIN pg_index i ON i.indrelid = parts.oid JOIN pg_class c ON c.oid = i.indexrelid
    ORDER BY parts.nspname, c.relname),
  'partitions', ARRAY(
    SELECT jsonb_strip_nulls(pg_catalog.jsonb_build_object(
      'schema', nspname, 'name', relname, 'bound', pg_get_expr(relpartbound, oid), 'partitioned', relkind = 'p'))
    FROM parts WHERE oid <> target.oid ORDER BY nspname, relname),
  'other_schemas', ARRAY(
    SELECT n.nspname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relname = target.relname AND c.oid <> target.oid AND c.relkind IN ('r', 'p', 'm') ORDER BY 1),
  'disguising_views', ARRAY(SELECT DISTINCT relname FROM disguising JOIN pg_class USING (oid) ORDER BY 1),
  'pg_stats', ARRAY(
    SELECT pg_catalog.jsonb_build_object(
      'attname', s.attname, 'inherited', s.inherited, 'null_frac', s.null_frac::text, 'n_distinct', s.n_distinct::text,
      'most_common_vals', s.most_common_vals::text, 'most_common_freqs', s.most_common_freqs::text,
      'histogram_bounds', s.histogram_bounds::text, 'correlation', s.correlation::text, 'avg_width', s.avg_width)
    FROM pg_stats s WHERE s.schemaname = target.nspname AND s.tablename = target.relname ORDER BY s.attname, s.inherited)
)), E'\n')) WITH ORDINALITY AS file (line, number) ORDER BY number
-- JSON has no control characters, so with these as its marks CSV leaves each line as it is.
) TO STDOUT (FORMAT csv, DELIMITER E'\x01', QUOTE E'\x02', ENCODING 'UTF8');
