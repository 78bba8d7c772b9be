
DO $$
DECLARE
  mark constant text := 'installed by selfit export';
  wanted record;
  target record;
  earlier record;
  this record;
  keys record;
  items record;
  others text;
  sortable smallint[] := '{}';
  done text[] := '{}';
BEGIN
  SELECT * INTO wanted FROM pg_temp.selfit_target;
  SELECT c.oid::regclass AS id, c.relname::text, n.nspname::text, c.relkind INTO target
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = wanted.name::regclass;
  IF target.relkind = 'p' OR EXISTS (SELECT FROM pg_inherits WHERE inhparent = target.id) THEN
    RAISE 'the planner estimates each partition of % by its own statistics', target.id
      USING HINT = 'Fit a model to one partition, and install it there.';
  END IF;

  FOR earlier IN
    SELECT stxnamespace::regnamespace AS schema, stxname FROM pg_statistic_ext
    WHERE stxrelid = target.id AND obj_description(oid, 'pg_statistic_ext') = mark
  LOOP
    EXECUTE format('DROP STATISTICS %s.%I', earlier.schema, earlier.stxname);
  END LOOP;
  SELECT string_agg(quote_ident(stxname), ', ' ORDER BY stxname) INTO others
  FROM pg_statistic_ext WHERE stxrelid = target.id AND 'm' = ANY (stxkind);

  -- Statistics cannot be on a type without an order, such as json.
  FOR this IN SELECT attname, attnum FROM pg_attribute WHERE attrelid = target.id AND attnum > 0 AND NOT attisdropped LOOP
    BEGIN
      EXECUTE format('SELECT FROM %s ORDER BY %I LIMIT 0', target.id, this.attname);
      sortable := sortable || this.attnum;
    EXCEPTION WHEN undefined_function THEN
      NULL;
    END;
  END LOOP;

  FOR this IN SELECT * FROM pg_temp.selfit_lists ORDER BY list LOOP
    -- An item's values go in the order of the table's columns. A virtual column counts as an
    -- expression, and those follow in the order in which CREATE STATISTICS names them.
    SELECT string_agg(quote_ident(a.attname), ', ' ORDER BY a.attnum) AS names,
      array_agg(place ORDER BY a.attgenerated = 'v', a.attnum) AS places,
      array_agg(format_type(a.atttypid, a.atttypmod) ORDER BY a.attgenerated = 'v', a.attnum) AS types,
      min(name) FILTER (WHERE a.attname IS NULL) AS missing
    INTO keys
    FROM unnest(this.columns) WITH ORDINALITY AS listed (name, place) LEFT JOIN LATERAL (
      SELECT * FROM pg_attribute WHERE attrelid = target.id AND attnum > 0 AND attname IN (name::name, lower(name)::name)
      ORDER BY attname <> name::name LIMIT 1
    ) AS a ON true
    WHERE a.attnum IS NULL OR a.attnum = ANY (sortable);
    IF keys.missing IS NOT NULL THEN
      RAISE 'the model has a column %, which % lacks', quote_ident(keys.missing), target.id USING HINT = 'Name the model''s table with --table.';
    END IF;
    IF coalesce(cardinality(keys.places), 0) < cardinality(this.columns) THEN
      RAISE WARNING 'the group % loses a column whose type has no order', array_to_string(this.columns, ', ')
        USING HINT = 'Export with --catalog, to choose the groups without it.';
    END IF;
    CONTINUE WHEN coalesce(cardinality(keys.places), 0) < 2 OR keys.names = ANY (done);
    done := done || keys.names;

    -- A model that was fitted without the catalog may hold a value that its column cannot.
    SELECT array_agg(cells) FILTER (WHERE valid) AS values, array_agg(frequency) FILTER (WHERE valid) AS frequencies,
      array_agg(base) FILTER (WHERE valid) AS bases, count(*) FILTER (WHERE NOT valid) AS refused
    INTO items
    FROM pg_temp.selfit_items AS item, LATERAL (
      SELECT array_agg(cell ORDER BY turn) AS cells, bool_and(cell IS NULL OR pg_input_is_valid(cell, type)) AS valid
      FROM unnest(keys.places, keys.types) WITH ORDINALITY AS key (place, type, turn), LATERAL (
        SELECT CASE WHEN type IN ('smallint', 'integer', 'bigint') AND pg_input_is_valid(item.value[place], 'numeric')
          THEN round(item.value[place]::numeric)::text ELSE item.value[place] END
      ) AS rounded (cell)
    ) AS typed
    WHERE list = this.list;
    IF items.refused > 0 THEN
      RAISE WARNING '% items on % are left out, since the types do not accept their values', items.refused, keys.names
        USING HINT = 'Fit the model with --catalog.';
    END IF;
    CONTINUE WHEN items.values IS NULL;

    EXECUTE format('CREATE STATISTICS %I.%I (mcv) ON %s FROM %s', target.nspname, this.name, keys.names, target.id);
    EXECUTE format('COMMENT ON STATISTICS %I.%I IS %L', target.nspname, this.name, mark);
    IF wanted.pinned THEN
      EXECUTE format('ALTER STATISTICS %I.%I SET STATISTICS 0', target.nspname, this.name);
    END IF;
    IF NOT pg_restore_extended_stats(
      'schemaname', target.nspname, 'relname', target.relname, 'statistics_schemaname', target.nspname, 'statistics_name', this.name,
      'inherited', false, 'most_common_vals', items.values, 'most_common_freqs', items.frequencies, 'most_common_base_freqs', items.bases)
    THEN
      RAISE 'the server refused the statistics on %', keys.names;
    END IF;
  END LOOP;

  IF FOUND AND others IS NOT NULL THEN
    RAISE WARNING 'the planner may prefer the statistics that % already had: %', target.id, others;
  END IF;
  IF FOUND AND NOT EXISTS (SELECT FROM pg_stats WHERE schemaname = target.nspname AND tablename = target.relname) THEN
    RAISE WARNING '% has no statistics on single columns, which the planner also needs', target.id
      USING HINT = 'Run ANALYZE, and then this script again.';
  END IF;
END $$;
