-- A coordinator and two workers, on Unix sockets.  This runs only where Citus is installed.
\! for port in 5461 5462 5463; do bash ./scratch.sh start_server citus$port $port "shared_preload_libraries = 'citus'" "citus.enable_statistics_collection = off" "citus.node_conninfo = 'sslmode=disable'" "citus.local_hostname = '$PGHOST'" "max_prepared_transactions = 50"; psql -Xq -p $port -c 'CREATE EXTENSION citus' postgres; done
\connect postgres - - 5461
\set ECHO none
SET client_min_messages = error;
\getenv sockets PGHOST
SELECT citus_set_coordinator_host(:'sockets', 5461), citus_add_node(:'sockets', 5462), citus_add_node(:'sockets', 5463) \gset
CREATE EXTENSION eod;
\i same_answers.sql
\set ECHO all
SET citus.shard_count = 4;

-- Each is loaded first, so the coordinator keeps a stale copy of the rows
CREATE PROCEDURE make(name text) LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format('CREATE TABLE %I WITH (parallel_workers = 1) AS SELECT meter, n, n::bigint AS y, e FROM readings', name);
	EXECUTE format('CREATE VIEW %I AS SELECT * FROM %I WHERE n > 5', name || '_view', name);
END $$;
CALL make('distributed');
CALL make('reference');
CALL make('local');
SELECT create_distributed_table('distributed', 'meter');
SELECT create_reference_table('reference');
SELECT citus_add_local_table_to_metadata('local');
SELECT format('UPDATE %s SET y = %s WHERE n = %s', name, y, n)
FROM unnest('{distributed,reference,local}'::text[]) name, readings WHERE e IS NULL \gexec

CREATE EXTENSION IF NOT EXISTS citus_columnar;
CREATE TABLE striped USING columnar AS TABLE readings;
CREATE VIEW striped_view AS SELECT * FROM striped WHERE n > 5;
CREATE TABLE ordinary WITH (parallel_workers = 1) AS TABLE readings;

CREATE VIEW kept AS SELECT name || suffix AS relation FROM unnest('{distributed,reference,local,striped}'::text[]) name, unnest('{"",_view}'::text[]) suffix;
SELECT relation, c.* FROM (TABLE kept UNION ALL VALUES ('ordinary')) s, compare(relation::regclass) c;

-- Grouped by the distribution column, the shards do the work
CREATE FUNCTION on_shards(query text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	plan json;
BEGIN
	EXECUTE 'EXPLAIN (VERBOSE, FORMAT JSON) ' || query INTO plan;
	RETURN jsonb_path_query_first(plan::jsonb, '$.**.Tasks[0].Query')::text ~ 'WITHIN GROUP|OVER';
END $$;
SELECT on_shards('SELECT meter, eod_holds_agg() WITHIN GROUP (ORDER BY n, y) FROM distributed GROUP BY meter') AS aggregate,
	on_shards('SELECT eod_is_outlier(y) OVER (PARTITION BY meter ORDER BY n) FROM distributed') AS window,
	on_shards('SELECT eod_holds_agg() WITHIN GROUP (ORDER BY n, y) FROM distributed') AS ungrouped;

-- No constraint can be kept on any of them
SET citus.enable_unsafe_triggers = on;
SELECT relation, sqlstate_of(format($$SELECT eod_add_constraint(%L, 'n', 'y', 'e')$$, relation)) FROM kept;

CREATE TABLE converted (meter int, n int, y int);
SELECT eod_add_constraint('converted', 'n', 'y', name => 'rises');
SELECT create_distributed_table('converted', 'meter');
SELECT name, enabled FROM eod_constraint_details WHERE relation = 'converted'::regclass;
SELECT sqlstate_of('INSERT INTO converted VALUES (1, 1, 100)');
SELECT eod_drop_constraint('converted', 'rises');
INSERT INTO converted VALUES (1, 1, 100), (2, 2, 5);

-- The names of the shards and of their triggers are cut short
CREATE TABLE meter_readings_from_the_northern_district_by_quarter_hour (meter int, n int, y int);
\set long meter_readings_from_the_northern_district_by_quarter_hour
SELECT eod_add_constraint(:'long', 'n', 'y');
SELECT create_distributed_table(:'long', 'meter');
\set SHOW_CONTEXT never
INSERT INTO :long VALUES (1, 1, 100);
\! for port in 5461 5462 5463; do bash ./scratch.sh server_control citus$port stop -m fast; done
