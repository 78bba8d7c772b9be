-- Loads flights.csv from the current folder.
\set ON_ERROR_STOP on

CREATE TABLE flights (departure timestamp, delay integer, distance integer, origin text, destination text);
\copy flights FROM 'flights.csv' WITH (FORMAT csv, HEADER)

-- The indexes only make the queries finish sooner.
SET maintenance_work_mem = '512MB';
CREATE INDEX ON flights (origin) INCLUDE (destination, distance, delay, departure);
CREATE INDEX ON flights (destination) INCLUDE (origin, distance, delay, departure);
CREATE INDEX ON flights (departure);
VACUUM ANALYZE flights;
