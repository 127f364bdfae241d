-- Conditions on rows that are kept elsewhere: on another server, or by another extension (redirect.c).
CREATE DATABASE conditions;
\connect conditions
SELECT setseed(0.72);
\set ECHO none
\i ../sql/setup.sql
\i same_as_where.sql
\set ECHO all
CREATE TABLE plain AS TABLE seeded_rows;
\! bash ./scratch.sh start_server picking_shard 5447 "log_statement = all"
\! psql -Xq -p 5447 -d postgres -c 'CREATE TABLE part (d date, b boolean, t text, n numeric, y int, x int, g int, id int)'
\getenv sockets PGHOST
CREATE EXTENSION postgres_fdw;
CREATE SERVER shard FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'sockets', port '5447', dbname 'postgres', batch_size '100', fetch_size '5000');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard;
CREATE TABLE sharded (LIKE plain) PARTITION BY RANGE (id);
CREATE TABLE near PARTITION OF sharded FOR VALUES FROM (0) TO (6000);
CREATE FOREIGN TABLE far (d date, b boolean, t text, n numeric, y int, x int, g int, id int) SERVER shard OPTIONS (table_name 'part');
ALTER TABLE sharded ATTACH PARTITION far FOR VALUES FROM (6000) TO (MAXVALUE);
INSERT INTO sharded TABLE plain;
SELECT relation, c.* FROM unnest('{far,sharded}'::regclass[]) relation, pg_temp.compare(relation, 10) c;

-- The shard filters and counts its own rows, and is not asked if it can have none.  Local rows keep their addresses.
\! : >"$EOD_SCRATCH/servers/picking_shard.log"
SELECT rows_total, rows_checked FROM eod_measure('far', 'id', 'x', 'id > 8990');
SELECT eod_holds('sharded', 'id', 'x', $$n, id >= 8000, t <> 'it''s'$$);
SELECT DISTINCT row_table FROM eod_outliers('sharded', 'id', 'y', 'n, id < 5000');
\! grep -ao 'SELECT .*' "$EOD_SCRATCH/servers/picking_shard.log" | uniq

-- Under an extension that may move rows, each query must be planned before the snapshot, and so must the count
LOAD 'redirect';
CREATE TABLE away (LIKE plain);
CREATE TABLE away_moved AS TABLE plain;
SELECT relation, c.* FROM unnest('{away,sharded,plain}'::regclass[]) relation, pg_temp.compare(relation, 4) c;
\! bash ./scratch.sh server_control picking_shard stop
