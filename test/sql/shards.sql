-- A partitioned table whose partitions are on two other servers, and here.
\! bash ./scratch.sh start_server shard1 5441 "log_statement = all"
\! bash ./scratch.sh start_server shard2 5442
\! for port in 5441 5442; do psql -Xq -p $port -d postgres -c 'CREATE TABLE part (x int, y numeric, payload json, note text)'; done
\getenv sockets PGHOST
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS postgres_fdw;
CREATE SERVER shard1 FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'sockets', port '5441', dbname 'postgres');
CREATE SERVER shard2 FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'sockets', port '5442', dbname 'postgres');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard1;
CREATE USER MAPPING FOR CURRENT_USER SERVER shard2;
CREATE TABLE sharded (x int, y numeric, payload json, note text) PARTITION BY RANGE (x);
CREATE FOREIGN TABLE far1 PARTITION OF sharded FOR VALUES FROM (0) TO (100) SERVER shard1 OPTIONS (table_name 'part');
CREATE FOREIGN TABLE far2 PARTITION OF sharded FOR VALUES FROM (100) TO (200) SERVER shard2 OPTIONS (table_name 'part');
CREATE TABLE near PARTITION OF sharded DEFAULT;

-- Each row twice, so that the shards have something to group
INSERT INTO sharded SELECT i, i, '{}', nullif(i % 2, 0) FROM generate_series(0, 299) i, generate_series(1, 2);
SELECT status, rows_total FROM eod_validate('sharded', 'x', 'y');
SELECT rows_total, rows_checked FROM eod_validate('sharded', 'x', 'y', 'note');

-- Each shard is in order, but not the whole
UPDATE sharded SET y = 100.5 WHERE x = 99;
UPDATE sharded SET y = 199, payload = NULL WHERE x = 200;
UPDATE sharded SET y = 199.5 WHERE x = 199;
\! : >"$EOD_SCRATCH/servers/shard1.log"
SELECT eod_holds('far1', 'x', 'y'), eod_holds('far2', 'x', 'y'), eod_holds('near', 'x', 'y');
SELECT status, added, rows_total, rows_kept, witness FROM eod_validate('sharded', 'x', 'y');
SELECT * FROM eod_measure('sharded', 'x', 'y');
SELECT count(*), * FROM eod_violations('sharded', 'x', 'y') GROUP BY 2, 3, 4, 5 ORDER BY first_row;

SELECT eod_holds('sharded', 'x', 'x', 'note');

-- All that the shard was asked for.  It may group by integers, but not by numerics.
\! grep -ao 'SELECT .*' "$EOD_SCRATCH/servers/shard1.log" | sort -u

SELECT DISTINCT row_table, row_ctid IS NULL AS no_ctid, row_data ? 'payload' AS whole
FROM eod_outliers('sharded', 'x', 'y') WHERE (row_data -> 'x')::int < 150;

-- A reader with no rights on the partitions goes through the parent
CREATE ROLE reader;
GRANT SELECT ON sharded TO reader;
CREATE VIEW through_view AS TABLE sharded;
SELECT added, rows_kept FROM eod_validate('through_view', 'x', 'y');
CREATE USER MAPPING FOR reader SERVER shard1 OPTIONS (user 'postgres', password_required 'false');
CREATE USER MAPPING FOR reader SERVER shard2 OPTIONS (user 'postgres', password_required 'false');
SET ROLE reader;
SELECT added, rows_kept FROM eod_validate('sharded', 'x', 'y');
RESET ROLE;

-- A shard's GROUP BY goes by the shard's types, so it must not merge what is not equal here
\! psql -Xq -p 5441 -d postgres -c 'CREATE EXTENSION citext' -c "CREATE TABLE loose (x int, y citext, n numeric, e int); INSERT INTO loose VALUES (1, 'a', 5.0), (1, 'A', 5.000)"
CREATE FOREIGN TABLE loose (x int, y text, n numeric, e int) SERVER shard1;
SELECT eod_holds('loose', 'x', 'y');
SELECT eod_assert('loose', 'x', 'y');
SELECT first_row, second_row FROM eod_violations('loose', 'n', 'y');

-- A shard that goes away is an error, never a verdict
UPDATE sharded SET y = x;
\! bash ./scratch.sh server_control shard2 stop -m immediate
\set VERBOSITY sqlstate
SELECT eod_holds('sharded', 'x', 'y');
SELECT eod_validate('sharded', 'x', 'y', 'note');
\! bash ./scratch.sh server_control shard1 stop
