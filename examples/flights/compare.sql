-- Prints the q-errors of estimates.csv beside the planner's. A q-error is the
-- larger of estimate/truth and truth/estimate, each taken as at least one row.
\set ON_ERROR_STOP on

CREATE TEMPORARY TABLE fitted (condition text, rows bigint, total_rows bigint, estimate float8);
\copy fitted FROM 'estimates.csv' WITH (FORMAT csv, HEADER)

WITH estimates AS (
  SELECT estimator, condition, rows FROM planned
  UNION ALL SELECT 'selfit', condition, estimate * total_rows FROM fitted
), errors AS (
  SELECT estimator, exp(abs(ln(greatest(estimates.rows, 1) / greatest(truth.rows, 1)))) AS q
  FROM estimates JOIN truth USING (condition)
)
SELECT estimator, count(*) AS queries,
  round(percentile_cont(0.5) WITHIN GROUP (ORDER BY q)::numeric, 2) AS median,
  round(percentile_cont(0.95) WITHIN GROUP (ORDER BY q)::numeric, 2) AS p95,
  round(percentile_cont(0.99) WITHIN GROUP (ORDER BY q)::numeric, 1) AS p99,
  round(max(q)::numeric, 1) AS max
FROM errors GROUP BY estimator ORDER BY estimator;
