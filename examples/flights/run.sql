-- Runs the 2,000 training queries, with their plans going to the server's log.
\set ON_ERROR_STOP on

LOAD 'auto_explain';
SET auto_explain.log_min_duration = 0;
SET auto_explain.log_analyze = on;
SET auto_explain.log_timing = off;
SET auto_explain.log_format = json;
-- Parallel plans round their row counts.
SET max_parallel_workers_per_gather = 0;

SELECT 'SELECT count(*) FROM flights WHERE ' || condition FROM queries WHERE NOT held_out \gexec
