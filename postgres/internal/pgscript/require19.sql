DO $$
BEGIN
  IF current_setting('server_version_num')::integer < 190000 THEN
    RAISE 'installing statistics needs PostgreSQL 19 or later, and this server is %', current_setting('server_version')
      USING HINT = 'Use selfit export --as advice, which gives the plain CREATE STATISTICS.';
  END IF;
END $$;
