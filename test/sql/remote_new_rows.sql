-- New rows on another server
CREATE DATABASE new_rows;
\connect new_rows
SELECT setseed(0.92);
\set ECHO none
\i ../sql/setup.sql
\i new_breaks.sql
\set ECHO all
\! bash ./scratch.sh start_server growing_shard 5449 'log_statement = all'
\! psql -Xq -p 5449 -d postgres -c 'CREATE TABLE bare (id int, g int, name text, x int, label text, y numeric, finish int, e int)'
\! psql -Xq -p 5449 -d postgres -c 'CREATE TABLE indexed (LIKE bare); CREATE INDEX ON indexed (g, x); CREATE TABLE part (LIKE bare)'
\getenv sockets PGHOST
CREATE EXTENSION postgres_fdw;
CREATE SERVER shard FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'sockets', port '5449', dbname 'postgres', batch_size '100');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard;
IMPORT FOREIGN SCHEMA public FROM SERVER shard INTO public;
CREATE TABLE sharded (LIKE source) PARTITION BY RANGE (id);
ALTER TABLE sharded ATTACH PARTITION part FOR VALUES FROM (0) TO (40);
CREATE TABLE near PARTITION OF sharded DEFAULT;
SELECT status, count(*) >= 30 AS often, count(*) FILTER (WHERE wrong) AS wrong
FROM pg_temp.compare('{bare,indexed,sharded}', '{bare,indexed,sharded}', 12, 60) GROUP BY status ORDER BY status;

-- The server is asked only for the new rows, for their predecessors, and for the rows from those on.
\! psql -Xq -p 5449 -d postgres -c 'TRUNCATE indexed; INSERT INTO indexed (id, name, x, y) SELECT i, i % 3, i / 3, i FROM generate_series(1, 3000) i'
\! : >"$EOD_SCRATCH/servers/growing_shard.log"
SELECT status, rows_checked FROM eod_check('indexed', 'x', 'y', partition_by => 'name', new_rows => 'id > 2997');
\! grep -ao 'SELECT .* FROM public.*' "$EOD_SCRATCH/servers/growing_shard.log" | sort -u

-- Where the server has other types, it does not find the rows that we ask for, and all are read.  In each table, row 2 falls.
\! psql -Xq -p 5449 -d postgres -c "CREATE TABLE padded AS SELECT 'ab'::char(3) AS g, i AS x, i AS id, -i AS y FROM generate_series(1, 2) i"
\! psql -Xq -p 5449 -d postgres -c "CREATE TABLE short AS SELECT 1 AS g, (0.6 + i / 10.0)::float4 AS x, i AS id, -i AS y FROM generate_series(1, 2) i"
\! psql -Xq -p 5449 -d postgres -c "CREATE TABLE zoneless AS SELECT 1 AS g, timestamp '2025-01-01' + i * interval '1 h' AS x, i AS id, -i AS y FROM generate_series(1, 2) i"
CREATE FOREIGN TABLE padded (g text, x int, id int, y int) SERVER shard;
CREATE FOREIGN TABLE short (g int, x float8, id int, y int) SERVER shard;
CREATE FOREIGN TABLE zoneless (g int, x timestamptz, id int, y int) SERVER shard;
SELECT relation, status, rows_checked, breaks FROM unnest('{padded,short,zoneless}'::regclass[]) relation, eod_check(relation, 'x', 'y', NULL, 'g', new_rows => 'id > 1');
\! bash ./scratch.sh server_control growing_shard stop
