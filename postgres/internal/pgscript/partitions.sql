-- The planner estimates each partition or child by its own statistics, so each gets the same.
DO $$
DECLARE
  parent constant regclass := current_setting('selfit.parent');
  part record;
  advised record;
  name text;
BEGIN
  FOR part IN
    WITH RECURSIVE parts (oid) AS (
      SELECT inhrelid FROM pg_inherits WHERE inhparent = parent
      UNION SELECT inhrelid FROM parts JOIN pg_inherits ON inhparent = parts.oid
    )
    SELECT oid::regclass AS id, relname, relnamespace::regnamespace AS schema, relispartition
    FROM parts JOIN pg_class USING (oid) WHERE relkind <> 'p' ORDER BY oid
  LOOP
    FOR advised IN
      SELECT stxname, stxstattarget, pg_get_statisticsobjdef_columns(oid) AS columns FROM pg_statistic_ext
      WHERE stxrelid = parent AND stxname = ANY (current_setting('selfit.advised')::name[]) ORDER BY oid
    LOOP
      -- The checksum comes first, since the server cuts a long name short.
      name := format('%s.%I', part.schema, 'selfit_' || left(md5(part.relname || advised.stxname), 8) || '_' || part.relname);
      EXECUTE format('CREATE STATISTICS IF NOT EXISTS %s ON %s FROM %s', name, advised.columns, part.id);
      EXECUTE format('ALTER STATISTICS %s SET STATISTICS %s', name, coalesce(advised.stxstattarget, -1));
    END LOOP;
    -- The parent's ANALYZE goes on to its partitions, but not to other children.
    IF NOT part.relispartition THEN
      EXECUTE format('ANALYZE %s', part.id);
    END IF;
  END LOOP;
END $$;
