-- Asks the planner again with a hundred times the default detail in its
-- statistics, which is enough to list every route. Run it after test.sql.
\set ON_ERROR_STOP on
SET max_parallel_workers_per_gather = 0;
SET default_statistics_target = 10000;
ANALYZE flights;
INSERT INTO planned SELECT 'planner, CREATE STATISTICS, target 10000', condition, planned_rows(condition) FROM truth;
