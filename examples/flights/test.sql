-- Counts the rows of the 500 held-out queries, which never reach the log, asks
-- the planner for its estimates, and writes test.csv.
\set ON_ERROR_STOP on
SET max_parallel_workers_per_gather = 0;

SET client_min_messages = warning;
DROP TABLE IF EXISTS truth, planned;
DROP STATISTICS IF EXISTS route, outbound, inbound, route_length, lateness;
ANALYZE flights;

CREATE OR REPLACE FUNCTION true_rows(condition text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE n bigint;
BEGIN
  EXECUTE 'SELECT count(*) FROM flights WHERE ' || condition INTO n;
  RETURN n;
END $$;

CREATE OR REPLACE FUNCTION planned_rows(condition text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE plan json;
BEGIN
  EXECUTE 'EXPLAIN (FORMAT JSON) SELECT * FROM flights WHERE ' || condition INTO plan;
  RETURN plan -> 0 -> 'Plan' ->> 'Plan Rows';
END $$;

CREATE TABLE truth AS SELECT condition, true_rows(condition) AS rows FROM queries WHERE held_out;
\copy (SELECT condition AS where, rows, (SELECT count(*) FROM flights) AS total_rows FROM truth) TO 'test.csv' WITH (FORMAT csv, HEADER)

CREATE TABLE planned AS SELECT 'planner' AS estimator, condition, planned_rows(condition) AS rows FROM truth;

-- Every kind of extended statistics, on each group of columns that the queries
-- combine. The planner picks the best match for each query.
CREATE STATISTICS route ON origin, destination FROM flights;
CREATE STATISTICS outbound ON origin, distance FROM flights;
CREATE STATISTICS inbound ON destination, distance FROM flights;
CREATE STATISTICS route_length ON origin, destination, distance FROM flights;
CREATE STATISTICS lateness ON departure, delay FROM flights;
ANALYZE flights;
INSERT INTO planned SELECT 'planner, CREATE STATISTICS', condition, planned_rows(condition) FROM truth;
